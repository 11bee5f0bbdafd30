package delta

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/graphver/graphver/graph"
)

// ByID yields the changes by ascending id. The sort runs in the background from
// the call on, and only once.
func ByID[E graph.Element](changes List[E]) iter.Seq[graph.Change[E]] {
	order := sync.OnceValue(func() []uint32 { return orderByID(changes.Len(), changes.ID) })
	go order()
	return func(yield func(graph.Change[E]) bool) { Pick(changes, order())(yield) }
}

// Pick yields the changes with the given indexes. It fetches them a few ahead, so
// that their cache misses overlap.
func Pick[E graph.Element](changes List[E], indexes []uint32) iter.Seq[graph.Change[E]] {
	const ahead = 32
	return func(yield func(graph.Change[E]) bool) {
		for batch := range slices.Chunk(indexes, ahead) {
			changes.warm(batch)
			for _, i := range batch {
				if !yield(changes.At(int(i))) {
					return
				}
			}
		}
	}
}

// warm's result is only there to keep the loads.
//
//go:noinline
func (l *list) warm(indexes []uint32) (sink byte) {
	const cacheLine = 64
	for _, i := range indexes {
		r := l.records[i]
		data := l.chunks[r.chunk][r.offset:]
		sink += data[0] + data[min(cacheLine, len(data))-1]
	}
	return sink
}

// orderByID compares eight bytes at a time, which are kept beside each index:
// a comparison that had to fetch two ids would miss the cache twice.
func orderByID(n int, id func(int) string) []uint32 {
	type entry struct {
		word  uint64
		index uint32
	}
	const wordSize, fewEntries = 8, 16
	var sortFrom func(entries []entry, offset int)
	sortFrom = func(entries []entry, offset int) {
		longest := 0
		for i := range entries {
			var word [wordSize]byte
			text := id(int(entries[i].index))
			copy(word[:], text[min(offset, len(text)):])
			entries[i].word, longest = binary.BigEndian.Uint64(word[:]), max(longest, len(text))
		}
		if len(entries) <= fewEntries || offset >= longest {
			slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(id(int(a.index)), id(int(b.index))) })
			return
		}
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.word, b.word) })
		for len(entries) > 0 {
			equal := 1
			for equal < len(entries) && entries[equal].word == entries[0].word {
				equal++
			}
			if equal > 1 {
				sortFrom(entries[:equal], offset+wordSize)
			}
			entries = entries[equal:]
		}
	}
	entries := make([]entry, n)
	for i := range entries {
		entries[i].index = uint32(i)
	}
	sortFrom(entries, 0)
	order := make([]uint32, n)
	for i, e := range entries {
		order[i] = e.index
	}
	return order
}
