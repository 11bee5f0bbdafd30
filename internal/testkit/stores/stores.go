// Package stores puts a history in the engine and in SQLite, for tests that compare
// their answers to queries.
package stores

import (
	"path/filepath"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/graphclient/sqlite"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

// Store holds a history of up to three versions.
type Store struct {
	Name string
	// Read calls use with a fresh view of a version.
	Read func(version int, use func(view.Graph))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Engine returns the history in the engine.
func Engine(t testing.TB, history []model.Graph) Store {
	e, before, base := new(engine.Engine), model.New(), delta.None
	for v, g := range history {
		var err error
		e, err = e.Apply(base, graph.Version(v), model.Diff(before, g))
		must(t, err)
		before, base = g, graph.Version(v)
	}
	return Store{"engine", func(version int, use func(view.Graph)) {
		snapshot, _ := e.Snapshot(graph.Version(version))
		use(snapshot)
	}}
}

// EveryLayout returns the history in SQLite, once for each layout and state.
func EveryLayout(t testing.TB, history []model.Graph) (stores []Store) {
	for _, layout := range []string{"timeslice", "labels"} {
		for _, state := range []string{"split", "proxy"} {
			stores = append(stores, inSQLite(t, history, layout, state))
		}
	}
	return stores
}

func inSQLite(t testing.TB, history []model.Graph, layout, state string) Store {
	client := sqlite.Open(filepath.Join(t.TempDir(), "graph.db"))
	t.Cleanup(func() { must(t, client.Close()) })
	database, err := stored.New(client, layout, state)
	must(t, err)
	writer, err := database.Writer(t.Context(), 1)
	must(t, err)
	slots, first := []stored.Slot{{Version: 0}, {Version: 1}, {Version: 2}}, []stored.Slot{{Version: 0}}
	if layout == "labels" {
		slots[0].Letter, slots[1].Letter, slots[2].Letter = "C", "A", "B"
		first = []stored.Slot{{Version: -2, Letter: "A"}, {Version: -1, Letter: "B"}, slots[0]}
	}
	must(t, writer.Load(t.Context(), model.Diff(model.New(), history[0]), first...))
	for v := 1; v < len(history); v++ {
		base := history[v-1]
		if layout == "labels" {
			base = history[0]
		}
		must(t, writer.Publish(t.Context(), slots[v], model.Diff(base, history[v])))
	}
	return Store{"SQLite " + layout + " " + state, func(version int, use func(view.Graph)) {
		v, err := database.View(t.Context(), slots[version])
		must(t, err)
		use(v)
		must(t, v.Close())
	}}
}
