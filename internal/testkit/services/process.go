// Package services starts real servers on loopback, for the integration tests and
// the benchmark. The scripts in scripts/install install them.
package services

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

const startTimeout = 5 * time.Minute

// Tool returns a path in the folder that the install scripts fill.
func Tool(elem ...string) string {
	root := os.Getenv("GRAPHVER_TEST_TOOLS")
	if root == "" {
		home, _ := os.UserHomeDir()
		root = filepath.Join(home, ".cache", "graphver-test")
	}
	return filepath.Join(append([]string{root}, elem...)...)
}

// FreePort returns a loopback port that nothing listens on.
func FreePort() (int, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer l.Close()
	return l.Addr().(*net.TCPAddr).Port, nil
}

// Process is a server with a port and a scratch folder of its own.
type Process struct {
	Port int
	Dir  string

	command func() *exec.Cmd
	ready   func() error
	cmd     *exec.Cmd
	exited  chan struct{}
}

// NewProcess picks the port and makes the folder.
func NewProcess() (*Process, error) {
	port, err := FreePort()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "graphver-service-")
	return &Process{Port: port, Dir: dir}, err
}

// Addr returns "127.0.0.1:port".
func (p *Process) Addr() string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(p.Port)) }

// PID returns the id of the running server's process.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Start runs the command and waits until its port accepts connections and ready,
// if not nil, returns nil. If that fails, the process is stopped.
func (p *Process) Start(command func() *exec.Cmd, ready func() error) error {
	p.command, p.ready = command, ready
	err := p.Restart()
	if err != nil {
		p.Stop()
	}
	return err
}

// Restart kills the server, if it runs, and starts it with the same port and folder.
func (p *Process) Restart() error {
	p.Kill()
	logPath := filepath.Join(p.Dir, "output.log")
	log, err := os.Create(logPath)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd, exited := p.command(), make(chan struct{})
	cmd.Stdout, cmd.Stderr = log, log
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("%w; `make integration` installs the servers", err)
	}
	p.cmd, p.exited = cmd, exited
	go func() { _ = cmd.Wait(); close(exited) }()
	if err := p.await(); err != nil {
		output, _ := os.ReadFile(logPath)
		return fmt.Errorf("start %s: %w\n%s", cmd.Path, err, output[max(0, len(output)-4000):])
	}
	return nil
}

func (p *Process) await() error {
	for deadline := time.Now().Add(startTimeout); ; {
		conn, err := net.Dial("tcp", p.Addr())
		if err == nil {
			if _ = conn.Close(); p.ready != nil {
				err = p.ready()
			}
		}
		if err == nil || time.Now().After(deadline) {
			return err
		}
		select {
		case <-p.exited:
			return errors.New("it exited")
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// Terminate asks the server to shut down, and waits until it has.
func (p *Process) Terminate() error {
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	<-p.exited
	return nil
}

// Kill ends the server at once and keeps its folder.
func (p *Process) Kill() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill()
		<-p.exited
		p.cmd = nil
	}
}

// Stop ends the server and removes its folder.
func (p *Process) Stop() {
	p.Kill()
	_ = os.RemoveAll(p.Dir)
}
