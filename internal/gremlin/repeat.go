package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

// repeat runs its body in rounds, breadth first, merging the traversers of each
// round. The body is flushed after every round, so a limit or an order in it
// works round by round.
type repeat struct {
	*lowerer
	call        call
	name        string
	body        *chain
	until, emit loopTest
	nested      bool // in another repeat's body
}

// loopTest is an until(), a times() or an emit().
type loopTest struct {
	given bool
	first bool   // it stands before the repeat, so it is tested before the first round
	chain *chain // nil for times() and a bare emit()
	round int64  // with no chain, it holds from this round on
}

func lowerRepeat(c *chain, s call) {
	r := &repeat{lowerer: c.lowerer, call: s, nested: c.inRepeat}
	if len(s.Args) == 2 {
		r.name = c.text(s, s.Args[0])
	}
	// The body's shape holds in every round only if the body keeps it.
	shape := c.shape
	r.body = c.lowerChild(s, s.Args[len(s.Args)-1], &chain{shape: shape, inRepeat: true})
	if r.body.shape != shape {
		shape = 0
	}
	c.shape = 0
	for i, step := range slices.Concat(s.before, s.after) {
		r.modulate(c, call{Step: step}, i < len(s.before))
	}
	o := c.add(s, nests, r.open)
	bounded := r.until.given && r.until.chain == nil && r.until.round > 0
	if r.body.has(stateful) {
		o.traits = stateful
	} else if bounded && !r.emit.given && !c.loops && r.until.round <= unrollAtMost/int64(r.body.weight+1) {
		o.open = r.openUnrolled
		c.grow(int(r.until.round)*(r.body.weight+1), s.Position)
	}
	if r.emit.given || r.body.has(ordersResults) {
		o.traits |= ordersResults
	}
	if bounded && shape == traversal.Vertices && r.emit.chain == nil && !r.emit.first && (!r.emit.given || !r.until.first) {
		o.translate = r.translate
	}
	c.shape, c.hops = shape, c.hops+2
}

func (r *repeat) modulate(c *chain, s call, first bool) {
	target := &r.until
	if s.Name == "emit" {
		target = &r.emit
	} else {
		s.checkCount(len(s.Args), 1, 1)
	}
	if s.checkCount(len(s.Args), 0, 1); target.given {
		refuseLoneModulator(s.Step)
	}
	*target = loopTest{given: true, first: first}
	switch arg := firstArg(s.Step); {
	case s.Name == "times":
		target.round = c.integer(s, arg)
	case isA[*Predicate](arg):
		refuse(query.Unsupported(s.Position, s.Name+"() with a predicate"))
	case arg != nil:
		target.chain = c.child(s, arg)
	}
}

func (r *repeat) translate(run *query.Run) ([]traversal.Step, bool) {
	body, ok := r.body.asBranch(run)
	return []traversal.Step{{Kind: traversal.Repeat, Branches: [][]traversal.Step{body}, N: r.until.round, Emit: r.emit.given}}, ok
}

// unrollAtMost bounds the operators that unrolling makes.
const unrollAtMost = 64

// openUnrolled chains copies of the body, which then stream.
func (r *repeat) openUnrolled(run *query.Run, next sink) sink {
	for round := r.until.round; round > 0; round-- {
		if next = r.body.open(run, next); round > 1 {
			next = r.merging(run, next)
		}
	}
	return next
}

// repeatEnd gathers what the outermost repeat that is being opened must do when
// its input ends.
type repeatEnd struct{ actions *[]func() }

func atEndOfRepeat(run *query.Run, action func()) {
	actions := query.Shared[repeatEnd](run).actions
	*actions = append(*actions, action)
}

type repeatSink struct {
	*repeat
	run            *query.Run
	next, head     sink
	leaves, emits  test
	ready, waiting *queue
	gather         int // starts that are taken through the rounds together
	round          int64
	stopped        bool
	lastLoop       [2]*query.Loop // a Loop and its successor, so that traversers go on sharing one
	atEnd          []func()
}

func (r *repeat) open(run *query.Run, next sink) sink {
	s := &repeatSink{repeat: r, run: run, next: next, ready: r.queue(run), waiting: r.queue(run)}
	s.leaves, s.emits = s.openTest(r.until), s.openTest(r.emit)
	switch {
	case r.body.has(stateful):
		s.gather = many
	case r.oneByOne:
		s.gather = 1
	case r.paths || r.labels:
		s.gather = 256
	default:
		s.gather = largestMerge
	}
	if end := query.Shared[repeatEnd](run); !r.nested {
		defer func(outer repeatEnd) { *end = outer }(*end)
		end.actions = &s.atEnd
	}
	s.head = r.body.open(run, s.testing(query.SinkFunc(s.endRound)))
	return s
}

// testing reads ahead for the until() and the emit().
func (s *repeatSink) testing(next sink) sink {
	tests := slices.DeleteFunc([]*chain{s.until.chain, s.emit.chain}, func(c *chain) bool { return c == nil })
	if len(tests) == 0 {
		return next
	}
	reader := &op{open: func(*query.Run, sink) sink { return next }, warm: warmChains(tests...), oneByOne: s.oneByOne}
	return reader.Open(s.run, nil)
}

func (s *repeatSink) openTest(t loopTest) test {
	if t.chain != nil {
		return t.chain.subquery(s.run).yields
	}
	return func(traverser) bool { return t.given && s.round >= t.round }
}

func (s *repeatSink) Push(t traverser) bool {
	if s.loops {
		if s.lastLoop[1] == nil || s.lastLoop[0] != t.Loop {
			s.lastLoop = [2]*query.Loop{t.Loop, {Name: s.name, Outer: t.Loop}}
		}
		t.Loop = s.lastLoop[1]
	}
	if s.startRound(t) && len(s.waiting.items) >= s.gather {
		s.iterate()
	}
	return s.going()
}

func (s *repeatSink) Flush() {
	s.iterate()
	for _, action := range s.atEnd {
		action()
	}
	s.stopped = false
	s.next.Flush()
}

func (s *repeatSink) going() bool { return !s.stopped && !s.run.Failed() }

func (s *repeatSink) startRound(t traverser) bool {
	if s.until.first && s.leaves(t) {
		return s.output(t)
	}
	return s.waiting.add(t) && (!s.emit.first || !s.emits(t) || s.output(t))
}

func (s *repeatSink) endRound(t traverser) bool {
	if s.loops {
		if s.lastLoop[1] == nil || s.lastLoop[0] != t.Loop {
			s.lastLoop = [2]*query.Loop{t.Loop, {Name: s.name, Count: int(s.round)}}
			if t.Loop != nil {
				s.lastLoop[1].Outer = t.Loop.Outer
			}
		}
		t.Loop = s.lastLoop[1]
	}
	if !s.until.first && s.leaves(t) {
		return s.output(t)
	}
	return (s.emit.first || !s.emits(t) || s.output(t)) && s.startRound(t)
}

func (s *repeatSink) output(t traverser) bool {
	if t.Loop != nil {
		t.Loop = t.Loop.Outer
	}
	s.stopped = !s.going() || !s.next.Push(t)
	return !s.stopped
}

func (s *repeatSink) iterate() {
	for len(s.waiting.items) > 0 && s.going() && s.mayGoOn() {
		s.round++
		s.ready, s.waiting, s.lastLoop = s.waiting, s.ready, [2]*query.Loop{}
		s.ready.drain(s.head)
		s.head.Flush()
	}
	s.round, s.lastLoop = 0, [2]*query.Loop{}
	s.waiting.reset()
}

// mayGoOn stops a repeat that shows no sign of ending.
func (s *repeatSink) mayGoOn() bool {
	if s.until.given && s.until.chain == nil {
		return s.run.Tick()
	}
	reason := ""
	switch {
	case s.round >= int64(s.run.Limits.Loops):
		reason = "the limit"
	case !s.loops && slices.ContainsFunc(s.waiting.items, func(t traverser) bool { return t.Bulk == tooMany }):
		reason = "and its traversers have multiplied beyond counting"
	default:
		return s.run.Tick()
	}
	return s.run.Fail(query.Errorf(query.ErrLimit, s.call.Position,
		"repeat() has not ended after %d rounds, %s; bound it with times(), or keep it off cycles with simplePath() or dedup()", s.round, reason))
}

func lowerLoops(c *chain, s call) {
	name := c.names(s, s.Args)
	c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			for loop := t.Loop; loop != nil; loop = loop.Outer {
				if len(name) == 0 || loop.Name == name[0] {
					return query.SizedInt(int64(loop.Count), 32), true
				}
			}
			return query.SizedInt(0, 32), len(name) == 0 || s.fail(run, "is in no repeat() named %q", name[0])
		}
	})
}
