package gremlin

import (
	"github.com/graphver/graphver/internal/query"
)

// table is the state of groupCount(), group() or tree().
type table interface {
	store
	// writer returns what adds the traversers of one step.
	writer(key evaluator) func(traverser) bool
}

// tabulating adds a step that fills a table: its own, which is then its result,
// or the side effect that it names. Key computes what a traverser is filed under.
func (c *chain) tabulating(s call, kind string, key modulator, newTable func(memory *ledger) table) (o *op) {
	if len(s.Args) > 0 {
		name, e := c.declare(s, kind)
		e.open = func(run *query.Run) store { return newTable(&ledger{run: run}) }
		o = c.writing(s, func(run *query.Run) reducer { return reducer{add: c.store(run, name).(table).writer(key.open(run))} })
	} else {
		o = c.reducing(s, 0, func(memory *ledger) reducer {
			evaluate, filled := key.open(memory.run), newTable(memory)
			add := filled.writer(evaluate)
			return reducer{add: func(t traverser) bool { return add(t) }, finish: func() (value, bool) {
				result := filled.value()
				filled = newTable(memory)
				add = filled.writer(evaluate)
				return result, true
			}}
		})
	}
	o.warm = key.warm
	return o
}

// counts is the table of groupCount().
type counts struct {
	bag  *bag
	call call
}

func lowerGroupCount(c *chain, s call) {
	o := c.tabulating(s, "groupCount()", c.onlyBy(s), func(memory *ledger) table {
		t := &counts{call: s}
		t.bag = &bag{memory: memory, read: t.asMap}
		return t
	})
	if len(s.Args) == 0 {
		o.traits |= ignoresOrder
	}
}

func (c *counts) value() value { return c.bag.value() }

func (c *counts) writer(key evaluator) func(traverser) bool {
	return func(t traverser) bool {
		v, ok := key(t)
		return !ok || c.bag.add(v, t.Bulk)
	}
}

func (c *counts) asMap(b *bag) value {
	pairs := make([]value, 0, 2*len(b.counts))
	for i, key := range b.members.Values() {
		c.call.countable(b.memory.run, b.counts[i])
		pairs = append(pairs, key, query.Int(b.counts[i]))
	}
	return query.Map(pairs...)
}

func lowerGroup(c *chain, s call) {
	bys := s.modulators("by")
	if len(bys) > 2 {
		s.refuse("takes at most two by() modulators")
	}
	args := make([]Arg, 2)
	for i, by := range bys {
		by.checkCount(len(by.Args), 0, 1)
		args[i] = firstArg(by.Step)
	}
	key := c.modulator(s, args[0])
	writesBefore := c.effectWrites
	reduce := c.groupValue(s, args[1])
	named := len(s.Args) > 0
	if named && c.effectWrites > writesBefore {
		refuse(query.Unsupported(s.Position, "a side effect in the value of a group() that is itself one"))
	}
	c.tabulating(s, "group() by "+describe(args[1]), key, func(memory *ledger) table {
		return &groups{memory: memory, call: s, reduce: reduce, rereadable: named}
	}).warm = warmAll(key.warm, reduce.warm)
}

// groupValue lowers what turns a group's members into its value. A key or a
// token gives a list. A traversal that reduces nothing gives the last member's value.
func (c *chain) groupValue(s call, arg Arg) *chain {
	reduce := &chain{lowerer: c.lowerer, shape: c.shape}
	finish := "fold"
	if isA[*Traversal](arg) {
		whole := c.child(s, arg)
		if whole.has(stateful) {
			return whole
		}
		reduce.weight, finish = whole.weight, "tail"
		reduce.mapping(s, 0, func(run *query.Run) evaluator { return whole.subquery(run).first }).warm = whole.warm
	} else if arg != nil {
		by := c.modulator(s, arg)
		reduce.mapping(s, 0, by.open).warm = by.warm
	}
	reduce.lower([]Step{s.step(finish)})
	return reduce
}

// groups is the table of group(). Each group has its own copy of the value
// traversal, so members need not be kept; but a side effect can be read while it
// still grows, so there they are.
type groups struct {
	memory     *ledger
	call       call
	reduce     *chain
	rereadable bool
	keys       query.Index
	running    []*runningGroup
	members    []*queue
	cached     value
	reading    bool
}

type runningGroup struct {
	*subquery
	full bool
}

func (g *groups) writer(key evaluator) func(traverser) bool {
	run := g.memory.run
	return func(t traverser) bool {
		v, ok := key(t)
		if !ok {
			return run.Tick()
		}
		i, isNew := g.keys.Add(v)
		if isNew && !g.open(v) {
			return false
		}
		if g.cached = (value{}); g.rereadable {
			return g.members[i].add(t)
		}
		group := g.running[i]
		group.full = group.full || !group.head.Push(t)
		return run.Tick()
	}
}

func (g *groups) open(key value) bool {
	if g.rereadable {
		g.members = append(g.members, &queue{ledger: ledger{run: g.memory.run}})
	} else {
		g.running = append(g.running, &runningGroup{subquery: g.reduce.subquery(g.memory.run)})
	}
	return g.memory.charge(entrySize + key.Size() + int64(g.reduce.weight)*operatorSize)
}

func (g *groups) value() value {
	run := g.memory.run
	if g.reading {
		g.call.fail(run, "reads its own side effect")
	}
	if g.reading || !g.cached.IsNull() {
		return g.cached
	}
	g.reading = true
	var pairs []value
	q := g.reduce.subquery(run)
	for i, key := range g.keys.Values() {
		if run.Failed() {
			break
		} else if g.rereadable {
			q.each(nil, g.members[i].items...)
		} else {
			q = g.running[i].subquery
			q.head.Flush()
		}
		if q.found && g.memory.run.Tick() {
			pairs = append(pairs, key, q.result)
		}
	}
	g.reading, g.cached = false, query.Map(pairs...)
	return g.cached
}

// tree is the table of tree(): paths with their common beginnings joined. Its
// value is maps within maps.
type tree struct {
	memory   *ledger
	keys     query.Index
	branches []*tree
}

func lowerTree(c *chain, s call) {
	bys := c.detachedRing(s)
	path := modulator{warm: bys.warmer(), open: func(run *query.Run) evaluator {
		whole, modulate := (&pathReader{lowerer: c.lowerer}).open(run), bys.open(run)
		return func(t traverser) (value, bool) {
			path, ok := whole(t)
			var items []value
			for i, item := range path.Items() {
				if item, productive := modulate(i, c.fresh(item)); productive {
					items = append(items, item)
				}
			}
			return query.List(items...), ok
		}
	}}
	c.tabulating(s, "tree()", path, func(memory *ledger) table { return &tree{memory: memory} }).traits |= readsTrail
}

func (root *tree) writer(path evaluator) func(traverser) bool {
	return func(t traverser) bool {
		items, ok := path(t)
		at := root
		for _, item := range items.Items() {
			i, isNew := at.keys.Add(item)
			if isNew {
				at.branches = append(at.branches, &tree{memory: root.memory})
				ok = root.memory.charge(2*entrySize + item.Size())
			}
			at = at.branches[i]
		}
		return ok
	}
}

func (root *tree) value() value {
	pairs := make([]value, 0, 2*len(root.branches))
	for i, key := range root.keys.Values() {
		pairs = append(pairs, key, root.branches[i].value())
	}
	return query.Map(pairs...)
}
