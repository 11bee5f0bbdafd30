//go:build unix

package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAReaderNeedsNoRightToWrite(t *testing.T) {
	s := store{t, filepath.Join(bin, "read-only-store")}
	s.run("ingest", batch("week0.jsonl"))
	must(t, os.Chmod(bin, 0o755))
	must(t, exec.Command("chmod", "-R", "a+rX,a-w", s.dir).Run())
	defer func() { must(t, exec.Command("chmod", "-R", "u+w", s.dir).Run()) }()
	for _, from := range sources {
		cmd := exec.Command(filepath.Join(bin, "graphver"), "query", "--store", s.dir, "--from", from, "g.V('Alice').out().count()")
		if cmd.Dir = bin; os.Geteuid() == 0 {
			const nobody = 65534
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		}
		if output, err := cmd.CombinedOutput(); err != nil || string(output) != "3\n" {
			t.Errorf("from the %s: %v: %s", from, err, output)
		}
	}
}
