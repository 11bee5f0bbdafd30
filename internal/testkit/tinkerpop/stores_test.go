package tinkerpop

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

// store holds a history of up to three versions.
type store struct {
	name string
	// read calls use with a fresh view of a version.
	read func(version int, use func(view.Graph))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func inEngine(t testing.TB, history []model.Graph) store {
	e, before, base := new(engine.Engine), model.New(), delta.None
	for v, g := range history {
		var err error
		e, err = e.Apply(base, graph.Version(v), model.Diff(before, g))
		must(t, err)
		before, base = g, graph.Version(v)
	}
	return store{"engine", func(version int, use func(view.Graph)) {
		snapshot, _ := e.Snapshot(graph.Version(version))
		use(snapshot)
	}}
}

func inEveryLayout(t testing.TB, history []model.Graph) (stores []store) {
	for _, layout := range []string{"timeslice", "labels"} {
		for _, state := range []string{"split", "proxy"} {
			stores = append(stores, inSQLite(t, history, layout, state))
		}
	}
	return stores
}

func inSQLite(t testing.TB, history []model.Graph, layout, state string) store {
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
	return store{"SQLite " + layout + " " + state, func(version int, use func(view.Graph)) {
		v, err := database.View(t.Context(), slots[version])
		must(t, err)
		use(v)
		must(t, v.Close())
	}}
}
