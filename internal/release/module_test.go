//go:build integration

package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestAnotherModuleImportsThePublicPackages(t *testing.T) {
	const module = "github.com/graphver/graphver"
	dir := t.TempDir()
	checkout, err := filepath.Abs(root)
	must(t, err)
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "service"))))
	must(t, os.WriteFile(filepath.Join(dir, "go.sum"), []byte(read(t, filepath.Join(root, "go.sum"))), 0o666))
	var output []byte
	for _, args := range [][]string{
		{"mod", "init", "example.com/service"},
		{"mod", "edit", "-require", module + "@v0.0.0", "-replace", module + "=" + checkout},
		{"run", "-mod=mod", ".", filepath.Join(dir, "store")},
	} {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off"), t.Output()
		output, err = cmd.Output()
		must(t, err)
	}
	if want := "in memory: [Bob]\nversion 0: [Bob]\n"; string(output) != want {
		t.Errorf("got %q, want %q", output, want)
	}
}
