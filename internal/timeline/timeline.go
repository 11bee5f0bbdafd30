// Package timeline answers questions about the past from the journal alone: what
// changed between two versions, and what happened to one element. It reaches
// versions past retention too, back to where the journal was trimmed.
package timeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
)

const parallelLookups = 8

// journalled reports whether an entry was written in full and not trimmed since.
func journalled(table datastore.Table, e datastore.Entry) bool {
	return e.Version >= table.Control.JournalStart && e.Status != graph.Pending && e.Status != graph.Failed
}

// Diff returns the net change from one version to another. If the journal does
// not hold one of them, the error wraps datastore.ErrNotReadable.
func Diff(ctx context.Context, table datastore.Table, j *journal.Journal, from, to graph.Version) (*delta.Delta, error) {
	retired := false
	for _, v := range []graph.Version{from, to} {
		if _, err := table.Resolve(&v); err != nil {
			if e, found := table.Entry(v); !found || !journalled(table, e) {
				return nil, err
			}
			retired = true
		}
	}
	d, err := j.Diff(ctx, from, to)
	if retired && errors.Is(err, journal.ErrMissing) {
		return nil, fmt.Errorf("the way from version %d to %d is %w: %w", from, to, datastore.ErrRetired, err)
	}
	return d, err
}

// Event is one version's change to one element.
type Event[E graph.Element] struct {
	Version graph.Version `json:"version"`
	Status  graph.Status  `json:"status"`
	Batch   string        `json:"batch,omitempty"`
	Time    time.Time     `json:"time,omitzero"`
	Op      graph.Op      `json:"op"`
	Before  E             `json:"before,omitzero"`
	After   E             `json:"after,omitzero"`
}

// History is what happened to the node and to the edge with one id, oldest first.
// Each event is against its version's parent.
type History struct {
	ID string `json:"id"`
	// Since is the first version that the journal still holds.
	Since graph.Version       `json:"since"`
	Node  []Event[graph.Node] `json:"node"`
	Edge  []Event[graph.Edge] `json:"edge"`
}

// HistoryOf reads one partition of each version's change, whatever the graph's size.
func HistoryOf(ctx context.Context, table datastore.Table, j *journal.Journal, id string) (History, error) {
	entries := slices.DeleteFunc(slices.Clone(table.Entries), func(e datastore.Entry) bool { return !journalled(table, e) })
	nodes, edges := make([]delta.NodeChange, len(entries)), make([]delta.EdgeChange, len(entries))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelLookups)
	for i, e := range entries {
		group.Go(func() (err error) {
			nodes[i], edges[i], err = j.Lookup(ctx, e.Version, id)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return History{}, err
	}
	return History{ID: id, Since: table.Control.JournalStart, Node: events(entries, nodes), Edge: events(entries, edges)}, nil
}

func events[E graph.Element](entries []datastore.Entry, changes []graph.Change[E]) []Event[E] {
	found := []Event[E]{}
	for i, c := range changes {
		if e := entries[i]; c.Old != c.New {
			found = append(found, Event[E]{Version: e.Version, Status: e.Status, Batch: e.Batch, Time: e.Finished, Op: c.Op(), Before: c.Old, After: c.New})
		}
	}
	return found
}
