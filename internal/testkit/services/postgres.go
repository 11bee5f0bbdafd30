package services

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync/atomic"
)

// PostgresPassword is in every URL that a PostgresServer gives out, so that tests
// can look for it where it must not be.
const PostgresPassword = "s3cret-pw"

// PostgresServer is a running PostgreSQL cluster.
type PostgresServer struct {
	*Process
	bin       string
	databases atomic.Int64
}

// Postgres creates a cluster and starts it. Settings are "name=value".
func Postgres(settings ...string) (*PostgresServer, error) {
	process, err := NewProcess()
	if err != nil {
		return nil, err
	}
	s := &PostgresServer{Process: process}
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin"); len(found) > 0 {
		s.bin = found[len(found)-1]
	}
	if err := s.initialise(); err != nil {
		s.Stop()
		return nil, err
	}
	args := []string{"-D", "data", "-h", "127.0.0.1", "-p", strconv.Itoa(s.Port), "-k", ""}
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	return s, s.Start(func() *exec.Cmd { return s.tool("postgres", args...) }, func() error { return s.exec("SELECT 1") })
}

func (s *PostgresServer) initialise() error {
	if err := os.Chmod(s.Dir, 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(s.Dir, "password"), []byte(PostgresPassword), 0o644); err != nil {
		return err
	}
	return run(s.tool("initdb", "-D", "data", "-U", "graphver", "--pwfile=password", "-A", "md5", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync"))
}

// tool runs as nobody under root, which PostgreSQL refuses to be.
func (s *PostgresServer) tool(name string, args ...string) *exec.Cmd {
	argv := append([]string{filepath.Join(s.bin, name)}, args...)
	if os.Geteuid() == 0 {
		argv = append([]string{"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--pdeathsig=keep"}, argv...)
	}
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir = s.Dir
	return cmd
}

func (s *PostgresServer) url(database string) string {
	return fmt.Sprintf("postgres://graphver:%s@%s/%s?sslmode=disable", PostgresPassword, s.Addr(), database)
}

func (s *PostgresServer) exec(statement string) error {
	return run(s.tool("psql", "-X", "-c", statement, s.url("postgres")))
}

// NewDatabase creates an empty database and returns its URL.
func (s *PostgresServer) NewDatabase() (string, error) {
	name := fmt.Sprint("db", s.databases.Add(1))
	return s.url(name), s.exec("CREATE DATABASE " + name)
}

// Stop shuts the cluster down, which unlike a kill frees its shared memory.
func (s *PostgresServer) Stop() {
	_ = run(s.tool("pg_ctl", "stop", "-D", "data", "-m", "immediate"))
	s.Process.Stop()
}

func run(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return nil
}
