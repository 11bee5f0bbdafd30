package gremlinwire

import (
	"iter"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// encoding is what either format needs to write a result.
type encoding struct {
	graph      view.Graph
	tokensOnly bool
	// room is the length past which the answer is refused anyway, so that a
	// collection need not be written to its end.
	room int
}

func (e *encoding) properties(element view.Ref) graph.Properties {
	if e.tokensOnly {
		return graph.Properties{}
	}
	return e.graph.Properties(element)
}

// members yields the items of a list, set or path, or the keys and values of a
// map or an entry in turn.
func members(v query.Value) iter.Seq[query.Value] {
	return func(yield func(query.Value) bool) {
		if v.Kind() == query.KindEntry {
			key, value := v.Pair()
			_ = yield(key) && yield(value)
		}
		for key, value := range v.Entries() {
			if !yield(key) || !yield(value) {
				return
			}
		}
		for _, item := range v.Items() {
			if !yield(item) {
				return
			}
		}
	}
}

// pathLabels returns a path's step labels as the protocol has them: a set for each item.
func pathLabels(path query.Value) query.Value {
	sets := make([]query.Value, path.Len())
	for i := range sets {
		var labels []query.Value
		for _, label := range path.Labels(i) {
			labels = append(labels, query.Text(label))
		}
		sets[i] = query.Set(labels...)
	}
	return query.List(sets...)
}

var keyEscapes = strings.NewReplacer(`\`, `\\`, "@", `\@`)

// propertyID makes up the id by which drivers tell the properties of nodes apart.
func propertyID(key, node string) string { return keyEscapes.Replace(key) + "@" + node }
