package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/systems"
	"github.com/graphver/graphver/bench/internal/workload"
)

const (
	// runs is how many measurements stand behind each median.
	runs     = 5
	lateWeek = 50
	// lastWeek is far enough for the engine to have rewritten its whole image once.
	lastWeek = 80
	// retained is the default of --retain.
	retained = 3
)

// scale is how much a run takes on.
type scale struct {
	graph workload.Size
	// server is the graph that goes into Gremlin Server. The layouts are compared on smaller ones.
	server, sqlLayouts, serverLayouts workload.Size
	pace                              measure.Pace
	// alone leaves out whatever needs more than Go.
	alone bool
}

var (
	fullScale = scale{
		graph:         workload.Size{Nodes: 100_000, WeekRows: 10_000},
		server:        workload.Size{Nodes: 20_000, WeekRows: 10_000},
		sqlLayouts:    workload.Size{Nodes: 10_000, WeekRows: 1_000},
		serverLayouts: workload.Size{Nodes: 1_000, WeekRows: 100},
		pace:          measure.Pace{Runs: runs, WarmUp: 200 * time.Millisecond, Run: 200 * time.Millisecond},
	}
	toyScale = scale{
		graph:      workload.Size{Nodes: 300, WeekRows: 60},
		sqlLayouts: workload.Size{Nodes: 100, WeekRows: 60},
		pace:       measure.Pace{Runs: runs, Run: time.Millisecond},
		alone:      true,
	}
)

func (s scale) resized(nodes int) scale {
	s.graph = workload.Size{Nodes: nodes, WeekRows: max(nodes/10, toyScale.graph.WeekRows)}
	s.server = workload.Size{Nodes: min(nodes, s.server.Nodes), WeekRows: min(s.graph.WeekRows, s.server.WeekRows)}
	return s
}

// session is what the sections share.
type session struct {
	scale
	seed    uint64
	dir     string
	machine string
	// history is the first load of the graph, and its weeks.
	history []workload.Version
	targets page.Table

	engine, sqlite                   systems.Graphver
	duckDB, ladybug, raphtory, plain systems.Peer
}

func newSession(ctx context.Context, scale scale, seed uint64) (_ *session, err error) {
	s := &session{scale: scale, seed: seed, targets: page.Table{{"Measure", "Target", "Measured", "Met"}}}
	if s.dir, err = os.MkdirTemp("", "graphver-bench-"); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.close()
		}
	}()
	build := exec.CommandContext(ctx, "go", "build", "-o", s.dir, "./cmd/graphver", "./bench/internal/stopwatch")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("build graphver, from the project's root: %w\n%s", err, output)
	}
	stopwatch, binary := measure.Stopwatch(filepath.Join(s.dir, "stopwatch")), filepath.Join(s.dir, "graphver")
	s.engine = systems.Graphver{Stopwatch: stopwatch, Binary: binary, Where: "`--graph none`", Graph: systems.NoGraph}
	s.sqlite = systems.Graphver{Stopwatch: stopwatch, Binary: binary, Where: "into SQLite", Graph: "sqlite"}
	s.duckDB = systems.Peer{Stopwatch: stopwatch, Title: "DuckDB", Module: "duckdb"}
	s.ladybug = systems.Peer{Stopwatch: stopwatch, Title: "Ladybug", Module: "ladybug"}
	s.raphtory = systems.Peer{Stopwatch: stopwatch, Title: "Raphtory", Module: "raphtory"}
	s.plain = systems.Peer{Stopwatch: stopwatch, Title: "Plain insert into SQLite", Module: "sqlite", EdgesOnly: true}
	if s.machine, err = s.describeMachine(ctx); err != nil {
		return nil, err
	}
	s.history, err = workload.Generate(filepath.Join(s.dir, "history"), seed, s.graph, lastWeek)
	return s, err
}

func (s *session) describeMachine(ctx context.Context) (string, error) {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // not every processor has a name
	if name := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); name != nil {
		processor = string(name[1])
	}
	text := fmt.Sprintf("Measured on %d cores of %s, with %s", runtime.NumCPU(), processor, runtime.Version())
	for _, peer := range s.peers(s.duckDB, s.ladybug, s.raphtory) {
		release, err := peer.Release(ctx)
		if err != nil {
			return "", err
		}
		text += fmt.Sprintf(", %s %s", peer.Title, release)
	}
	return text + ".\n", nil
}

// peers returns the given ones, or none in a run of graphver alone.
func (s *session) peers(peers ...systems.Peer) []systems.Peer {
	if s.alone {
		return nil
	}
	return peers
}

// beside returns both of graphver's ways to write, and then the peers.
func (s *session) beside(peers ...systems.Peer) []systems.System {
	all := []systems.System{s.engine, s.sqlite}
	for _, peer := range s.peers(peers...) {
		all = append(all, peer)
	}
	return all
}

// scratch returns a new folder that lasts until the section ends.
func (s *session) scratch() (string, error) {
	parent := filepath.Join(s.dir, "scratch")
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, "")
}

func (s *session) generate(size workload.Size, weeks int) ([]workload.Version, error) {
	dir, err := s.scratch()
	if err != nil {
		return nil, err
	}
	defer debug.FreeOSMemory()
	return workload.Generate(dir, s.seed, size, weeks)
}

// fill writes versions into a new store, and returns the store and what each cost.
func (s *session) fill(ctx context.Context, system systems.System, versions []workload.Version) (store string, _ measure.Runs, err error) {
	if store, err = s.scratch(); err == nil {
		err = measure.Settle(ctx)
	}
	if err != nil {
		return "", nil, err
	}
	runs, err := systems.WriteAll(ctx, system, store, versions)
	return store, runs, err
}

func (s *session) tidy()  { _ = os.RemoveAll(filepath.Join(s.dir, "scratch")) }
func (s *session) close() { _ = os.RemoveAll(s.dir) }

// target adds a row to the table of targets.
func (s *session) target(subject, goal, measured string, met bool) {
	verdict := "**no**"
	if met {
		verdict = "yes"
	}
	s.targets.Add(subject, goal, measured, verdict)
}

// atMost is a target for a ratio of costs.
func (s *session) atMost(subject string, limit float64, of string, ours, theirs float64) {
	s.target(subject, fmt.Sprintf("at most %g× %s", limit, of), page.Ratio(ours/theirs), ours <= limit*theirs)
}

// faster is a target for how many times less time we take.
func (s *session) faster(subject string, times float64, than string, ours, theirs float64) {
	goal := "faster than " + than
	if times > 1 {
		goal = fmt.Sprintf("%g× as fast as %s", times, than)
	}
	s.target(subject, goal, page.Ratio(theirs/ours)+" as fast", theirs > times*ours)
}
