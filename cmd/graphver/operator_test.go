//go:build unix

package main_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// operator runs the real command in a folder of its own.
type operator struct {
	*testing.T
	dir string
	// env is added to the test's environment.
	env []string
}

func newOperator(t *testing.T, env ...string) *operator { return &operator{t, t.TempDir(), env} }

func (o *operator) must(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

func (o *operator) path(name string) string { return filepath.Join(o.dir, name) }

func (o *operator) variable(name string) (value string) {
	for _, setting := range o.env {
		if text, found := strings.CutPrefix(setting, name+"="); found {
			value = text
		}
	}
	return value
}

func (o *operator) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(o.Context(), program, args...)
	cmd.Dir, cmd.Env = o.dir, append(os.Environ(), o.env...)
	return cmd
}

// ending is what a command left behind.
type ending struct {
	code           int
	stdout, stderr string
}

func endingOf(cmd *exec.Cmd) ending {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		return ending{-1, "", err.Error()}
	}
	return ending{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func (o *operator) try(args ...string) ending { return endingOf(o.command("graphver", args...)) }

// run returns the output of a command that must succeed.
func (o *operator) run(args ...string) string {
	o.Helper()
	return o.runProgram("graphver", args...)
}

func (o *operator) runProgram(program string, args ...string) string {
	o.Helper()
	end := endingOf(o.command(program, args...))
	if end.code != 0 {
		o.Fatalf("%s %q: exit code %d\n%s%s", program, args, end.code, end.stdout, end.stderr)
	}
	return end.stdout
}

// background is a command that is running, with its debug log.
type background struct {
	*exec.Cmd
	stdin io.WriteCloser
	log   *bufio.Scanner
}

func (o *operator) start(args ...string) background {
	cmd := o.command("graphver", append(args, "--log-level", "debug")...)
	stdin, stdinErr := cmd.StdinPipe()
	stderr, stderrErr := cmd.StderrPipe()
	o.must(errors.Join(stdinErr, stderrErr, cmd.Start()))
	return background{cmd, stdin, bufio.NewScanner(stderr)}
}

// await returns the next line of the log that has a text, or "" if the command ends first.
func (b background) await(text string) string {
	for b.log.Scan() {
		if strings.Contains(b.log.Text(), text) {
			return b.log.Text()
		}
	}
	return ""
}

// finish waits for the end. The exit code is -1 after a kill.
func (b background) finish() (end ending) {
	for b.log.Scan() {
		end.stderr += b.log.Text() + "\n"
	}
	_ = b.Wait() // the exit code says all
	end.code = b.ProcessState.ExitCode()
	return end
}

const ringSize = 300

// ring returns a week's graph as export prints it. Every element differs from
// week to week, so that a mixture of two weeks is none of them.
func ring(week int) string {
	var nodes, edges strings.Builder
	for i := range ringSize {
		fmt.Fprintf(&nodes, `{"type":"node","id":"n%03d","label":"stop","properties":{"week":%d}}`+"\n", i, week)
		fmt.Fprintf(&edges, `{"type":"edge","id":"e%03d","from":"n%03d","to":"n%03d","label":"leg","properties":{"week":%d}}`+"\n", i, i, (i+week+1)%ringSize, week)
	}
	return nodes.String() + edges.String()
}

// weekOf returns the week whose ring an export is, or -1.
func weekOf(export string) (week int) {
	_, rest, _ := strings.Cut(export, `"week":`)
	if _, err := fmt.Sscanf(rest, "%d", &week); err != nil || export != ring(week) {
		return -1
	}
	return week
}

// ringFile writes a week's graph, and returns the file's name.
func (o *operator) ringFile(week int) string {
	name := fmt.Sprintf("week%d.jsonl", week)
	o.must(os.WriteFile(o.path(name), []byte(ring(week)), 0o600))
	return name
}

// headIs checks both ways of reading the head.
func (o *operator) headIs(week int) {
	o.Helper()
	for _, from := range []string{"engine", "graph"} {
		if got := weekOf(o.run("export", "--from", from)); got != week {
			o.Fatalf("the head in the %s is week %d, want %d", from, got, week)
		}
	}
}

func eachLayout(t *testing.T, test func(*operator)) {
	for _, layout := range []string{"timeslice", "labels"} {
		for _, state := range []string{"split", "proxy"} {
			t.Run(layout+"-"+state, func(t *testing.T) { test(newOperator(t, "GRAPHVER_LAYOUT="+layout, "GRAPHVER_STATE="+state)) })
		}
	}
}
