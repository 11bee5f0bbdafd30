package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
)

func lowerAs(c *chain, s call) {
	labels := c.names(s, s.Args)
	if !c.labels && !c.paths {
		return
	}
	c.add(s, filters, func(_ *query.Run, next sink) sink {
		return query.Each(next, func(t traverser) bool { return next.Push(c.named(t, labels...)) })
	})
}

// named labels the traverser's value. Unless the query reads whole paths, a
// trail holds only such values.
func (l *lowerer) named(t traverser, labels ...string) traverser {
	before := t.Trail
	if head := t.Trail; l.paths && head != nil {
		added := slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return slices.Contains(head.Labels, label) })
		before, labels = head.Before, slices.Concat(head.Labels, added)
	}
	t.Trail = before.Then(t.Value, labels)
	return t
}

const popLast = "last"

// scoped looks a key up where Gremlin does: in the traverser's value if that is
// a map, then among the side effects, then among the labels on its path.
func (l *lowerer) scoped(run *query.Run, t traverser, pop string, key value) (value, bool) {
	if t.Value.Kind() == query.KindMap {
		if v, found := t.Value.Get(key); found {
			return v, true
		}
	}
	if key.Kind() != query.KindText {
		return value{}, false
	}
	if store := l.store(run, key.Text()); store != nil {
		return store.value(), true
	}
	return labelled(t.Trail, pop, key.Text())
}

func labelled(trail *query.Trail, pop, label string) (value, bool) {
	var found []value
	for ; trail != nil; trail = trail.Before {
		if slices.Contains(trail.Labels, label) {
			if pop == popLast {
				return trail.Value, true
			}
			found = append(found, trail.Value)
		}
	}
	slices.Reverse(found)
	switch {
	case found == nil:
		return value{}, false
	case pop == "first" || pop == "mixed" && len(found) == 1:
		return found[0], true
	default:
		return query.List(found...), true
	}
}

func lowerSelect(c *chain, s call) {
	if column := tokenOf(s.Args[0], "Column"); column != "" {
		stepRule{fewest: 1, most: 1}.check(s)
		c.mapping(s, 0, func(run *query.Run) evaluator {
			return func(t traverser) (value, bool) { return s.readColumn(run, t.Value, column) }
		})
		return
	}
	pop, args := popLast, s.Args
	if given := tokenOf(args[0], "Pop"); given != "" {
		pop, args = given, args[1:]
	}
	keys, bys := c.selectKeys(s, args), c.detachedRing(s)
	c.mapping(s, readsTrail, func(run *query.Run) evaluator {
		keyAt, modulate := keys.open(run), bys.open(run)
		return func(t traverser) (value, bool) {
			var pairs []value
			for i := range keys {
				key, ok := keyAt(i, t)
				var v value
				if ok {
					if v, ok = c.scoped(run, t, pop, key); !ok && s.opensWhere {
						noLabelInWhere(run, s.Position, key.Text())
					}
				}
				if ok {
					v, ok = modulate(i, c.at(t, v))
				}
				if !ok || len(keys) == 1 {
					return v, ok
				}
				pairs = append(pairs, key, v)
			}
			return query.Map(pairs...), true
		}
	}).warm = bys.warmer()
}

func (c *chain) selectKeys(s call, args []Arg) ring {
	s.checkCount(len(args), 1, many)
	if len(args) == 1 && isA[*Traversal](args[0]) {
		return ring{c.strictModulator(s, args[0])}
	}
	keys := make(ring, len(args))
	for i, arg := range args {
		key := query.Text(c.text(s, arg))
		keys[i].open = func(*query.Run) evaluator { return func(traverser) (value, bool) { return key, true } }
	}
	return keys
}

func lowerProject(c *chain, s call) {
	keys, bys := c.names(s, s.Args), c.ring(s)
	if len(keys) != len(s.Args) {
		s.refuse("takes distinct keys")
	}
	c.mapping(s, nests, func(run *query.Run) evaluator {
		modulate := bys.open(run)
		return func(t traverser) (value, bool) {
			pairs := make([]value, 0, 2*len(keys))
			for i, key := range keys {
				if v, ok := modulate(i, t); ok {
					pairs = append(pairs, query.Text(key), v)
				}
			}
			return query.Map(pairs...), true
		}
	}).warm = bys.warmer()
}

// pathReader reads a traverser's path, cut by from() and to() and modulated.
type pathReader struct {
	*lowerer
	call     call
	from, to []string // a label, if any
	bys      ring
}

func (c *chain) pathReader(s call) *pathReader {
	r := &pathReader{lowerer: c.lowerer, call: s, bys: c.detachedRing(s)}
	for name, label := range map[string]*[]string{"from": &r.from, "to": &r.to} {
		for _, bound := range s.modulators(name) {
			bound.checkCount(len(bound.Args), 1, 1)
			*label = []string{c.text(bound, bound.Args[0])}
		}
	}
	return r
}

func (r *pathReader) open(run *query.Run) evaluator {
	modulate := r.bys.open(run)
	return func(t traverser) (value, bool) {
		items, labels, ok := r.cut(run, t.Trail)
		for i := 0; ok && i < len(items) && len(r.call.after) > 0; i++ {
			items[i], ok = modulate(i, r.fresh(items[i]))
		}
		path := query.Path(items, labels)
		return path, ok && run.Admit(path)
	}
}

func (r *pathReader) cut(run *query.Run, trail *query.Trail) (items []value, labels [][]string, ok bool) {
	length := int(trail.Len())
	items, labels = make([]value, length), make([][]string, length)
	for i := length - 1; i >= 0; i, trail = i-1, trail.Before {
		items[i], labels[i] = trail.Value, trail.Labels
	}
	find := func(label []string, otherwise int) int {
		if label == nil {
			return otherwise
		}
		for i, held := range slices.Backward(labels) {
			if slices.Contains(held, label[0]) {
				return i
			}
		}
		r.call.fail(run, "finds no step label %q on the path", label[0])
		return otherwise
	}
	first, last := find(r.from, 0), find(r.to, length-1)
	if first > last && length > 0 {
		return nil, nil, r.call.fail(run, "has its from() after its to()")
	}
	return items[first : last+1], labels[first : last+1], !run.Failed()
}

func lowerPath(c *chain, s call) {
	reader := c.pathReader(s)
	c.mapping(s, readsTrail, reader.open).warm = reader.bys.warmer()
}

func lowerPathFilter(c *chain, s call) {
	reader, wanted := c.pathReader(s), s.Name == "cyclicPath"
	c.filter(s, readsTrail, func(run *query.Run) test {
		read := reader.open(run)
		return func(t traverser) bool {
			if len(s.after) == 0 {
				if cyclic, decided := shortTrailRepeats(t.Trail); decided {
					return cyclic == wanted
				}
			}
			path, ok := read(t)
			return ok && (query.Set(path.Items()...).Len() < path.Len()) == wanted
		}
	}).warm = reader.bys.warmer()
}

// shortTrailRepeats decides the usual case, a few elements, with no allocation.
func shortTrailRepeats(trail *query.Trail) (repeats, decided bool) {
	seen := make([]uint64, 0, 32)
	for ; trail != nil; trail = trail.Before {
		element := uint64(trail.Value.Ref())
		if !trail.Value.IsElement() || len(seen) == cap(seen) {
			return false, false
		} else if slices.Contains(seen, element) {
			return true, true
		}
		seen = append(seen, element)
	}
	return false, true
}
