package gremlin

import (
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

func lowerDedup(c *chain, s call) {
	args, local := s.scoped(0, many)
	if local {
		stepRule{most: many}.check(s)
		c.function(s, func(_ *query.Run, v value) (value, error) { return query.Set(calc.Members(v)...), nil })
		return
	}
	labels, shape := c.names(s, args), c.shape
	if len(labels) > 0 {
		c.shape = 0
	}
	by, plain := c.onlyBy(s), len(labels)+len(s.after) == 0
	c.shape = shape
	o := c.add(s, filters|stateful|wholeOnly|readsTrail, func(run *query.Run, next sink) sink {
		d := &dedup{ledger: ledger{run: run}, next: next, key: by.open(run), spansRounds: c.inRepeat}
		if len(labels) > 0 {
			d.key = c.labelledKey(run, s, labels, d.key)
		}
		if d.spansRounds {
			atEndOfRepeat(run, d.forget)
		}
		return d
	})
	if o.warm = by.warm; plain {
		o.translatesTo(traversal.Step{Kind: traversal.Dedup})
	}
	if plain && !c.labels {
		o.traits |= orderBlind
	}
}

func (l *lowerer) labelledKey(run *query.Run, s call, labels []string, modulate evaluator) evaluator {
	return func(t traverser) (value, bool) {
		parts := make([]value, len(labels))
		for i, label := range labels {
			v, ok := l.scoped(run, t, popLast, query.Text(label))
			if !ok {
				return v, s.fail(run, "finds no step label %q", label)
			}
			if parts[i], ok = modulate(l.at(t, v)); !ok {
				return v, false
			}
		}
		return query.List(parts...), true
	}
}

type dedup struct {
	ledger
	next        sink
	key         evaluator
	spansRounds bool // in a repeat it remembers the earlier rounds
	elements    map[view.Ref]int
	others      query.Index
}

func (d *dedup) Push(t traverser) bool {
	key, isNew := d.key(t)
	size := int64(32)
	if known := len(d.elements); isNew && key.IsElement() {
		isNew = placeIn(&d.elements, key.Ref(), known) == known
	} else if isNew {
		_, isNew = d.others.Add(key)
		size = entrySize + key.Size()
	}
	if t.Bulk = 1; !isNew {
		return d.run.Tick()
	}
	return d.charge(size) && d.next.Push(t)
}

func (d *dedup) Flush() {
	if !d.spansRounds {
		d.forget()
	}
	d.next.Flush()
}

func (d *dedup) forget() {
	d.elements, d.others = nil, query.Index{}
	d.release()
}
