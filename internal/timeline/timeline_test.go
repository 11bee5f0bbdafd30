package timeline_test

import (
	"errors"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/timeline"
)

// Version 2 was rolled back, 3 failed, and 4 builds on 1.
var tree = []datastore.Entry{
	{Version: 0, Parent: delta.None, Status: graph.Deleted},
	{Version: 1, Parent: 0, Status: graph.Active},
	{Version: 2, Parent: 1, Status: graph.RolledBack},
	{Version: 3, Parent: 1, Status: graph.Failed},
	{Version: 4, Parent: 1, Status: graph.Active},
}

func journalled(t *testing.T) (*journal.Journal, map[graph.Version]model.Graph) {
	j, graphs := journal.New(blob.Folder(t.TempDir())), map[graph.Version]model.Graph{delta.None: model.New()}
	for i, g := range model.NewRandom(3).History(len(tree)) {
		e := tree[i]
		graphs[e.Version] = g
		if err := j.Write(t.Context(), journal.Header{Version: e.Version, Parent: e.Parent, Summary: g.Summary()}, model.Diff(graphs[e.Parent], g)); err != nil {
			t.Fatal(err)
		}
	}
	return j, graphs
}

func TestDiffJoinsAnyTwoVersionsThatWereWritten(t *testing.T) {
	j, graphs := journalled(t)
	for from := range graph.Version(6) {
		for to := range graph.Version(6) {
			change, err := timeline.Diff(t.Context(), datastore.Table{Entries: tree}, j, from, to)
			if from == 3 || to == 3 || from == 5 || to == 5 {
				if !errors.Is(err, datastore.ErrNoSuchVersion) {
					t.Errorf("%d to %d: %v", from, to, err)
				}
				continue
			}
			var got model.Graph
			if err == nil {
				got, err = graphs[from].After(change)
			}
			if err := errors.Join(err, graphs[to].Equal(got)); err != nil {
				t.Errorf("%d to %d: %v", from, to, err)
			}
		}
	}
}

func TestHistoryHasEachChangeButThoseOfFailedVersions(t *testing.T) {
	j, graphs := journalled(t)
	for id := range graphs[2].Nodes {
		history, err := timeline.HistoryOf(t.Context(), datastore.Table{Entries: tree}, j, id)
		if err != nil {
			t.Fatal(err)
		}
		events := history.Node
		for _, e := range tree {
			before, after := graphs[e.Parent].Nodes[id], graphs[e.Version].Nodes[id]
			if before == after || e.Status == graph.Failed {
				continue
			}
			if len(events) == 0 || events[0].Version != e.Version || events[0].Before != before || events[0].After != after {
				t.Fatalf("%q: version %d is not next in %+v", id, e.Version, events)
			}
			events = events[1:]
		}
		if len(events) > 0 {
			t.Errorf("%q: too many events: %+v", id, events)
		}
	}
}
