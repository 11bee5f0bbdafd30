package graph

import "strings"

// The labels of elements that were given none.
const (
	DefaultNodeLabel = "vertex"
	DefaultEdgeLabel = "edge"
)

// Node is a whole node. An id is never empty, so the zero Node means "none".
// Several labels are joined with "::".
type Node struct {
	ID         string     `json:"id"`
	Label      string     `json:"label"`
	Properties Properties `json:"properties"`
}

// Edge is a whole edge. An id is never empty, so the zero Edge means "none".
// Edges and nodes have separate id spaces.
type Edge struct {
	ID         string     `json:"id"`
	From       string     `json:"from"`
	To         string     `json:"to"`
	Label      string     `json:"label"`
	Properties Properties `json:"properties"`
}

// EdgeID returns the id of an edge that was given none: its key parts (from,
// label, to, then any further key columns) joined by "|". A "|" or "\" inside a
// part gets a backslash, so different keys never share an id.
func EdgeID(parts ...string) string {
	var scratch [96]byte
	return string(AppendEdgeID(scratch[:0], parts...))
}

// AppendEdgeID appends EdgeID(parts...) to dst.
func AppendEdgeID(dst []byte, parts ...string) []byte {
	for i, part := range parts {
		if i > 0 {
			dst = append(dst, '|')
		}
		if strings.IndexByte(part, '|') < 0 && strings.IndexByte(part, '\\') < 0 {
			dst = append(dst, part...)
			continue
		}
		for _, c := range []byte(part) {
			if c == '|' || c == '\\' {
				dst = append(dst, '\\')
			}
			dst = append(dst, c)
		}
	}
	return dst
}

// Op is what happened to an element.
type Op string

// The operations of a change.
const (
	Added   Op = "added"
	Updated Op = "updated"
	Removed Op = "removed"
)

// Element is a node or an edge.
type Element interface{ Node | Edge }

// Change is one element before and after. Old is zero for an addition, and New
// for a removal.
type Change[E Element] struct{ Old, New E }

// Op tells which operation the change is.
func (c Change[E]) Op() Op {
	var none E
	switch none {
	case c.Old:
		return Added
	case c.New:
		return Removed
	default:
		return Updated
	}
}
