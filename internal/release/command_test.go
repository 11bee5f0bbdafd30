package release

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const root = "../.."

// bin is the folder into which "go install" has put the command.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "graphver-release-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	install := exec.Command("go", "install", "./cmd/graphver")
	install.Dir, install.Env = root, append(os.Environ(), "GOBIN="+bin, "CGO_ENABLED=0")
	if output, err := install.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go install: %v\n%s", err, output))
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// store is a store folder.
type store struct {
	*testing.T
	dir string
}

// try returns the output, or an error with what the command complained of.
func (s store) try(args ...string) (string, error) {
	var complaints bytes.Buffer
	cmd := exec.CommandContext(s.Context(), filepath.Join(bin, "graphver"), append([]string{"--store", s.dir}, args...)...)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err != nil {
		err = errors.Join(fmt.Errorf("graphver %s: %w", strings.Join(args, " "), err), errors.New(complaints.String()))
	}
	return string(output), err
}

func (s store) run(args ...string) string {
	s.Helper()
	output, err := s.try(args...)
	must(s.T, err)
	return output
}

var sources = []string{"engine", "graph"}

// eachLayout runs test side by side for the four layouts, with their flags.
func eachLayout(t *testing.T, test func(t *testing.T, name string, flags []string)) {
	for _, layout := range []string{"timeslice", "labels"} {
		for _, state := range []string{"split", "proxy"} {
			t.Run(layout+"-"+state, func(t *testing.T) {
				t.Parallel()
				test(t, layout+"-"+state, []string{"--layout", layout, "--state", state})
			})
		}
	}
}
