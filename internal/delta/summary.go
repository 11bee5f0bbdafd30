package delta

import (
	"fmt"
	"strconv"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/graph"
)

// Checksum is the sum, modulo 2^64, of the XXH3 hashes of a graph's elements.
// A sum does not depend on order, and a change alone keeps it up to date.
type Checksum uint64

// String returns sixteen hexadecimal digits.
func (c Checksum) String() string { return fmt.Sprintf("%016x", uint64(c)) }

// MarshalText makes a checksum a JSON string, which no reader rounds.
func (c Checksum) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads the form of String.
func (c *Checksum) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 64)
	*c = Checksum(n)
	return err
}

// Summary identifies a whole graph. The zero Summary is the empty graph's.
type Summary struct {
	Nodes    int64    `json:"nodes"`
	Edges    int64    `json:"edges"`
	Checksum Checksum `json:"checksum"`
}

// NodeHash is a node's share of a checksum; that of no node is zero.
func NodeHash(n graph.Node) Checksum {
	if n.ID == "" {
		return 0
	}
	var scratch [256]byte
	return Checksum(xxh3.Hash(appendNode(append(scratch[:0], 'n'), &n)))
}

// EdgeHash is an edge's share of a checksum; that of no edge is zero.
func EdgeHash(e graph.Edge) Checksum {
	if e.ID == "" {
		return 0
	}
	var scratch [256]byte
	return Checksum(xxh3.Hash(appendEdge(append(scratch[:0], 'e'), &e)))
}

// After returns the summary of the graph that d makes of s.
func (s Summary) After(d *Delta) Summary {
	s.Nodes += d.Nodes.counts.Added - d.Nodes.counts.Removed
	s.Edges += d.Edges.counts.Added - d.Edges.counts.Removed
	for c := range d.Nodes.All() {
		s.Checksum += NodeHash(c.New) - NodeHash(c.Old)
	}
	for c := range d.Edges.All() {
		s.Checksum += EdgeHash(c.New) - EdgeHash(c.Old)
	}
	return s
}
