package systems

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/workload"
	"github.com/graphver/graphver/internal/testkit/services"
)

// Peer is a system that bench/peers/with_MODULE.py drives.
type Peer struct {
	Stopwatch     measure.Stopwatch
	Title, Module string
	// EdgesOnly says that it stores no nodes.
	EdgesOnly bool
}

// Name implements System.
func (p Peer) Name() string { return p.Title }

func runPeer[T any](ctx context.Context, p Peer, store string, args ...string) (answer T, u measure.Usage, err error) {
	argv := append([]string{services.Tool("peers", "bin", "python"), "-B", filepath.Join("bench", "peers", "peer.py"), p.Module, store}, args...)
	output, u, err := p.Stopwatch.Run(ctx, argv...)
	if err == nil {
		err = json.Unmarshal(output, &answer)
	}
	if err != nil {
		err = fmt.Errorf("%s, which bench/install.sh installs: %w", p.Title, err)
	}
	return answer, u, err
}

// Release returns the version of the library.
func (p Peer) Release(ctx context.Context) (string, error) {
	release, _, err := runPeer[string](ctx, p, "", "release")
	return release, err
}

// Write implements System.
func (p Peer) Write(ctx context.Context, store string, v workload.Version) (measure.Usage, error) {
	work, u, err := runPeer[float64](ctx, p, store, "write", v.Dir, strconv.Itoa(v.Number))
	u.Work = work
	return u, err
}

// Check implements System.
func (p Peer) Check(ctx context.Context, store string, v workload.Version) error {
	totals, _, err := runPeer[workload.Totals](ctx, p, store, "totals", strconv.Itoa(v.Number))
	if err != nil {
		return err
	}
	if p.EdgesOnly {
		v.Totals.Nodes, v.Totals.Ages = 0, 0
	}
	return v.CheckTotals(totals)
}

type timedRead struct {
	Answers []string  `json:"answers"`
	Seconds []float64 `json:"seconds"`
}

// Reads checks and times the reads inside the peer's process.
func (p Peer) Reads(ctx context.Context, store string, v workload.Version, pace measure.Pace) (measure.Latencies, error) {
	probes := filepath.Join(store, "probes")
	if err := os.WriteFile(probes, []byte(strings.Join(v.Probes, "\n")), 0o666); err != nil {
		return nil, err
	}
	timed, _, err := runPeer[map[workload.Read]timedRead](ctx, p, store, "reads", strconv.Itoa(v.Number), probes, strconv.Itoa(pace.Runs), fmt.Sprint(pace.Run.Seconds()))
	if err != nil {
		return nil, err
	}
	latencies := measure.Latencies{}
	for _, read := range workload.Reads {
		if err := v.CheckAnswers(read, timed[read].Answers); err != nil {
			return nil, fmt.Errorf("%s: %w", p.Title, err)
		}
		latencies[read] = measure.Median(timed[read].Seconds)
	}
	return latencies, nil
}
