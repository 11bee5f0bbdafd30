package replica

import (
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/engine"
)

// Version is one readable version. Its graph stays valid for as long as it is
// held, and is freed once it is retired and the last holder has let go.
type Version struct {
	datastore.Entry
	Graph *engine.Snapshot
}

// State is what a replica holds at one moment. It never changes.
type State struct {
	// Table is the version table as last read. It may list versions that are still loading.
	Table datastore.Table
	// Position is the head that is served, with the last revision followed in full.
	Position api.Position

	held     map[graph.Version]Version
	loaded   bool // Position has been true of the table at some time
	complete bool // every readable version is held
	replaced chan struct{}
}

func unloadedState() *State {
	return &State{Position: api.Position{Head: api.NoHead}, replaced: make(chan struct{})}
}

// Replaced is closed when the replica has a later State.
func (s *State) Replaced() <-chan struct{} { return s.replaced }

// Loaded reports whether the replica has ever caught up with the table.
func (s *State) Loaded() bool { return s.loaded }

// Head returns the version that is served as the head.
func (s *State) Head() (Version, bool) { return s.Held(s.Position.Head) }

// Held returns a version that is in memory.
func (s *State) Held(v graph.Version) (Version, bool) {
	version, ok := s.held[v]
	return version, ok
}

// Versions lists those in memory, in ascending order.
func (s *State) Versions() []graph.Version {
	return append([]graph.Version{}, slices.Sorted(maps.Keys(s.held))...)
}

// Latest returns the head in the table, which the served head trails during a load.
func (s *State) Latest() graph.Version {
	if head, ok := s.Table.Head(); ok {
		return head.Version
	}
	return api.NoHead
}

// Lag counts the published versions above the served head.
func (s *State) Lag() int {
	lag := 0
	for _, e := range slices.Backward(s.Table.Entries) {
		if e.Version <= s.Position.Head {
			break
		}
		if e.Status == graph.Active || e.Status == graph.Deleted {
			lag++
		}
	}
	return lag
}

func (s *State) damaged() bool {
	for _, v := range s.held {
		if v.Graph.Err() != nil {
			return true
		}
	}
	return false
}

// after returns the state for a table, with those of its versions that are built.
func (s *State) after(table datastore.Table, mirror Mirror) *State {
	next := unloadedState()
	next.Table, next.held, next.complete = table, map[graph.Version]Version{}, true
	for _, e := range table.Readable() {
		snapshot, built := mirror.Snapshot(e.Version)
		if !built {
			snapshot = s.held[e.Version].Graph
		}
		if snapshot == nil || snapshot.Summary() != e.Summary {
			next.complete = false
			continue
		}
		next.held[e.Version] = Version{e, snapshot}
		if e.Status == graph.Active {
			next.Position.Head = e.Version
		}
	}
	if next.Position.Head == next.Latest() {
		next.Position.Revision, next.loaded = table.Revision, true
		return next
	}
	next.Position.Revision, next.loaded = s.Position.Revision, s.loaded
	// Retention may retire the head before its successor is built. It is then
	// still the best answer, unlike one that was rolled back.
	if old, ok := s.Head(); ok && old.Version > next.Position.Head {
		if e, _ := table.Entry(old.Version); e.Status == graph.Deleted {
			next.held[old.Version], next.Position.Head = old, old.Version
		}
	}
	return next
}
