package engine

import (
	"iter"
	"math/bits"
)

// bitmap has one bit a record. Those beyond its size are clear.
type bitmap struct {
	words []uint64
	size  uint32
}

func newBitmap(size uint32) bitmap { return bitmap{make([]uint64, (uint64(size)+63)/64), size} }

func (b *bitmap) has(i uint32) bool { return b.words[i/64]>>(i%64)&1 != 0 }
func (b *bitmap) flip(i uint32)     { b.words[i/64] ^= 1 << (i % 64) }

// padded returns a copy of the given size, in which the further bits are set.
func (b *bitmap) padded(size uint32) bitmap {
	p := newBitmap(size)
	copy(p.words, b.words)
	for i := b.size; i < size; {
		if i%64 == 0 && size-i >= 64 {
			p.words[i/64] = ^uint64(0)
			i += 64
		} else {
			p.flip(i)
			i++
		}
	}
	return p
}

// differences yields, in ascending order, where b differs from one no larger.
func (b *bitmap) differences(other bitmap) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for w, word := range b.words {
			if w < len(other.words) {
				word ^= other.words[w]
			}
			for ; word != 0; word &= word - 1 {
				if !yield(uint32(w*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// unset yields the clear bits from start on.
func (b *bitmap) unset(start uint32) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i := start; i < b.size; i++ {
			if !b.has(i) && !yield(i) {
				return
			}
		}
	}
}
