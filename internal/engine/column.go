package engine

import (
	"encoding/binary"
	"fmt"
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// Blocks are small because a batch reads a few bytes in many places.
const (
	blockSize = 512
	sumSize   = 4
)

// column is an array of bytes or of little-endian integers. A mapped column
// checks each block when it is first read.
type column struct {
	data []byte
	// The rest is unset for a column on the heap, which needs no checks.
	sums    []byte
	checked []atomic.Uint32
	salt    uint64
}

func blockCount(size int) int { return (size + blockSize - 1) / blockSize }

// sum depends on a salt and the position, so that a sound block from another
// file or place does not pass.
func (c *column) sum(block int, salt uint64) uint32 {
	data := c.data[block*blockSize : min((block+1)*blockSize, len(c.data))]
	return uint32(((xxh3.Hash(data) ^ (salt + uint64(block))) * 0x9e3779b97f4a7c15) >> 32)
}

// checksums returns a mapped column's own, so that copying it hides no damage.
func (c *column) checksums(salt uint64) []byte {
	if c.checked != nil {
		return c.sums
	}
	sums := make([]byte, 0, blockCount(len(c.data))*sumSize)
	for block := range blockCount(len(c.data)) {
		sums = binary.LittleEndian.AppendUint32(sums, c.sum(block, salt))
	}
	return sums
}

func (c *column) touch(block uint) {
	if c.checked != nil && c.checked[block/32].Load()>>(block%32)&1 == 0 {
		c.check(block)
	}
}

func (c *column) check(block uint) {
	if c.sum(int(block), c.salt) != binary.LittleEndian.Uint32(c.sums[block*sumSize:]) {
		panic(damage(fmt.Sprintf("block %d of a column does not match its checksum", block)))
	}
	c.checked[block/32].Or(1 << (block % 32))
}

func (c *column) bytes(start, end int) []byte {
	for block := uint(start) / blockSize; block*blockSize < uint(end); block++ {
		c.touch(block)
	}
	return c.data[start:end]
}

func (c *column) word(i uint32) uint32 {
	c.touch(uint(i) / (blockSize / 4))
	return binary.LittleEndian.Uint32(c.data[4*uint(i):])
}

func (c *column) words(start, end uint32) words { return c.bytes(4*int(start), 4*int(end)) }

// integer reads a column whose integers are width bytes wide.
func (c *column) integer(i uint32, width int) int {
	offset := uint(i) * uint(width)
	c.touch(offset / blockSize)
	return integerAt(c.data[offset:], width)
}

func integerAt(data []byte, width int) int {
	switch width {
	case 1:
		return int(data[0])
	case 4:
		return int(binary.LittleEndian.Uint32(data))
	default:
		return int(binary.LittleEndian.Uint64(data))
	}
}

// widthFor returns the width that holds every integer up to largest.
func widthFor(largest int) int {
	switch {
	case largest <= math.MaxUint8:
		return 1
	case uint64(largest) <= math.MaxUint32:
		return 4
	default:
		return 8
	}
}

func appendInteger(dst []byte, n, width int) []byte {
	switch width {
	case 0:
		return dst
	case 1:
		return append(dst, byte(n))
	case 4:
		return binary.LittleEndian.AppendUint32(dst, uint32(n))
	default:
		return binary.LittleEndian.AppendUint64(dst, uint64(n))
	}
}

// words is an array of little-endian 32-bit integers.
type words []byte

func makeWords(n int) words             { return make(words, 4*n) }
func (w words) len() uint32             { return uint32(len(w) / 4) }
func (w words) at(i uint32) uint32      { return binary.LittleEndian.Uint32(w[4*uint(i):]) }
func (w words) set(i, value uint32)     { binary.LittleEndian.PutUint32(w[4*uint(i):], value) }
func (w words) plus(value uint32) words { return binary.LittleEndian.AppendUint32(w, value) }

// borrow returns b as a string that is valid only while b is left alone.
func borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
