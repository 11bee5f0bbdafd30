package gremlin

import (
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// store is a side effect during a run.
type store interface{ value() value }

// effect is a side effect's declaration.
type effect struct {
	writer   string // the kind of step that writes it, if any
	seeded   bool   // by withSideEffect
	seed     value
	operator string // of withSideEffect, if any
	open     func(run *query.Run) store
}

// store returns the run's side effect of that name, or nil.
func (l *lowerer) store(run *query.Run, name string) store {
	declared := l.effects[name]
	if declared == nil {
		return nil
	}
	stores := query.Shared[map[string]store](run)
	if *stores == nil {
		*stores = map[string]store{}
	}
	if (*stores)[name] == nil {
		(*stores)[name] = declared.open(run)
	}
	return (*stores)[name]
}

func (l *lowerer) effect(name string) *effect {
	if l.effects == nil {
		l.effects = map[string]*effect{}
	}
	if l.effects[name] == nil {
		l.effects[name] = new(effect)
	}
	return l.effects[name]
}

func (l *lowerer) withSideEffect(s call) {
	s.checkCount(len(s.Args), 2, 3)
	e := l.effect(l.text(s, s.Args[0]))
	*e = effect{seeded: true, seed: l.constant(s, s.Args[1])}
	operator := calc.OperatorNamed("Operator.addAll")
	if len(s.Args) == 3 {
		operator, e.operator = l.operator(s, s.Args[2]), tokenOf(s.Args[2], "Operator")
	}
	e.open = func(run *query.Run) store { return &folded{run: run, operator: operator, current: e.seed} }
}

// declare notes that s writes the side effect that it names. Several steps may,
// if they are the same kind of writer.
func (l *lowerer) declare(s call, writer string) (string, *effect) {
	name := l.text(s, s.Args[0])
	e := l.effect(name)
	if e.writer != "" && e.writer != writer {
		refuse(query.Unsupported(s.Position, "writing one side effect with both "+e.writer+" and "+writer))
	}
	if emptyMap := e.seed.Kind() == query.KindMap && e.seed.Len() == 0; e.seeded && s.Name != "aggregate" && (!emptyMap || e.operator != "") {
		refuse(query.Unsupported(s.Position, s.Name+"() into a side effect that starts with a value"))
	}
	e.writer = writer
	l.effectWrites++
	return name, e
}

// writing adds a step that writes a side effect. It lets no traverser pass until
// it has seen them all, so the steps after it read the whole side effect.
func (c *chain) writing(s call, open func(run *query.Run) reducer) *op {
	unread := c.nextIs("cap")
	return c.add(s, filters|stateful, func(run *query.Run, next sink) sink {
		writer, q := open(run), c.queue(run)
		q.merges = q.merges && !c.sorted
		return &holding{
			next: next,
			push: func(t traverser) bool { return writer.add(t) && !run.Failed() && (unread || q.add(t)) },
			finish: func() {
				if writer.finish != nil && !run.Failed() {
					writer.finish()
				}
				q.drain(next)
			},
		}
	})
}

// bag counts values. It is the side effect of aggregate(), and the state of groupCount().
type bag struct {
	memory  *ledger
	members query.Index
	counts  []int64
	read    func(*bag) value
	cached  value
}

func (b *bag) add(v value, bulk int64) bool {
	b.cached = value{}
	i, isNew := b.members.Add(v)
	if isNew {
		b.counts = append(b.counts, bulk)
		return b.memory.charge(entrySize + v.Size())
	}
	b.counts[i] = addBulks(b.counts[i], bulk)
	return true
}

func (b *bag) has(v value) bool {
	_, found := b.members.Find(v.Key())
	return found
}

func (b *bag) value() value {
	if b.cached.IsNull() {
		b.cached = b.read(b)
		b.memory.run.Admit(b.cached)
	}
	return b.cached
}

func (b *bag) asList() value {
	building := ledger{run: b.memory.run}
	defer building.release()
	var items []value
	for i, member := range b.members.Values() {
		items, _ = building.appendCopies(items, member, b.counts[i])
	}
	return query.List(items...)
}

func (b *bag) asSet() value { return query.Set(b.members.Values()...) }

func lowerAggregate(c *chain, s call) {
	name, e := c.declare(s, "aggregate()")
	if !e.seeded {
		e.open = func(run *query.Run) store { return &bag{memory: &ledger{run: run}, read: (*bag).asList} }
	} else if e.seed.Kind() == query.KindSet && e.operator == "" {
		e.open = func(run *query.Run) store {
			b := &bag{memory: &ledger{run: run}, read: (*bag).asSet}
			for _, member := range e.seed.Items() {
				b.add(member, 1)
			}
			return b
		}
	}
	by := c.onlyBy(s)
	c.writing(s, func(run *query.Run) reducer {
		modulate := by.open(run)
		add, finish := e.aggregator(s, c.store(run, name))
		return reducer{finish: finish, add: func(t traverser) bool {
			v, ok := modulate(t)
			return !ok || add(v, t.Bulk)
		}}
	}).warm = by.warm
}

// aggregator returns how aggregate() writes to the store. An operator on
// collections gets the step's whole input at once, and any other each value.
func (e *effect) aggregator(s call, target store) (add func(v value, bulk int64) bool, finish func() (value, bool)) {
	state, isFolded := target.(*folded)
	if !isFolded {
		return target.(*bag).add, nil
	}
	if e.operator != "" && e.operator != "addAll" && e.operator != "assign" {
		return func(v value, bulk int64) bool { return state.add(s, v, bulk) }, nil
	}
	input := &bag{memory: &ledger{run: state.run}}
	return input.add, func() (value, bool) {
		ok := len(input.counts) == 0 || state.add(s, input.asList(), 1)
		input.memory.release()
		*input = bag{memory: input.memory}
		return value{}, ok
	}
}

func lowerCap(c *chain, s call) {
	names := c.names(s, s.Args)
	c.reducing(s, ignoresOrder, func(memory *ledger) reducer {
		return reducer{add: func(traverser) bool { return true }, finish: func() (value, bool) {
			var pairs []value
			for _, name := range names {
				found := c.store(memory.run, name)
				if found == nil {
					return value{}, s.fail(memory.run, "finds no side effect %q", name)
				} else if len(s.Args) == 1 {
					return found.value(), true
				}
				pairs = append(pairs, query.Text(name), found.value())
			}
			return query.Map(pairs...), true
		}}
	})
}

func (l *lowerer) sackOf(t traverser) value {
	if t.Sack != nil {
		return *t.Sack
	}
	return l.sack
}

func lowerSack(c *chain, s call) {
	if len(s.Args) == 0 {
		stepRule{}.check(s)
		c.mapping(s, 0, func(*query.Run) evaluator { return func(t traverser) (value, bool) { return c.sackOf(t), true } })
		return
	}
	operator, by := c.operator(s, s.Args[0]), c.onlyBy(s)
	c.add(s, filters|nests, func(run *query.Run, next sink) sink {
		modulate := by.open(run)
		return query.Each(next, func(t traverser) bool {
			v, ok := modulate(t)
			if !ok {
				return run.Tick()
			}
			sack, err := operator(run.Graph, c.sackOf(t), v)
			t.Sack = &sack
			return s.succeeds(run, err) && run.Admit(sack) && next.Push(t)
		})
	}).warm = by.warm
}
