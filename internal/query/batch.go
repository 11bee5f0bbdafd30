package query

import "github.com/graphver/graphver/internal/view"

// Batches start small, so that a query with a limit reads little, and grow.
const (
	firstBatch   = 32
	largestBatch = 2048
)

// Batch returns next itself if the run's Graph reads from memory. Otherwise it
// returns a sink that gathers traversers, lets prefetch announce the reads that
// next will make for them, and pushes them on in order.
func Batch(run *Run, next Sink, prefetch func(p view.Prefetcher, batch []Traverser)) Sink {
	if run.prefetcher == nil {
		return next
	}
	return &batcher{run: run, next: next, prefetch: prefetch, size: firstBatch}
}

type batcher struct {
	run      *Run
	next     Sink
	prefetch func(view.Prefetcher, []Traverser)
	held     []Traverser
	size     int
}

func (b *batcher) Push(t Traverser) bool {
	b.held = append(b.held, t)
	if len(b.held) < b.size {
		return b.run.Tick()
	}
	b.size = min(4*b.size, largestBatch)
	return b.drain()
}

func (b *batcher) drain() bool {
	batch := b.held
	b.held = b.held[:0]
	if len(batch) == 0 || b.run.Failed() {
		return !b.run.Failed()
	}
	b.prefetch(b.run.prefetcher, batch)
	for _, t := range batch {
		if !b.next.Push(t) {
			return false
		}
	}
	return true
}

func (b *batcher) Flush() {
	b.drain()
	b.next.Flush()
}

// PrefetchContent is the prefetch for a step that reads the labels or the
// properties of the elements in its traversers' values.
func PrefetchContent(p view.Prefetcher, batch []Traverser) {
	var refs []view.Ref
	for i := range batch {
		refs = batch[i].Value.AppendRefs(refs)
	}
	if len(refs) > 0 {
		p.PrefetchContent(refs)
	}
}
