// Package jobstest runs the jobs against a plain model, on any set of back ends:
// the worked histories, random histories, a fault at each store call in turn,
// and a writer that sleeps through the loss of its lease.
package jobstest

import (
	"context"
	"testing"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/memstore"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/testkit/memgraph"
)

// Opener connects to one graph database. The caller closes the client.
type Opener func(context.Context) (graphclient.Client, error)

// Suite says what to test, and how much. Each constructor returns an empty store
// for one subtest; a nil one stands for a store in memory. Subtests run one at a
// time, so a constructor may empty and reuse one store, its fence included.
type Suite struct {
	Table   func(*testing.T) datastore.Store
	Journal func(*testing.T) blob.Store
	Graph   func(*testing.T) Opener
	// Layouts are the four if nil.
	Layouts []Layout
	// Seeds is the number of random histories per layout, and Steps their length.
	Seeds, Steps int
	// Sample, if above 1, makes Faults and Sleepers try only one case in so many.
	Sample int
}

// Layout is a layout with a state model.
type Layout struct{ Layout, State string }

// NoGraph stands for a deployment without a graph database.
var NoGraph = Layout{}

// Layouts are the four ways to store versions in a database.
var Layouts = []Layout{{"timeslice", "split"}, {"timeslice", "proxy"}, {"labels", "split"}, {"labels", "proxy"}}

func (l Layout) String() string {
	if l == NoGraph {
		return datastore.NoGraph
	}
	return l.Layout + "-" + l.State
}

// In returns the placement of the layout in a database.
func (l Layout) In(url string) datastore.Placement {
	if l == NoGraph {
		return datastore.Placement{Graph: datastore.NoGraph, Layout: "timeslice", State: "split"}
	}
	return datastore.Placement{Graph: url, Layout: l.Layout, State: l.State}
}

// Run runs every suite.
func (s Suite) Run(t *testing.T) {
	t.Run("worked", s.Worked)
	t.Run("histories", s.Histories)
	t.Run("faults", s.Faults)
	t.Run("sleepers", s.Sleepers)
}

// EachLayout runs a subtest per layout.
func (s Suite) EachLayout(t *testing.T, test func(*testing.T, Layout)) {
	layouts := s.Layouts
	if layouts == nil {
		layouts = Layouts
	}
	for _, layout := range layouts {
		t.Run(layout.String(), func(t *testing.T) { test(t, layout) })
	}
}

func (s Suite) orInMemory() Suite {
	if s.Table == nil {
		s.Table = func(*testing.T) datastore.Store { return new(memstore.Store) }
	}
	if s.Journal == nil {
		s.Journal = func(*testing.T) blob.Store { return new(blob.Memory) }
	}
	if s.Graph == nil {
		s.Graph = func(*testing.T) Opener { return InMemory(memgraph.New()) }
	}
	return s
}

// InMemory returns the opener of a database in memory.
func InMemory(db *memgraph.DB) Opener {
	return func(context.Context) (graphclient.Client, error) { return db, nil }
}
