package cypher

import (
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// action changes the graph for one row.
type action func(x *state, r row)

func (c *compiler) update(clause syntax.Clause, isSubquery bool) {
	if isSubquery {
		syntax.Fail(clause.Position(), invalidComposition, "a subquery cannot have %s", clause.Keyword())
	}
	if !c.writable {
		syntax.Fail(clause.Position(), readOnly, "%s", clause.Keyword())
	}
	c.updates = true
	var actions []action
	switch clause := clause.(type) {
	case *syntax.Merge:
		c.merge(clause)
		return
	case *syntax.Create:
		for _, p := range clause.Patterns {
			actions = append(actions, c.create(p))
		}
	case *syntax.Set:
		actions = c.assignments(clause.Assignments)
	case *syntax.Delete:
		for _, target := range clause.Targets {
			actions = append(actions, c.delete(target, clause.Detach))
		}
	}
	c.emit(clause.Keyword(), eager(func(x *state, r row, keep func(row)) {
		perform(x, r, actions)
		keep(r)
	}))
}

func perform(x *state, r row, actions []action) {
	for i := 0; i < len(actions) && x.Tick(); i++ {
		actions[i](x, r)
	}
}

// eager opens an updating clause. It takes all its rows before it changes
// anything, and makes all its changes before it passes a row on, so the clauses
// before it see none of them and those after it see all.
func eager(apply func(x *state, r row, keep func(row))) opener {
	return func(x *state, next query.Sink) query.Sink {
		var in []row
		var held holding
		return &sink{next: next, push: func(r row) bool {
			in = append(in, held.keep(x, r))
			return x.Tick()
		}, flush: func() {
			out := make([]row, 0, len(in))
			for i := 0; i < len(in) && x.Tick(); i++ {
				apply(x, in[i], func(r row) { out = append(out, r) })
			}
			in = nil
			pushAll(x, next, out)
			held.release(x)
		}}
	}
}

// deletion is a node that was deleted without its relationships, which must be gone by the end.
type deletion struct {
	node view.Ref
	at   syntax.Pos
}

// finishUpdates ends a plan that writes.
func finishUpdates(hasResults bool) opener {
	return func(x *state, next query.Sink) query.Sink {
		results := query.Each(next, func(t query.Traverser) bool { return !hasResults || next.Push(t) })
		return &checkedSink{results, x}
	}
}

type checkedSink struct {
	query.Sink
	x *state
}

func (s *checkedSink) Flush() {
	for _, d := range s.x.deleted {
		if len(s.x.Graph.AppendHops(nil, d.node, view.Both, nil)) > 0 {
			s.x.fail(d.at, "DeleteConnectedNode", "this node still has relationships; delete them too, or use DETACH DELETE")
		}
	}
	s.Sink.Flush()
}

// check fails the run with the Mutator's error, if there is one.
func (x *state) check(err error, at syntax.Pos) {
	if err != nil {
		x.fail(at, "UpdateRefused", "%v", err)
	}
}

func (c *compiler) delete(target *syntax.Expr, detach bool) action {
	const deletable = anElement | aPath
	if target.Op == syntax.HasLabels {
		syntax.Fail(target.Pos, "InvalidDelete", "DELETE does not take labels; use REMOVE")
	}
	doomed := c.expr(target).require(deletable, "DELETE")
	return func(x *state, r row) {
		v := doomed.eval(x, r)
		if !x.is(v, deletable, target.Pos, "DELETE") {
			return
		}
		for _, ref := range v.AppendRefs(nil) {
			switch {
			case ref.IsEdge() || x.mutator.Deleted(ref) && !detach:
			case detach:
				for _, hop := range x.Graph.AppendHops(nil, ref, view.Both, nil) {
					x.check(x.mutator.Delete(hop.Edge), target.Pos)
				}
			default:
				x.deleted = append(x.deleted, deletion{ref, target.Pos})
			}
			x.check(x.mutator.Delete(ref), target.Pos)
		}
	}
}

func (c *compiler) assignments(written []syntax.Assignment) (actions []action) {
	for _, a := range written {
		allowed, change := anElement, c.change(a)
		if a.Labels != nil {
			allowed = aNode
		}
		target := c.expr(a.Target).require(allowed, "this update")
		actions = append(actions, func(x *state, r row) {
			if v := target.eval(x, r); x.is(v, allowed, target.at, "this update") && x.live(v.Ref(), target.at) {
				change(x, r, v.Ref())
			}
		})
	}
	return actions
}

// change compiles what an assignment does to its target.
func (c *compiler) change(a syntax.Assignment) func(x *state, r row, target view.Ref) {
	at := a.Target.Pos
	if a.Labels != nil {
		named := nodeLabels(at, a.Labels)
		return func(x *state, _ row, node view.Ref) {
			labels := splitLabels(append([]string{x.Graph.Label(node)}, named...)...)
			if a.Kind == syntax.RemoveLabels {
				labels = slices.DeleteFunc(labels, func(label string) bool { return slices.Contains(named, label) })
			}
			x.check(x.mutator.SetLabels(node, labels), at)
		}
	}
	source := c.expr(a.Value)
	if a.Kind == syntax.SetProperty {
		return func(x *state, r row, target view.Ref) {
			x.check(x.mutator.SetProperty(target, a.Key, x.storable(source.eval(x, r), source.at)), at)
		}
	}
	source.require(mapLike, "SET")
	return func(x *state, r row, target view.Ref) {
		changes := x.storableMap(source.eval(x, r), source.at)
		if a.Kind == syntax.SetProperties {
			for key := range x.Graph.Properties(target).All() {
				if !slices.ContainsFunc(changes, func(p graph.Property) bool { return p.Key == key }) {
					changes = append(changes, graph.Property{Key: key})
				}
			}
		}
		for _, p := range changes {
			x.check(x.mutator.SetProperty(target, p.Key, p.Value), at)
		}
	}
}

func (x *state) storable(v value, at syntax.Pos) graph.Value {
	stored, ok := v.Storable()
	if !ok {
		x.fail(at, "InvalidPropertyType", "a property holds a scalar or a list of scalars, and cannot hold this %s", v.Kind())
	}
	return stored
}

// storableMap returns the entries of a map or the properties of an element, nulls included.
func (x *state) storableMap(v value, at syntax.Pos) (properties []graph.Property) {
	if kindOf(v)&mapLike == 0 {
		x.fail(at, invalidType, mismatch, "a set of properties", mapLike, kindOf(v))
		return nil
	}
	for key, item := range x.properties(v, at).Entries() {
		properties = append(properties, graph.Property{Key: key.Text(), Value: x.storable(item, at)})
	}
	return properties
}
