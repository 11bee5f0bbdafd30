package stored

import (
	"context"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/versioning"
	"github.com/graphver/graphver/internal/view"
)

// chunkSize is the most elements that one read and the write after it deal with.
const chunkSize = 20_000

// reconciler makes a span show the new side of the changes it is given. Nodes
// must come before the edges that need them.
type reconciler struct {
	*session
	span versioning.Span
	// sink takes each mutation, which may be empty.
	sink func(context.Context, graphclient.Mutation) error
	// sweeps says that vertices may lose their last edge, and must then go.
	sweeps bool
	// distrusts says that edges may be stored anywhere, not just where the old side
	// of their change is.
	distrusts bool

	nodes   []delta.NodeChange
	lookups []graphclient.EdgeLookup
	wanted  []wantedEdge
	loose   []string
}

// wantedEdge is the plain edge that should be stored under a key, or none.
type wantedEdge struct {
	key   string
	plain graph.Edge
}

func (r *reconciler) run(ctx context.Context, d *delta.Delta) error {
	for c := range d.Nodes.All() {
		if err := r.node(ctx, c); err != nil {
			return err
		}
	}
	for c := range d.Edges.All() {
		if err := r.edge(ctx, r.model.Plain(c.Old), r.model.Plain(c.New)); err != nil {
			return err
		}
	}
	return r.flush(ctx, true)
}

func (r *reconciler) node(ctx context.Context, c delta.NodeChange) error {
	r.nodes = append(r.nodes, c)
	return r.flushIfFull(ctx)
}

func (r *reconciler) edge(ctx context.Context, before, after graph.Edge) error {
	key := max(before.ID, after.ID)
	r.wanted = append(r.wanted, wantedEdge{key, after})
	if before.ID != "" {
		r.lookups = append(r.lookups, graphclient.EdgeLookup{Key: key, From: before.From})
	}
	if after.ID != "" && after.From != before.From {
		r.lookups = append(r.lookups, graphclient.EdgeLookup{Key: key, From: after.From})
	}
	return r.flushIfFull(ctx)
}

func (r *reconciler) flushIfFull(ctx context.Context) error {
	if len(r.nodes)+len(r.wanted) < chunkSize {
		return nil
	}
	return r.flush(ctx, false)
}

func (r *reconciler) flush(ctx context.Context, last bool) error {
	var m graphclient.Mutation
	if err := r.planNodes(ctx, &m); err != nil {
		return err
	}
	if r.distrusts {
		for i, lookup := range r.lookups {
			r.lookups[i] = graphclient.EdgeLookup{Key: lookup.Key}
		}
	}
	stored, err := r.edges(ctx, r.lookups)
	if err != nil {
		return err
	}
	copies := make(map[string][]graphclient.Edge, len(r.wanted))
	for _, e := range stored {
		copies[e.Key] = append(copies[e.Key], e)
	}
	for _, want := range r.wanted {
		r.scheme.Set(&m, r.span, copies[want.key], want.plain)
	}
	if last {
		slices.Sort(r.loose)
		m.DropVertices = slices.Compact(r.loose)
	}
	r.nodes, r.lookups, r.wanted = r.nodes[:0], r.lookups[:0], r.wanted[:0]
	return r.sink(ctx, m)
}

// planNodes puts the vertices that the waiting nodes lack, and queues their ties.
func (r *reconciler) planNodes(ctx context.Context, m *graphclient.Mutation) error {
	var ids []string
	for _, c := range r.nodes {
		if c.New.ID != "" {
			ids = append(ids, r.vertexIDs(c.New)...)
		}
	}
	stored, err := r.vertices(ctx, ids)
	if err != nil {
		return err
	}
	for _, c := range r.nodes {
		needed := r.neededVertices(c.New, stored)
		for _, v := range needed {
			have, exists := stored[v.ID]
			if exists && have.Label != v.Label {
				if err := r.relabel(ctx, v); err != nil {
					return err
				}
			} else if have != v {
				m.PutVertices = append(m.PutVertices, v)
			}
		}
		r.queueTies(max(c.Old.ID, c.New.ID), needed)
		r.loosen(c.Old, needed)
	}
	return nil
}

// vertexIDs returns every vertex that a node with this content may have.
func (s *Store) vertexIDs(n graph.Node) []string {
	ids := s.model.StateIDs(n)
	for _, anchor := range s.model.Anchors(n.ID) {
		ids = append(ids, anchor.ID)
	}
	return ids
}

// neededVertices returns a node's state vertex and then its anchors. The state
// has its preferred id unless another version's state holds that, or this
// content is already stored under its own.
func (s *Store) neededVertices(n graph.Node, stored map[string]graphclient.Vertex) []graphclient.Vertex {
	if n.ID == "" {
		return nil
	}
	ids := s.model.StateIDs(n)
	state, byContent := s.model.State(n, ids[0]), ids[len(ids)-1]
	holder, taken := stored[state.ID]
	if _, known := stored[byContent]; known || taken && holder != state {
		state.ID = byContent
	}
	return append([]graphclient.Vertex{state}, s.model.Anchors(n.ID)...)
}

func (r *reconciler) queueTies(nodeID string, needed []graphclient.Vertex) {
	lookups := r.tieLookups(nodeID)
	r.lookups = append(r.lookups, lookups...)
	ties := make([]graph.Edge, len(lookups))
	if len(needed) > 0 {
		ties = r.model.Ties(nodeID, needed[0].ID)
	}
	for i, tie := range ties {
		r.wanted = append(r.wanted, wantedEdge{lookups[i].Key, tie})
	}
}

// loosen notes the vertices that an old node may leave behind. They follow from
// the change and not from the ties, which a broken-off try may have dropped.
func (r *reconciler) loosen(old graph.Node, needed []graphclient.Vertex) {
	if !r.sweeps || old.ID == "" {
		return
	}
	for _, id := range r.vertexIDs(old) {
		if !slices.ContainsFunc(needed, func(v graphclient.Vertex) bool { return v.ID == id }) {
			r.loose = append(r.loose, id)
		}
	}
}

// relabel mends a vertex whose label was damaged. No database can change a
// label, so the vertex is made anew, with the edges of every version.
func (r *reconciler) relabel(ctx context.Context, v graphclient.Vertex) error {
	edges, err := r.reader.Adjacent(ctx, []string{v.ID}, view.Both, graphclient.EdgeFilter{})
	if err != nil {
		return err
	}
	if err := r.sink(ctx, graphclient.Mutation{DropEdges: edges, DropVertices: []string{v.ID}}); err != nil {
		return err
	}
	return r.sink(ctx, graphclient.Mutation{PutVertices: []graphclient.Vertex{v}, PutEdges: edges})
}
