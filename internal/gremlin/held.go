package gremlin

import (
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// Estimated sizes, with the slack of the slices and tables that hold them.
const (
	traverserSize = 128
	trailSize     = 80
	entrySize     = 96
	operatorSize  = 256
)

// ledger is the memory that one operator holds.
type ledger struct {
	run  *query.Run
	held int64
}

func (l *ledger) charge(bytes int64) bool {
	l.held += bytes
	return l.run.Charge(bytes)
}

func (l *ledger) release() {
	l.run.Release(l.held)
	l.held = 0
}

// sizeOf counts a trail's items at half their size, since trails share their beginnings.
func sizeOf(t traverser) int64 { return traverserSize + t.Trail.Len()*trailSize/2 + t.Value.Size() }

// queue holds traversers in order. If it merges, one at an element is folded
// into an earlier one that nothing can tell from it.
type queue struct {
	ledger
	merges bool
	items  []traverser
	plain  map[view.Ref]int // most traversers have nothing but their element
	others map[mergeKey]int
}

type mergeKey struct {
	element view.Ref
	trail   *query.Trail
	loop    *query.Loop
	sack    *value
}

// queue returns one that merges where that can pay and cannot show.
func (l *lowerer) queue(run *query.Run) *queue {
	return &queue{ledger: ledger{run: run}, merges: !l.paths && !l.oneByOne}
}

func (q *queue) add(t traverser) bool {
	if q.merges && t.Value.IsElement() {
		var at int
		if key := (mergeKey{t.Value.Ref(), t.Trail, t.Loop, t.Sack}); key == (mergeKey{element: key.element}) {
			at = placeIn(&q.plain, key.element, len(q.items))
		} else {
			at = placeIn(&q.others, key, len(q.items))
		}
		if at < len(q.items) {
			q.items[at].Bulk = addBulks(q.items[at].Bulk, t.Bulk)
			return true
		}
	}
	q.items = append(q.items, t)
	return q.charge(sizeOf(t))
}

// placeIn returns the place of key, which is free if the key is new.
func placeIn[K comparable](places *map[K]int, key K, free int) int {
	if at, found := (*places)[key]; found {
		return at
	}
	if *places == nil {
		*places = map[K]int{}
	}
	(*places)[key] = free
	return free
}

// drain pushes the traversers on until next wants no more, and empties the queue.
func (q *queue) drain(next sink) bool {
	wanted := true
	for i := 0; wanted && i < len(q.items); i++ {
		wanted = q.run.Tick() && next.Push(q.items[i])
	}
	q.reset()
	return wanted
}

func (q *queue) reset() {
	clear(q.items)
	q.items, q.plain, q.others = q.items[:0], nil, nil
	q.release()
}

// holding is a sink that acts at the end of its input.
type holding struct {
	next   sink
	push   func(traverser) bool
	finish func() // pushes what is held, and forgets it
}

func (s *holding) Push(t traverser) bool { return s.push(t) }

func (s *holding) Flush() {
	s.finish()
	s.next.Flush()
}

// A merging step passes its traversers on when it holds this many. It starts
// low, so that a limit further on ends the work soon, and doubles.
const (
	firstMerge   = 512
	largestMerge = 1 << 17
)

// merging returns a sink that merges traversers on their way to next.
func (l *lowerer) merging(run *query.Run, next sink) sink {
	q, size := l.queue(run), firstMerge
	if !q.merges {
		return next
	}
	return &holding{next: next, finish: func() { q.drain(next) }, push: func(t traverser) bool {
		if added := q.add(t); !added || len(q.items) < size && q.held < run.Limits.Memory/8 {
			return added
		}
		size = min(2*size, largestMerge)
		return q.drain(next)
	}}
}

// mergeBeforeHop bulks traversers once they can have met, which takes two hops,
// so that a node reached many times is left only once.
func (c *chain) mergeBeforeHop() {
	if c.hops < 2 || c.paths || c.oneByOne || c.sorted || len(c.ops) > 0 && c.ops[len(c.ops)-1].is(stateful) {
		return
	}
	o := c.add(call{}, filters, c.merging)
	o.note = "// merge equal traversers"
	o.translatesTo()
}

func lowerBarrier(c *chain, s call) {
	if tokenOf(firstArg(s.Step), "Barrier") != "" {
		refuse(query.Unsupported(s.Position, "barrier(normSack)"))
	}
	size := int64(tooMany)
	if len(s.Args) > 0 {
		size = c.integer(s, s.Args[0])
	}
	c.add(s, filters|stateful|orderBlind|wholeOnly, func(run *query.Run, next sink) sink {
		q := c.queue(run)
		return &holding{next: next, finish: func() { q.drain(next) }, push: func(t traverser) bool {
			return q.add(t) && (int64(len(q.items)) < size || q.drain(next))
		}}
	}).translatesTo()
}
