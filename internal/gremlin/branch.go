package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

// router appends the numbers of the branches that a traverser takes.
type router func(dst []int, t traverser) []int

// branch lowers a traversal that gets all the traversers routed to it as one
// input. Nil passes them on unchanged.
func (c *chain) branch(s call, arg Arg) *chain {
	if arg == nil {
		arg = &Traversal{}
	}
	return c.lowerChild(s, arg, &chain{shape: c.shape, start: c.atStart(), inRepeat: c.inRepeat, inBranch: true})
}

// branching adds union(), choose() or branch().
func (c *chain) branching(s call, branches []*chain, tests warmer, open func(run *query.Run) router) *op {
	gathers := slices.ContainsFunc(branches, func(b *chain) bool { return b.has(stateful) })
	traits := ordersResults | nests
	if gathers {
		traits = ordersResults | stateful
	}
	o := c.add(s, traits, func(run *query.Run, next sink) sink {
		b := &brancher{run: run, next: next, route: open(run), branches: subqueries(run, branches), pass: next.Push}
		for i := 0; gathers && i < len(branches); i++ {
			b.inputs = append(b.inputs, &queue{ledger: ledger{run: run}})
		}
		return b
	})
	o.warm = warmAll(tests, warmChains(branches...))
	if len(branches) > 0 && !slices.ContainsFunc(branches, func(b *chain) bool { return b.shape != branches[0].shape }) {
		c.shape = branches[0].shape
	}
	if slices.ContainsFunc(branches, func(b *chain) bool { return b.hops > 0 }) {
		c.hops++
	}
	return o
}

// brancher runs its branches for one traverser after another, unless one of them
// has state: then it runs one branch after another, each on its whole input. A
// branch with no input is not run, so a count() in it gives nothing.
type brancher struct {
	run      *query.Run
	next     sink
	pass     func(traverser) bool
	route    router
	branches []*subquery
	inputs   []*queue
	taken    []int
}

func (b *brancher) Push(t traverser) bool {
	b.taken = b.route(b.taken[:0], t)
	for _, i := range b.taken {
		if b.inputs != nil && !b.inputs[i].add(t) || b.inputs == nil && !b.branches[i].each(b.pass, t) {
			return false
		}
	}
	return b.run.Tick()
}

func (b *brancher) Flush() {
	wanted := true
	for i, input := range b.inputs {
		wanted = wanted && (len(input.items) == 0 || b.branches[i].each(b.pass, input.items...))
		input.reset()
	}
	b.next.Flush()
}

func lowerUnion(c *chain, s call) {
	branches, all := make([]*chain, len(s.Args)), make([]int, len(s.Args))
	for i, arg := range s.Args {
		branches[i], all[i] = c.branch(s, arg), i
	}
	starts := c.atStart()
	o := c.branching(s, branches, nil, func(*query.Run) router {
		return func(dst []int, _ traverser) []int { return append(dst, all...) }
	})
	if !starts && c.shape != 0 {
		o.translate = translateBranches(traversal.Union, branches...)
	}
}

func lowerChoose(c *chain, s call) {
	if len(s.Args) == 1 {
		lowerOptions(c, s)
		return
	}
	stepRule{most: many}.check(s)
	condition := c.condition(s, s.Args[0])
	args := append(slices.Clip(s.Args), nil)
	c.branching(s, []*chain{c.branch(s, args[1]), c.branch(s, args[2])}, condition.warm, func(run *query.Run) router {
		q := condition.subquery(run)
		return func(dst []int, t traverser) []int {
			if q.yields(t) {
				return append(dst, 0)
			}
			return append(dst, 1)
		}
	})
}

// condition lowers a traversal, or a predicate or a value as is() of it.
func (c *chain) condition(s call, arg Arg) *chain {
	if !isA[*Traversal](arg) {
		arg = &Traversal{Steps: []Step{s.step("is", arg)}}
	}
	return c.child(s, arg)
}

// options is the option() modulators of choose() or branch(), by branch number.
type options struct {
	onlyFirst bool // choose() takes the first option that fits, and branch() all
	branches  []*chain
	keys      map[int]*chain
	picks     map[string][]int // any, none, unproductive
}

func lowerOptions(c *chain, s call) {
	choice := c.strictModulator(s, s.Args[0])
	o := &options{onlyFirst: s.Name == "choose", keys: map[int]*chain{}, picks: map[string][]int{}}
	for _, option := range s.modulators("option") {
		o.add(c, option)
	}
	if o.onlyFirst { // what fits no option passes unchanged
		o.picks["none"] = append(o.picks["none"], len(o.branches))
		o.picks["unproductive"] = append(o.picks["unproductive"], len(o.branches))
		o.branches = append(o.branches, c.branch(s, nil))
	}
	c.branching(s, o.branches, choice.warm, func(run *query.Run) router { return o.open(run, c.lowerer, choice.open(run)) })
}

func (o *options) add(c *chain, s call) {
	s.checkCount(len(s.Args), 2, 2)
	number := len(o.branches)
	o.branches = append(o.branches, c.branch(s, s.Args[1]))
	switch pick := tokenOf(s.Args[0], "Pick"); {
	case o.onlyFirst && isA[*Traversal](s.Args[0]):
		refuseSyntax(s.Position, "Traversal is not allowed as a Pick token in choose(); use a predicate")
	case o.onlyFirst && pick == "any":
		refuse(query.Unsupported(s.Position, "Pick.any in choose()"))
	case pick != "":
		o.picks[pick] = append(o.picks[pick], number)
	default:
		o.keys[number] = c.condition(s, s.Args[0])
	}
}

func (o *options) open(run *query.Run, l *lowerer, choose evaluator) router {
	keys := make([]*subquery, len(o.branches))
	for i, key := range o.keys {
		keys[i] = key.subquery(run)
	}
	return func(dst []int, t traverser) []int {
		if choice, ok := choose(t); !ok {
			dst = append(dst, o.picks["unproductive"]...)
		} else {
			for i, key := range keys {
				if key != nil && key.yields(l.fresh(choice)) {
					dst = append(dst, i)
				}
			}
		}
		if len(dst) == 0 {
			dst = append(dst, o.picks["none"]...)
		}
		if o.onlyFirst {
			return dst[:1]
		}
		return append(dst, o.picks["any"]...)
	}
}
