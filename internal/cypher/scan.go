package cypher

import (
	"iter"
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// source yields the elements that a search starts from.
type source func(x *state, r row) iter.Seq[view.Ref]

// find binds a node that no relationship leads to.
func (m *matcher) find(node element) {
	way, hints := m.cheapestWay(node)
	text, from := "Scan ("+display(node.name)+")", source(func(x *state, _ row) iter.Seq[view.Ref] { return x.Graph.Nodes() })
	switch way {
	case byBinding:
		return
	case byIdentity, byID:
		m.findNamed(&hints[0], aNode)
		m.bind(node.slot)
		return
	case byProperty:
		text, from = "Look up ("+display(node.name)+") by "+hints[0].text, hints[0].nodesWithProperty
	}
	op := m.emit(text, scan(node.slot, from))
	if len(m.operators) == 2 && m.operators[0].(*operator).translate != nil {
		m.offerToDatabase(op, node.slot, hints)
	}
	m.bind(node.slot)
}

func scan(slot int, from source) opener {
	return eachRow(func(x *state, r row, next query.Sink) bool {
		for ref := range from(x, r) {
			if r[slot] = query.Element(ref); !x.Tick() || !push(next, r) {
				return false
			}
		}
		return !x.Failed()
	})
}

// offerToDatabase lets a database run the scan that starts a query. Its results come with no row.
func (m *matcher) offerToDatabase(scan *operator, slot int, hints []hint) {
	scan.translate = func(x *state) ([]traversal.Step, bool) {
		steps := []traversal.Step{{Kind: traversal.V}}
		for _, h := range hints {
			steps = append(steps, h.steps(x)...)
		}
		return steps, len(steps) > 1
	}
	m.emit("", func(x *state, next query.Sink) query.Sink {
		r := make(row, x.width)
		return query.Each(next, func(t query.Traverser) bool {
			if t.Row != nil {
				return next.Push(t)
			}
			r[slot] = t.Value
			return push(next, r)
		})
	})
}

// findNamed binds the nodes or the edges that a hint gives, or gives the ids of.
func (m *matcher) findNamed(h *hint, kind kinds) {
	open := scan(h.slot, func(x *state, r row) iter.Seq[view.Ref] {
		candidates := h.candidates(x, r)
		return func(yield func(view.Ref) bool) {
			for _, v := range candidates {
				if ref, found := x.named(v, h, kind); found && !yield(ref) {
					return
				}
			}
		}
	})
	m.emit("Seek "+h.text, func(x *state, next query.Sink) query.Sink {
		seek := open(x, next)
		if h.way != byID {
			return seek
		}
		return batched(x, seek, func(p view.Prefetcher, batch []query.Traverser) {
			var ids []value
			for _, t := range batch {
				ids = append(ids, h.candidates(x, t.Row)...)
			}
			prefetchIDs(p, ids, kind)
		})
	})
}

func prefetchIDs(p view.Prefetcher, candidates []value, kind kinds) {
	var ids []string
	for _, v := range candidates {
		if v.Kind() == query.KindText {
			ids = append(ids, v.Text())
		}
	}
	if kind == aNode {
		p.PrefetchIDs(ids, nil)
	} else {
		p.PrefetchIDs(nil, ids)
	}
}

func (x *state) named(v value, h *hint, kind kinds) (view.Ref, bool) {
	switch {
	case h.way == byIdentity:
		return v.Ref(), kindOf(v) == kind && (x.mutator == nil || !x.mutator.Deleted(v.Ref()))
	case v.Kind() == query.KindInt:
		x.fail(h.operand.at, invalidType, numericID)
		return 0, false
	case v.Kind() != query.KindText:
		return 0, false
	case kind == aNode:
		return x.Graph.FindNode(v.Text())
	default:
		return x.Graph.FindEdge(v.Text())
	}
}

// nodesWithProperty uses the graph's index. Without one it yields every node
// the first time, and from the second on uses an index made for the run.
func (h *hint) nodesWithProperty(x *state, r row) iter.Seq[view.Ref] {
	candidates := slices.DeleteFunc(h.candidates(x, r), value.IsNull)
	indexer, indexed := x.Graph.(view.Indexer)
	// In a list, an index would not take 1 for 1.0.
	if indexed && !slices.ContainsFunc(candidates, func(v value) bool { return kindOf(v)&(aText|aNumber|aBool|aTime) == 0 }) {
		return concat(candidates, func(v value) iter.Seq[view.Ref] {
			scalar, _ := v.Storable()
			return indexer.NodesWith(h.key, scalar)
		})
	}
	if index := x.adHocIndex(h.key); index != nil {
		return concat(candidates, func(v value) iter.Seq[view.Ref] { return slices.Values(index[string(appendIdentity(nil, v))]) })
	}
	return x.Graph.Nodes()
}

func concat(candidates []value, matching func(value) iter.Seq[view.Ref]) iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for _, v := range candidates {
			for ref := range matching(v) {
				if !yield(ref) {
					return
				}
			}
		}
	}
}

// adHocIndex holds nodes by the identity of one property's value.
type adHocIndex map[string][]view.Ref

// adHocIndex returns nil when it is first asked for a key, and always if the graph can change.
func (x *state) adHocIndex(key string) adHocIndex {
	index, askedBefore := x.indexes[key]
	if index != nil || x.updates {
		return index
	}
	if askedBefore {
		index = x.buildIndex(key)
	} else if x.indexes == nil {
		x.indexes = map[string]adHocIndex{}
	}
	x.indexes[key] = index
	return index
}

func (x *state) buildIndex(key string) adHocIndex {
	index := adHocIndex{}
	add := query.Batch(x.Run, query.SinkFunc(func(t query.Traverser) bool {
		v := x.Graph.Property(t.Value.Ref(), key)
		if v.IsNull() {
			return x.Tick()
		}
		identity := string(appendIdentity(nil, query.Stored(v)))
		index[identity] = append(index[identity], t.Value.Ref())
		return x.Tick() && x.Charge(valueSize+int64(len(identity)))
	}), query.PrefetchContent)
	for node := range x.Graph.Nodes() {
		if !add.Push(query.Traverser{Value: query.Element(node)}) {
			break
		}
	}
	add.Flush()
	return index
}
