package objects

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/graphver/graphver/graph"
)

// The properties of an edge that comes from a map.
const (
	keyProperty   = "key"   // the key under which the pointer is stored
	valueProperty = "value" // what is stored under the pointer
)

// visitor receives a pointer to a struct, and the properties of the edge to it.
type visitor func(target reflect.Value, properties graph.Properties)

// walk visits the structs that v points to or holds, without entering them.
func walk(v reflect.Value, depth int, properties graph.Properties, visit visitor) {
	if depth < 0 {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		if v.CanAddr() && isNodeType(v.Type()) {
			visit(v.Addr(), properties)
		}
	case reflect.Pointer, reflect.Interface:
		if isNodePointer(v) {
			visit(v, properties)
		} else {
			walk(v.Elem(), depth-1, properties, visit)
		}
	case reflect.Slice, reflect.Array:
		if holdsNodes(v.Type(), depth) {
			for i := range v.Len() {
				walk(v.Index(i), depth-1, properties, visit)
			}
		}
	case reflect.Map:
		if holdsNodes(v.Type(), depth) {
			for _, e := range sortedEntries(v) {
				walk(e.key, depth-1, with(properties, valueProperty, e.value), visit)
				walk(e.value, depth-1, with(properties, keyProperty, e.key), visit)
			}
		}
	}
}

func isNodePointer(v reflect.Value) bool {
	return v.Kind() == reflect.Pointer && !v.IsNil() && isNodeType(v.Type().Elem())
}

// with adds v to the properties if it is plain.
func with(properties graph.Properties, key string, v reflect.Value) graph.Properties {
	value, err := plainValue(v, maxDepth)
	if err != nil {
		return properties
	}
	return properties.With(graph.Property{Key: key, Value: value})
}

type mapEntry struct {
	key, value reflect.Value
	order      string
}

// sortedEntries keeps the order of capture, and so the generated ids, the same in every run.
func sortedEntries(m reflect.Value) []mapEntry {
	sorted := make([]mapEntry, 0, m.Len())
	for key, value := range m.Seq2() {
		e := mapEntry{key: key, value: value}
		if plain, err := plainValue(key, maxDepth); err == nil {
			e.order = plain.String()
		} else if key.Kind() == reflect.Pointer {
			e.order = fmt.Sprintf("%016x", key.Pointer())
		}
		sorted = append(sorted, e)
	}
	slices.SortFunc(sorted, func(a, b mapEntry) int { return cmp.Compare(a.order, b.order) })
	return sorted
}

// pruner decides, for each struct that walk would visit, whether to drop the pointer to it.
type pruner func(target reflect.Value, properties graph.Properties) bool

// prune returns v without the dropped pointers; gone means that v is one itself.
// Slices are replaced, so that others which share their array are unharmed.
func (drop pruner) prune(v reflect.Value, depth int, properties graph.Properties) (kept reflect.Value, gone bool) {
	switch {
	case isNodePointer(v):
		return v, drop(v, properties)
	case depth <= 0 || !v.IsValid() || v.IsZero() || !holdsNodes(v.Type(), depth):
		return v, false
	case v.Kind() == reflect.Interface:
		return drop.prune(v.Elem(), depth-1, properties)
	case v.Kind() == reflect.Pointer:
		drop.pruneIn(v.Elem(), depth-1, properties)
	case v.Kind() == reflect.Map:
		drop.pruneMap(v, depth-1, properties)
	case isNodeType(v.Type().Elem()):
		// These structs live in the slice, and a copy would change their addresses.
	case v.Kind() == reflect.Array:
		array := reflect.New(v.Type()).Elem()
		array.Set(v)
		for i := range array.Len() {
			drop.pruneIn(array.Index(i), depth-1, properties)
		}
		return array, false
	default:
		kept = reflect.MakeSlice(v.Type(), 0, v.Len())
		for i := range v.Len() {
			if item, gone := drop.prune(v.Index(i), depth-1, properties); !gone {
				kept = reflect.Append(kept, item)
			}
		}
		return kept, false
	}
	return v, false
}

// pruneIn prunes what place holds, and leaves nil where it held a dropped pointer.
func (drop pruner) pruneIn(place reflect.Value, depth int, properties graph.Properties) {
	if kept, gone := drop.prune(place, depth, properties); gone {
		place.SetZero()
	} else {
		place.Set(kept)
	}
}

func (drop pruner) pruneMap(m reflect.Value, depth int, properties graph.Properties) {
	for _, e := range sortedEntries(m) {
		_, keyGone := drop.prune(e.key, depth, with(properties, valueProperty, e.value))
		kept, valueGone := drop.prune(e.value, depth, with(properties, keyProperty, e.key))
		if keyGone || valueGone {
			kept = reflect.Value{}
		}
		if e.key.Equal(e.key) { // a NaN key would be added again
			m.SetMapIndex(e.key, kept)
		}
	}
}
