//go:build unix

package main_test

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func TestKillsWhileReadersRun(t *testing.T) {
	eachLayout(t, func(o *operator) { o.surviveKills(6) })
}

// surviveKills kills a job each week, and goes on with the same job or the next week's.
func (o *operator) surviveKills(weeks int) {
	random, killed := rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(o.Name()))), 0)), 0
	o.run("ingest", "--full", "--retain", "2", o.ringFile(0))
	defer o.keepReading()()
	for week, head := 1, 0; week <= weeks; week++ {
		job, want := o.drawJob(random, week, head)
		writer := o.start(job...)
		// Stages are logged as they begin, which spreads the kills whatever the machine's speed.
		for range random.IntN(6) {
			writer.await("DBG")
		}
		time.Sleep(time.Duration(random.IntN(8000)) * time.Microsecond)
		_ = writer.Process.Kill() // it may have finished
		if end := writer.finish(); end.code == -1 {
			killed++
		} else if end.code != 0 && end.code != 4 {
			o.Fatalf("%q: %+v", job, end)
		}
		if got := weekOf(o.run("export", "--from", "graph")); got != head && got != want {
			o.Fatalf("%q was killed and left week %d, want %d or %d", job, got, head, want)
		} else if head = got; random.IntN(2) == 0 {
			o.runOnceFree(job...)
			head = want
			o.headIs(head)
		}
	}
	o.runOnceFree("ingest", "--full", o.ringFile(weeks+1))
	o.headIs(weeks + 1)
	o.run("verify")
	if table := o.run("versions"); killed == 0 || strings.Contains(table, "PENDING") {
		o.Fatalf("after %d kills:\n%s", killed, table)
	}
}

// drawJob returns a command, and the week that the head is afterwards.
func (o *operator) drawJob(random *rand.Rand, week, head int) (job []string, want int) {
	var active []string
	var table []struct {
		Version json.Number
		Status  string
	}
	o.must(json.Unmarshal([]byte(o.run("versions", "--json")), &table))
	for _, e := range table {
		if e.Status == "ACTIVE" {
			active = append(active, e.Version.String())
		}
	}
	switch random.IntN(6) {
	case 0:
		return []string{"rollback", active[0]}, weekOf(o.run("export", "--version", active[0]))
	case 1:
		return []string{"rerun", active[len(active)-1], "--full", o.ringFile(week)}, week
	case 2:
		return []string{"prune"}, head
	default:
		return []string{"ingest", "--full", o.ringFile(week)}, week
	}
}

// runOnceFree waits out the lease that a killed writer has left in a shared table.
// The embedded one must be free at once.
func (o *operator) runOnceFree(args ...string) {
	o.Helper()
	shared := o.variable("GRAPHVER_DATASTORE") != ""
	end := o.try(args...)
	for try := 0; shared && end.code == 4 && try < 100; try++ {
		time.Sleep(200 * time.Millisecond)
		end = o.try(args...)
	}
	if end.code != 0 {
		o.Fatalf("%q: %+v", args, end)
	}
}

// keepReading exports the head from each store, over and over, until it is stopped.
func (o *operator) keepReading() (stop func()) {
	var readers sync.WaitGroup
	var stopped atomic.Bool
	for _, from := range []string{"engine", "graph"} {
		readers.Go(func() {
			for !stopped.Load() {
				if end := o.try("export", "--from", from); weekOf(end.stdout) < 0 {
					o.Errorf("a read from the %s is not one version: exit code %d, %s%.300s", from, end.code, end.stderr, end.stdout)
					return
				}
				time.Sleep(30 * time.Millisecond)
			}
		})
	}
	return func() { stopped.Store(true); readers.Wait() }
}

// startBlockedWriter returns an ingest that holds the lease and waits for its input.
func (o *operator) startBlockedWriter() background {
	writer := o.start("ingest", "--full", "-")
	if writer.await("reading the batch") == "" {
		o.Fatalf("the first writer did not start: %+v", writer.finish())
	}
	return writer
}

func (b background) feed(text string) ending {
	_, _ = io.WriteString(b.stdin, text) // a writer that has given up says so by its exit code
	_ = b.stdin.Close()
	return b.finish()
}

func TestASecondWriterGetsExitCode4(t *testing.T) {
	eachLayout(t, func(o *operator) {
		o.run("ingest", "--full", o.ringFile(0))
		first := o.startBlockedWriter()
		for _, job := range [][]string{{"ingest", "--full", o.ringFile(2)}, {"rollback", "0"}, {"prune"}, {"verify", "--repair"}} {
			if end := o.try(job...); end.code != 4 || !strings.Contains(end.stderr, fmt.Sprint("process ", first.Process.Pid)) {
				o.Errorf("%q: %+v", job, end)
			}
		}
		o.headIs(0)
		if end := first.feed(ring(1)); end.code != 0 {
			o.Fatalf("the first writer: %+v", end)
		}
		o.headIs(1)
	})
}

func TestTheScheduleTakesEachBatchOnceThroughKills(t *testing.T) {
	const weeks = 12
	o, random := newOperator(t), rand.New(rand.NewPCG(3, 4))
	var want []string
	for week := range weeks {
		want = append(want, o.ringFile(week))
	}
	schedule := []string{"schedule", "--inbox", ".", "--full", "--settle", "0s"}
	for range weeks {
		job := o.start(append(schedule, "--once")...)
		for range 1 + random.IntN(8) {
			job.await("DBG")
		}
		_ = job.Process.Kill() // it may have finished
		job.finish()
	}
	job := o.start(append(schedule, "--cron", "@weekly")...)
	job.await("run finished")
	o.must(job.Process.Signal(syscall.SIGTERM))
	if end := job.finish(); end.code != 0 {
		t.Errorf("after SIGTERM: %+v", end)
	}
	var table []struct{ Batch string }
	o.must(json.Unmarshal([]byte(o.run("versions", "--json")), &table))
	if !slices.EqualFunc(table, want, func(e struct{ Batch string }, name string) bool { return e.Batch == name }) {
		t.Errorf("the versions are of %q", table)
	}
	o.headIs(weeks - 1)
}
