package objects

import (
	"reflect"
	"time"

	"github.com/graphver/graphver/graph"
)

// role is what a field of some type can give to the graph. An interface has
// several, and its content decides.
type role uint8

const (
	property role = 1 << iota // one property
	link                      // edges
	entries                   // a property for each entry of a map
)

// maxDepth bounds containers within containers, which may hold themselves.
const maxDepth = 8

var (
	timeType  = reflect.TypeFor[time.Time]()
	valueType = reflect.TypeFor[graph.Value]()
)

func roleOf(t reflect.Type) (r role) {
	if isPlain(t, maxDepth) {
		r |= property
	}
	if holdsNodes(t, maxDepth) {
		r |= link
	}
	if t.Kind() == reflect.Map && t.Key().Kind() == reflect.String && isPlain(t.Elem(), maxDepth) {
		r |= entries
	}
	return r
}

// isMachinery holds for the types that carry no data: they are left out.
func isMachinery(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		return true
	case reflect.Pointer:
		return t.Elem().Kind() == reflect.Struct && isMachinery(t.Elem())
	default:
		return t.PkgPath() == "sync"
	}
}

// isNodeType holds for the structs to which a pointer is an edge.
func isNodeType(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != valueType && !isTime(t) && !isMachinery(t)
}

// isTime holds for time.Time and the types that are defined as it.
func isTime(t reflect.Type) bool {
	return t == timeType || t.Size() == timeType.Size() && t.Kind() == reflect.Struct && t.ConvertibleTo(timeType)
}

// isPlain reports whether a value of type t can be a property.
func isPlain(t reflect.Type, depth int) bool {
	switch t.Kind() {
	case reflect.Struct:
		return t == valueType || isTime(t)
	case reflect.Pointer:
		return depth > 0 && isPlain(t.Elem(), depth-1)
	case reflect.Slice, reflect.Array:
		item := t.Elem()
		return depth > 0 && isPlain(item, depth-1) && (item.Kind() != reflect.Interface || item.NumMethod() == 0)
	case reflect.Map, reflect.Func, reflect.Chan, reflect.UnsafePointer, reflect.Complex64, reflect.Complex128:
		return false
	default:
		return true
	}
}

// holdsNodes reports whether a value of type t can lead to a struct with an address.
func holdsNodes(t reflect.Type, depth int) bool {
	switch t.Kind() {
	case reflect.Interface:
		return true
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return isNodeType(t.Elem()) || depth > 0 && holdsNodes(t.Elem(), depth-1)
	case reflect.Map:
		return depth > 0 && (holdsNodes(t.Key(), depth-1) || holdsNodes(t.Elem(), depth-1))
	default:
		return false
	}
}

// losesData reports whether v holds something that is neither a property nor an edge.
func losesData(v reflect.Value, asEntries bool) bool {
	if _, err := plainValue(v, maxDepth); err == nil {
		return false
	}
	return !onlyNodes(v, maxDepth, asEntries)
}

// onlyNodes reports whether all that v holds is edges, or map entries that are properties.
func onlyNodes(v reflect.Value, depth int, asEntries bool) bool {
	if depth < 0 {
		return false
	}
	switch v.Kind() {
	case reflect.Struct:
		return v.CanAddr() && isNodeType(v.Type()) || isMachinery(v.Type())
	case reflect.Pointer, reflect.Interface:
		return v.IsNil() || onlyNodes(v.Elem(), depth-1, false)
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			if !onlyNodes(v.Index(i), depth-1, false) {
				return false
			}
		}
		return true
	case reflect.Map:
		for key, value := range v.Seq2() {
			_, err := plainValue(value, maxDepth)
			inSet := onlyNodes(key, depth-1, false) && (err == nil || value.Type().Size() == 0)
			if !inSet && (!asEntries || err != nil) && !onlyNodes(value, depth-1, false) {
				return false
			}
		}
		return true
	default:
		return isMachinery(v.Type())
	}
}
