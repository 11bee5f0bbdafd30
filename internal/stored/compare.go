package stored

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/proxynodes"
	"github.com/graphver/graphver/internal/versioning"
	"github.com/graphver/graphver/internal/view"
)

// Difference is one way in which a slot is not what it should be.
type Difference struct {
	// Kind is "node" or "edge" for an element of the user's, "stored" for a vertex
	// or edge that the database cannot read, and "mark" for the slot's mark.
	Kind    string `json:"kind"`
	ID      string `json:"id"`
	Problem string `json:"problem"`
}

// String is the difference as a sentence.
func (d Difference) String() string {
	if d.Kind == "stored" {
		return fmt.Sprintf("stored element %q %s", d.ID, d.Problem)
	}
	return fmt.Sprintf("%s %q %s", d.Kind, d.ID, d.Problem)
}

const (
	isMissing   = "is missing"
	isExtra     = "should not be there"
	isDifferent = "differs"
)

// Compare scans the database and names the elements in which a slot differs from
// want. It changes nothing.
func (s *Store) Compare(ctx context.Context, slot Slot, want view.Graph) (found []Difference, err error) {
	err = s.within(ctx, "compare "+slot.String()+" with the graph database", []Slot{slot}, func(s *session) (err error) {
		if found, err = s.audit(ctx); err != nil {
			return err
		}
		c, err := s.compare(ctx, slot.Alone(), want)
		if err == nil {
			found = append(found, c.differences(slot)...)
		} else if len(found) > 0 && ctx.Err() == nil && want.Err() == nil {
			return nil // The flaws say why the scan could not go on.
		}
		return err
	})
	return found, err
}

func (s *session) audit(ctx context.Context) (found []Difference, err error) {
	auditor, ok := s.client.(graphclient.Auditor)
	if !ok {
		return nil, nil
	}
	flaws, err := auditor.Audit(ctx)
	for _, flaw := range flaws {
		found = append(found, Difference{"stored", flaw.ID, flaw.Problem})
	}
	return found, err
}

// comparison holds the problem of each node, by id, and of each edge, by key.
type comparison struct {
	*session
	want         view.Graph
	nodes, edges map[string]string

	ties map[string][]graph.Edge
	seen map[view.Ref]bool
}

func (s *session) compare(ctx context.Context, span versioning.Span, want view.Graph) (*comparison, error) {
	c := &comparison{s, want, map[string]string{}, map[string]string{}, map[string][]graph.Edge{}, map[view.Ref]bool{}}
	vertices, err := s.allVertices(ctx)
	if err != nil {
		return nil, err
	}
	// No filter: one that the database applied would hide a damaged edge.
	err = s.reader.ScanEdges(ctx, graphclient.EdgeFilter{}, func(e graphclient.Edge) bool {
		if some, all := s.scheme.Shown(e, span); some {
			c.storedEdge(s.scheme.Plain(e), all)
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	for ref := range want.Edges() {
		if !c.seen[ref] {
			c.edges[s.model.EdgeKey(want.ID(ref))] = isMissing
		}
	}
	for ref := range want.Nodes() {
		c.wantedNode(view.Node(want, ref), vertices)
	}
	for id := range c.ties {
		c.nodes[id] = isExtra
	}
	return c, want.Err()
}

// asTie is like Model.AsTie, but takes an edge with a key that we never write
// for a stray edge of the user's.
func (c *comparison) asTie(plain graph.Edge) (proxynodes.Tie, bool) {
	tie, ok := c.model.AsTie(plain)
	return tie, ok && tie.NodeID != "" && c.model.Ties(tie.NodeID, "")[tie.Index].ID == plain.ID
}

func (c *comparison) wantedEdge(key string) (view.Ref, graph.Edge) {
	id := c.model.EdgeID(key)
	if ref, ok := c.want.FindEdge(id); ok && c.model.EdgeKey(id) == key {
		return ref, c.model.Plain(view.Edge(c.want, ref))
	}
	return 0, graph.Edge{}
}

func (c *comparison) storedEdge(plain graph.Edge, whole bool) {
	if tie, ok := c.asTie(plain); ok {
		c.ties[tie.NodeID] = append(c.ties[tie.NodeID], plain)
		if !whole {
			c.nodes[tie.NodeID] = isDifferent
		}
		return
	}
	ref, wanted := c.wantedEdge(plain.ID)
	switch {
	case wanted.ID == "":
		c.edges[plain.ID] = isExtra
		return
	case c.seen[ref]:
		c.edges[plain.ID] = "is there more than once"
	case wanted != plain || !whole:
		c.edges[plain.ID] = isDifferent
	}
	c.seen[ref] = true
}

func (c *comparison) wantedNode(n graph.Node, vertices map[string]graphclient.Vertex) {
	ties := c.ties[n.ID]
	delete(c.ties, n.ID)
	if len(ties) == 0 {
		c.nodes[n.ID] = isMissing
		return
	}
	tie, _ := c.model.AsTie(ties[0])
	right := len(ties) == c.model.TieCount() && slices.Contains(c.model.StateIDs(n), tie.StateID) &&
		vertices[tie.StateID] == c.model.State(n, tie.StateID)
	for _, wanted := range c.model.Ties(n.ID, tie.StateID) {
		right = right && slices.Contains(ties, wanted)
	}
	for _, anchor := range c.model.Anchors(n.ID) {
		right = right && vertices[anchor.ID] == anchor
	}
	if !right {
		c.nodes[n.ID] = isDifferent
	}
}

// differences lists the nodes, then the edges, each by id, and then the mark.
func (c *comparison) differences(slot Slot) (found []Difference) {
	for id, problem := range c.nodes {
		found = append(found, Difference{"node", id, problem})
	}
	for key, problem := range c.edges {
		found = append(found, Difference{"edge", c.model.EdgeID(key), problem})
	}
	slices.SortFunc(found, func(a, b Difference) int { return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.ID, b.ID)) })
	if !c.holds(slot) {
		found = append(found, Difference{"mark", c.markName(slot), "does not say that " + slot.String() + " is whole"})
	}
	return found
}
