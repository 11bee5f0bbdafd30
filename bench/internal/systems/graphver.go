package systems

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/tinker"
	"github.com/graphver/graphver/bench/internal/workload"
	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/graph"
)

// NoGraph is the Graphver.Graph of the engine alone.
const NoGraph = "none"

const totalsQuery = `g.inject(0).project('nodes', 'edges', 'ages', 'weights')
	.by(V().count()).by(E().count()).by(V().values('age').sum()).by(E().values('weight').sum())`

// Graphver is the built command.
type Graphver struct {
	Stopwatch measure.Stopwatch
	Binary    string
	// Where says in a table's words where the versions go.
	Where string
	// Graph is the URL of --graph, and Flags are the other settings of a new store.
	Graph string
	Flags []string
	// Idle lets a write have only the processor time that nothing else wants.
	Idle bool
}

// Name implements System.
func (g Graphver) Name() string { return "graphver, " + g.Where }

// Write implements System.
func (g Graphver) Write(ctx context.Context, store string, v workload.Version) (measure.Usage, error) {
	argv := []string{g.Binary, "ingest", "--json", "--store", store, "--graph", g.Graph, v.Dir}
	if v.Number == 0 {
		argv = slices.Concat(argv, g.Flags)
	}
	if g.Idle {
		argv = append([]string{"chrt", "--idle", "0"}, argv...)
	}
	output, u, err := g.Stopwatch.Run(ctx, argv...)
	if err != nil {
		return u, err
	}
	var report struct {
		Outcome      string
		Version      int
		Nodes, Edges float64
	}
	if err := json.Unmarshal(output, &report); err != nil {
		return u, err
	}
	if report.Outcome != "published" || report.Version != v.Number || report.Nodes != v.Totals.Nodes || report.Edges != v.Totals.Edges {
		return u, fmt.Errorf("%s did not publish version %d with %+v: %s", g.Name(), v.Number, v.Totals, output)
	}
	return u, nil
}

// Check implements System. It reads the graph database, if there is one.
func (g Graphver) Check(ctx context.Context, store string, v workload.Version) error {
	from := "graph"
	if g.Graph == NoGraph {
		from = "engine"
	}
	output, _, err := g.Stopwatch.Run(ctx, g.Binary, "query", "--store", store, "--from", from, "--version", fmt.Sprint(v.Number),
		"--timeout", "10m", "--max-memory", "8192", totalsQuery)
	if err != nil {
		return err
	}
	return checkTotals(v, output)
}

func versionOf(v workload.Version) graph.Version { return graph.Version(v.Number) }

func checkTotals(v workload.Version, answer []byte) error {
	var totals workload.Totals
	if err := json.Unmarshal(answer, &totals); err != nil {
		return err
	}
	return v.CheckTotals(totals)
}

// Open returns the client that a service would have.
func (g Graphver) Open(ctx context.Context, store string) (*client.Client, error) {
	return client.Open(ctx, client.Options{Store: store, FromGraph: g.Graph != NoGraph, Timeout: time.Minute})
}

// Entrant reads one version through a client.
func Entrant(ctx context.Context, c *client.Client, v workload.Version) (measure.Entrant, error) {
	handle, err := c.At(ctx, versionOf(v))
	scripts := map[workload.Read]string{}
	for _, read := range workload.Reads {
		scripts[read] = tinker.Plain().Script(read)
	}
	read := func(dst []string, read workload.Read, id string) ([]string, error) {
		if read == workload.Lookup {
			node, err := handle.Node(ctx, id)
			if errors.Is(err, client.ErrNotFound) {
				return dst, nil
			}
			return append(dst, node.Properties.Get("name").Text()), err
		}
		results, err := handle.Gremlin(ctx, scripts[read], client.Params{"input": graph.Text(id)})
		for _, result := range results {
			dst = append(dst, strings.Trim(string(result), `"`))
		}
		return dst, err
	}
	return measure.Entrant{Read: read, Version: v}, err
}
