package stored

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/versioning"
	"github.com/graphver/graphver/internal/view"
)

// View is one version as the user's own graph: a view.Graph, a view.Prefetcher
// and a view.Pusher. It keeps what it has read, so it is meant for one query.
type View struct {
	*cache
	slot slotSource
}

// View opens a slot, which can be read until ctx ends. It wraps ErrNotHeld if the
// slot is not marked as whole. Call Confirm before trusting what was read.
func (s *Store) View(ctx context.Context, slot Slot) (*View, error) {
	session, err := s.open(ctx, slot)
	if err == nil {
		if _, _, err = session.marked(s.markName(slot)); err == nil && !session.holds(slot) {
			err = ErrNotHeld
		}
		if err == nil {
			source := slotSource{session, slot}
			return &View{newCache(ctx, source), source}, nil
		}
		err = errors.Join(err, session.reader.Close())
	}
	return nil, fmt.Errorf("open %s: %w", slot, err)
}

// Confirm wraps ErrNotHeld unless the slot has been whole since it was opened.
func (v *View) Confirm(ctx context.Context) error {
	marks, err := v.slot.reader.Marks(ctx)
	if name := v.slot.markName(v.slot.Slot); err == nil && marks[name] != v.slot.marks[name] {
		err = ErrNotHeld
	}
	if err != nil {
		return fmt.Errorf("finish reading %s: %w", v.slot.Slot, err)
	}
	return nil
}

// Close releases the connection.
func (v *View) Close() error { return v.slot.reader.Close() }

// slotSource reads the user's graph out of one slot.
type slotSource struct {
	*session
	Slot
}

// stateID returns the state vertex that e leads to, if e is the first tie of a
// node in the slot.
func (s slotSource) stateID(e graphclient.Edge) (string, bool) {
	tie, ok := s.model.AsTie(s.scheme.Plain(e))
	return tie.StateID, ok && tie.Index == 0 && versioning.Shows(s.scheme, e, s.Slot)
}

// userEdge returns the edge of the user's that e stands for in the slot, if any.
func (s slotSource) userEdge(e graphclient.Edge) (graph.Edge, bool) {
	plain := s.scheme.Plain(e)
	if _, isTie := s.model.AsTie(plain); isTie || !versioning.Shows(s.scheme, e, s.Slot) {
		return graph.Edge{}, false
	}
	return s.model.Edge(plain), true
}

func (s slotSource) userEdges(stored []graphclient.Edge, err error) ([]graph.Edge, error) {
	var edges []graph.Edge
	for _, e := range stored {
		if edge, ok := s.userEdge(e); ok {
			edges = append(edges, edge)
		}
	}
	return edges, err
}

func (s slotSource) states(ctx context.Context, ids []string) ([]graph.Node, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	nodes, err := s.reader.Vertices(ctx, ids)
	if err == nil && len(nodes) < len(ids) {
		err = fmt.Errorf("%w: the state of a node is gone", ErrNotHeld)
	}
	for i, state := range nodes {
		nodes[i] = s.model.Node(state)
	}
	return nodes, err
}

func (s slotSource) nodesByID(ctx context.Context, ids []string) ([]graph.Node, error) {
	lookups := make([]graphclient.EdgeLookup, 0, len(ids))
	for _, id := range ids {
		if id != "" {
			lookups = append(lookups, s.tieLookups(id)[0])
		}
	}
	ties, err := s.edges(ctx, lookups)
	if err != nil {
		return nil, err
	}
	var stateIDs []string
	for _, e := range ties {
		if id, ok := s.stateID(e); ok {
			stateIDs = append(stateIDs, id)
		}
	}
	return s.states(ctx, stateIDs)
}

func (s slotSource) edgesByID(ctx context.Context, ids []string) ([]graph.Edge, error) {
	lookups := make([]graphclient.EdgeLookup, 0, len(ids))
	for _, id := range ids {
		if id != "" {
			lookups = append(lookups, graphclient.EdgeLookup{Key: s.model.EdgeKey(id)})
		}
	}
	return s.userEdges(s.edges(ctx, lookups))
}

func (s slotSource) adjacent(ctx context.Context, ids []string, dir view.Direction, labels []string) ([]graph.Edge, error) {
	anchor := s.model.Exit
	if dir == view.In {
		anchor = s.model.Entry
	}
	return s.userEdges(s.reader.Adjacent(ctx, mapped(ids, anchor), dir, s.scheme.Filter(s.Slot, mapped(labels, s.model.PlainLabel))))
}

func mapped(names []string, rename func(string) string) []string {
	renamed := make([]string, len(names))
	for i, name := range names {
		renamed[i] = rename(name)
	}
	return renamed
}

func (s slotSource) scanNodes(ctx context.Context, yield func(graph.Node) bool) error {
	var stateIDs []string
	var readErr error
	going := true
	flush := func() {
		var nodes []graph.Node
		nodes, readErr = s.states(ctx, stateIDs)
		stateIDs, going = stateIDs[:0], readErr == nil
		for i := 0; i < len(nodes) && going; i++ {
			going = yield(nodes[i])
		}
	}
	err := s.reader.ScanEdges(ctx, s.scheme.Filter(s.Slot, []string{s.model.TieLabel()}), func(e graphclient.Edge) bool {
		if id, ok := s.stateID(e); ok {
			if stateIDs = append(stateIDs, id); len(stateIDs) == 4*readAhead {
				flush()
			}
		}
		return going
	})
	if err == nil && going {
		flush()
	}
	return errors.Join(err, readErr)
}

func (s slotSource) scanEdges(ctx context.Context, yield func(graph.Edge) bool) error {
	return s.reader.ScanEdges(ctx, s.scheme.Filter(s.Slot, nil), func(e graphclient.Edge) bool {
		edge, ok := s.userEdge(e)
		return !ok || yield(edge)
	})
}
