//go:build integration && unix

package main_test

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/graphver/graphver/internal/balancer"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
)

func (o *operator) ingest(name, lines string, flags ...string) {
	o.Helper()
	o.must(os.WriteFile(o.path(name+".jsonl"), []byte(lines), 0o666))
	o.run(append([]string{"ingest", name + ".jsonl"}, flags...)...)
}

// daemon is a replica or a balancer in a process of its own.
type daemon struct {
	servertest.Client
	cmd *exec.Cmd
}

func (o *operator) listen(args ...string) daemon {
	o.Helper()
	cmd := o.command("graphver", append(args, "--listen", "127.0.0.1:0")...)
	cmd.Stderr = new(bytes.Buffer)
	stdout, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		o.Fatalf("start graphver %q: %v", args, err)
	}
	o.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	url, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		o.Fatalf("graphver %q: %v\n%s", args, cmd.Wait(), cmd.Stderr)
	}
	d := daemon{servertest.Client{T: o.T, URL: strings.TrimSpace(url)}, cmd}
	d.Await("/readyz", `"ok"`)
	return d
}

// kill is kill -9. The test then takes the port, so that no stranger is given the balancer's checks.
func (d daemon) kill() {
	_, _ = d.cmd.Process.Kill(), d.cmd.Wait()
	l, err := net.Listen("tcp", strings.TrimPrefix(d.URL, "http://"))
	if err != nil {
		d.T.Fatal(err)
	}
	d.T.Cleanup(func() { l.Close() })
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			conn.Close()
		}
	}()
}

const stampedRingSize = 100

// stampedRing returns rows that stamp every node and edge of a ring with a version's number.
func stampedRing(version int, separator string) string {
	var rows []string
	for i := range stampedRingSize {
		rows = append(rows, fmt.Sprintf(`{"id":"n%d","stamp":"v%d"}`, i, version), fmt.Sprintf(`{"from":"n%d","to":"n%d","stamp":"v%d"}`, i, (i+1)%stampedRingSize, version))
	}
	return strings.Join(rows, separator)
}

// steadyReads checks that every answer is all of one version: the one that it names.
type steadyReads struct {
	answers atomic.Int64
	latest  [4]atomic.Int64 // the version that each reader last saw
	stopped atomic.Bool
	readers sync.WaitGroup
}

const stamps = "g.V().union(identity(), outE()).values('stamp').fold().project('n', 's').by(count(local)).by(dedup(local))"

func readSteadily(t *testing.T, c servertest.Client) *steadyReads {
	s := new(steadyReads)
	t.Cleanup(s.stop)
	for i := range s.latest {
		read := func() (version int64, got, want string) {
			answer := c.Query(`{"gremlin":"` + stamps + `"}`)
			_, _ = fmt.Sscanf(answer.Body, `{"version":%d`, &version)
			return version, answer.Body, fmt.Sprintf(`{"version":%d,"results":[{"n":%d,"s":["v%[1]d"]}]}`, version, 2*stampedRingSize)
		}
		if i%2 == 1 {
			socket := c.Dial()
			read = func() (version int64, got, want string) {
				reply := socket.Eval("g.V().union(identity(), outE()).values('stamp').dedup()")
				_, _ = fmt.Sscanf(string(reply.Status.Attributes), `{"@type":"g:Map","@value":["version",{"@type":"g:Int64","@value":%d`, &version)
				return version, reply.String(), fmt.Sprintf(`200 "v%d"`, version)
			}
		}
		s.readers.Go(func() {
			for !s.stopped.Load() && t.Context().Err() == nil {
				version, got, want := read()
				if got != want {
					t.Errorf("a read got %s, want %s", got, want)
					return
				}
				s.latest[i].Store(version)
				s.answers.Add(1)
			}
		})
	}
	return s
}

func (s *steadyReads) await(t *testing.T, version int) {
	t.Helper()
	for i := range s.latest {
		memdeploy.Eventually(t, fmt.Sprint("every reader sees version ", version), func() bool { return t.Failed() || s.latest[i].Load() == int64(version) })
	}
}

func (s *steadyReads) stop() {
	s.stopped.Store(true)
	s.readers.Wait()
}

func TestThreeReplicasBehindTheBalancer(t *testing.T) {
	o := newOperator(t)
	o.ingest("week0", stampedRing(0, "\n"))
	replicas, args := map[string]daemon{}, []string{"balance"}
	for range 3 {
		r := o.listen("serve", "--allow-writes", "--poll", "20ms")
		replicas[r.URL], args = r, append(args, "--replica", r.URL)
	}
	front := o.listen(args...)
	feed, reads := front.Follow(""), readSteadily(t, front.Client)
	reached := func(version int, step string) {
		t.Helper()
		reads.await(t, version)
		if got := feed.Next(); !strings.HasPrefix(got, step) {
			t.Fatalf("the feed has %.60s, want %s", got, step)
		}
	}
	publish := func(first, last int) {
		for v := first; v <= last; v++ {
			o.ingest(fmt.Sprint("week", v), stampedRing(v, "\n"))
			reached(v, fmt.Sprintf("version %d>%d:", v-1, v))
		}
	}

	publish(1, 5)
	o.run("rollback", "4")
	reached(4, "rollback 5>4:")
	byTraffic := servertest.Decode[balancer.Report](front.Get("/v1/replicas")).Replicas
	slices.SortFunc(byTraffic, func(a, b balancer.ReplicaReport) int { return cmp.Compare(a.Requests, b.Requests) })
	replicas[byTraffic[0].URL].Write(`{"rows":[` + stampedRing(6, ",") + `]}`).Is(`{"version":6,"replayed":false}`)
	reached(6, "version 4>6:")
	replicas[byTraffic[2].URL].kill()
	delete(replicas, byTraffic[2].URL)
	publish(7, 11)
	reads.stop()
	t.Logf("%d reads; %s", reads.answers.Load(), front.Get("/v1/replicas").Body)

	o.run("verify")
	for _, d := range append(slices.Collect(maps.Values(replicas)), front) {
		if err := cmp.Or(d.cmd.Process.Signal(syscall.SIGTERM), d.cmd.Wait()); err != nil {
			t.Errorf("after SIGTERM: %v\n%s", err, d.cmd.Stderr)
		}
	}
	feed.Expect("end")
}
