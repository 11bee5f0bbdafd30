// Package publish lets a Go program publish a graph as the next version of a store,
// with no files in between. It takes the same path as "graphver ingest --full": the
// same checks, guards, lease and single commit.
package publish

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
)

// The classes of error, for [errors.Is].
var (
	// ErrRefused means that the graph is malformed or failed a guard, and that nothing
	// was changed. In the message, line n is the nth element, counting nodes first.
	ErrRefused = batch.ErrRefused
	// ErrBusy means that another writer is at work.
	ErrBusy = datastore.ErrBusy
)

// Option varies a [Snapshot].
type Option func(*settings)

type settings struct{ force, hold bool }

// Force publishes a graph that fails the guard against removing too much, as --force does.
func Force() Option { return func(s *settings) { s.force = true } }

// Hold stops at READY until "graphver activate", as --hold does.
func Hold() Option { return func(s *settings) { s.hold = true } }

// Result is the version that holds the graph.
type Result struct {
	Version graph.Version
	// Changed is false if the graph was equal to the head, and so made no version.
	Changed      bool
	Nodes, Edges int64
}

// Snapshot makes the nodes and edges the whole graph of a new version, in the store
// folder. A folder with no store gets one with the default settings. Only the
// difference from the head is stored. The name is the batch's, in the version table.
//
// An element with no label gets the default one, and an edge with no id is known by
// its [graph.EdgeID]. The iterators run once, on another goroutine, and may be nil.
func Snapshot(ctx context.Context, store, name string, nodes iter.Seq[graph.Node], edges iter.Seq[graph.Edge], options ...Option) (Result, error) {
	if store == "" || name == "" {
		return Result{}, errors.New("publish: a snapshot needs a store folder and a name")
	}
	var s settings
	for _, option := range options {
		option(&s)
	}
	d, err := deploy.Open(ctx, store, deploy.Settings{})
	if err != nil {
		return Result{}, err
	}
	defer d.Close()

	lines, stop := export(nodes, edges)
	defer stop()
	source := ingest.Source{Name: "snapshot.jsonl", Size: -1, Open: func(context.Context) (io.ReadCloser, error) { return io.NopCloser(lines), nil }}
	b := jobs.Batch{Name: name, Rows: ingest.NewReader([]ingest.Source{source}, ingest.Options{})}
	b.Options.Full, b.Options.Guards.Force = true, s.force
	report, err := d.Runner("package publish", nil).Ingest(ctx, b, jobs.IngestOptions{Hold: s.hold})
	if err != nil {
		return Result{}, err
	}
	if report.Entry == nil {
		return Result{}, errors.New("publish: the graph is empty, and the store has no version")
	}
	changed := report.Outcome == jobs.Published || report.Outcome == jobs.Held
	return Result{Version: report.Version, Changed: changed, Nodes: report.Nodes, Edges: report.Edges}, nil
}
