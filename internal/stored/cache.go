package stored

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// readAhead is how many elements are read or numbered at a time.
const readAhead = 1024

// source reads one graph in batches, leaving out what is absent.
type source interface {
	nodesByID(ctx context.Context, ids []string) ([]graph.Node, error)
	edgesByID(ctx context.Context, ids []string) ([]graph.Edge, error)
	// adjacent takes Out or In.
	adjacent(ctx context.Context, ids []string, dir view.Direction, labels []string) ([]graph.Edge, error)
	scanNodes(ctx context.Context, yield func(graph.Node) bool) error
	scanEdges(ctx context.Context, yield func(graph.Edge) bool) error
}

// cache is a view.Graph and a view.Prefetcher over a source. A Ref is a position
// in it, so it keeps all that it has read, and serves one query.
type cache struct {
	// The read interface has no contexts, so the graph lives within this one.
	ctx    context.Context
	source source

	mu       sync.Mutex
	err      error
	nodes    []cachedNode
	edges    []cachedEdge
	nodeRefs map[string]view.Ref
	edgeRefs map[string]view.Ref
	hops     map[hopKind]map[view.Ref][]view.Hop
}

// absent stands for an id that was looked up and not found.
const absent = ^view.Ref(0)

type cachedNode struct {
	graph.Node
	loaded bool
}

type cachedEdge struct {
	id, label  string
	from, to   view.Ref
	properties graph.Properties
}

type hopKind struct {
	dir    view.Direction
	labels string
}

func newCache(ctx context.Context, s source) *cache {
	return &cache{ctx: ctx, source: s, nodeRefs: map[string]view.Ref{}, edgeRefs: map[string]view.Ref{}, hops: map[hopKind]map[view.Ref][]view.Hop{}}
}

func (c *cache) lock() (unlock func()) {
	c.mu.Lock()
	return c.mu.Unlock
}

func (c *cache) fail(err error) {
	if c.err == nil && err != nil {
		c.err = fmt.Errorf("read the graph database: %w", err)
	}
}

func (c *cache) Err() error {
	defer c.lock()()
	return c.err
}

func (c *cache) nodeRef(id string) view.Ref {
	ref, known := c.nodeRefs[id]
	if !known || ref == absent {
		ref = view.NodeRef(uint64(len(c.nodes)))
		c.nodes, c.nodeRefs[id] = append(c.nodes, cachedNode{Node: graph.Node{ID: id}}), ref
	}
	return ref
}

func (c *cache) keepNode(n graph.Node) view.Ref {
	ref := c.nodeRef(n.ID)
	c.nodes[ref.Number()] = cachedNode{n, true}
	return ref
}

func (c *cache) keepEdge(e graph.Edge) view.Ref {
	ref, known := c.edgeRefs[e.ID]
	if !known || ref == absent {
		ref = view.EdgeRef(uint64(len(c.edges)))
		c.edges, c.edgeRefs[e.ID] = append(c.edges, cachedEdge{e.ID, e.Label, c.nodeRef(e.From), c.nodeRef(e.To), e.Properties}), ref
	}
	return ref
}

// lookUp reads the elements whose ids were not asked for before.
func lookUp[E graph.Element](c *cache, ids []string, refs map[string]view.Ref, read func(context.Context, []string) ([]E, error), keep func(E) view.Ref) {
	var unknown []string
	for _, id := range ids {
		if _, known := refs[id]; !known {
			refs[id] = absent
			unknown = append(unknown, id)
		}
	}
	if len(unknown) > 0 && c.err == nil {
		found, err := read(c.ctx, unknown)
		c.fail(err)
		for _, element := range found {
			keep(element)
		}
	}
}

func (c *cache) PrefetchIDs(nodeIDs, edgeIDs []string) {
	defer c.lock()()
	lookUp(c, nodeIDs, c.nodeRefs, c.source.nodesByID, c.keepNode)
	lookUp(c, edgeIDs, c.edgeRefs, c.source.edgesByID, c.keepEdge)
}

func (c *cache) found(refs map[string]view.Ref, id string) (view.Ref, bool) {
	defer c.lock()()
	if ref := refs[id]; ref != absent && c.err == nil {
		return ref, true
	}
	return 0, false
}

func (c *cache) FindNode(id string) (view.Ref, bool) {
	c.PrefetchIDs([]string{id}, nil)
	return c.found(c.nodeRefs, id)
}

func (c *cache) FindEdge(id string) (view.Ref, bool) {
	c.PrefetchIDs(nil, []string{id})
	return c.found(c.edgeRefs, id)
}

// inBatches numbers what produce yields a batch ahead of passing it on, so that
// a later read of one element can bring its neighbours in the batch along.
func inBatches[In graph.Element | pushedItem, Out view.Ref | view.Item](c *cache, produce func(func(In) bool) error, keep func(In) Out, yield func(Out) bool) error {
	var batch []Out
	going := c.Err() == nil
	drain := func() {
		for i := 0; i < len(batch) && going; i++ {
			going = yield(batch[i]) && c.Err() == nil
		}
		batch = batch[:0]
	}
	if !going {
		return c.Err()
	}
	err := produce(func(element In) bool {
		c.mu.Lock()
		batch = append(batch, keep(element))
		c.mu.Unlock()
		if len(batch) == readAhead {
			drain()
		}
		return going
	})
	if err == nil {
		drain()
	}
	defer c.lock()()
	c.fail(err)
	return c.err
}

func scan[E graph.Element](c *cache, read func(context.Context, func(E) bool) error, keep func(E) view.Ref) iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		_ = inBatches(c, func(yield func(E) bool) error { return read(c.ctx, yield) }, keep, yield) // Err reports it.
	}
}

func (c *cache) Nodes() iter.Seq[view.Ref] { return scan(c, c.source.scanNodes, c.keepNode) }
func (c *cache) Edges() iter.Seq[view.Ref] { return scan(c, c.source.scanEdges, c.keepEdge) }

func (c *cache) PrefetchContent(elements []view.Ref) {
	defer c.lock()()
	c.load(elements)
}

func (c *cache) load(elements []view.Ref) {
	if c.err != nil {
		return
	}
	var ids []string
	for _, ref := range elements {
		if !ref.IsEdge() && !c.nodes[ref.Number()].loaded {
			ids = append(ids, c.nodes[ref.Number()].ID)
		}
	}
	if len(ids) == 0 {
		return
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	found, err := c.source.nodesByID(c.ctx, ids)
	c.fail(err)
	for _, n := range found {
		c.keepNode(n)
	}
	for _, id := range ids {
		if !c.nodes[c.nodeRefs[id].Number()].loaded {
			c.fail(fmt.Errorf("%w: node %q is gone", ErrNotHeld, id))
		}
	}
}

// content returns an element's label and properties.
func (c *cache) content(element view.Ref) (string, graph.Properties) {
	defer c.lock()()
	n := element.Number()
	if c.err == nil && !element.IsEdge() && !c.nodes[n].loaded {
		var ahead []view.Ref
		for i := n; i < min(n+readAhead, uint64(len(c.nodes))); i++ {
			ahead = append(ahead, view.NodeRef(i))
		}
		c.load(ahead)
	}
	switch {
	case c.err != nil:
		return "", graph.Properties{}
	case element.IsEdge():
		return c.edges[n].label, c.edges[n].properties
	default:
		return c.nodes[n].Label, c.nodes[n].Properties
	}
}

func (c *cache) Label(element view.Ref) string {
	label, _ := c.content(element)
	return label
}

func (c *cache) Properties(element view.Ref) graph.Properties {
	_, properties := c.content(element)
	return properties
}

func (c *cache) Property(element view.Ref, key string) graph.Value {
	return c.Properties(element).Get(key)
}

func (c *cache) ID(element view.Ref) string {
	defer c.lock()()
	switch {
	case c.err != nil:
		return ""
	case element.IsEdge():
		return c.edges[element.Number()].id
	default:
		return c.nodes[element.Number()].ID
	}
}

func (c *cache) Ends(edge view.Ref) (from, to view.Ref) {
	defer c.lock()()
	if c.err != nil {
		return 0, 0
	}
	return c.edges[edge.Number()].from, c.edges[edge.Number()].to
}
