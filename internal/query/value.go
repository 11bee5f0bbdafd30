package query

import (
	"math"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// Kind is the type of a Value.
type Kind uint8

// The kinds, in the order in which Gremlin sorts values of different kinds.
const (
	KindNull Kind = iota
	KindBool
	KindInt
	KindFloat
	KindTime
	KindText
	KindUUID
	KindNode
	KindEdge
	KindProperty
	KindPath
	KindSet
	KindList
	KindMap
	KindEntry
	KindToken
)

var kindNames = [...]string{
	"null", "boolean", "integer", "float", "date-time", "text", "UUID", "node", "edge",
	"property", "path", "set", "list", "map", "map entry", "token",
}

// String names the kind as error messages do.
func (k Kind) String() string { return kindNames[k] }

// Value is what a query computes with. It is immutable, and the zero Value is
// null. An accessor returns its zero value for a kind that it does not fit.
//
// An element is only a handle, and text may point into a mapped image, so a
// Value is good for as long as its Graph is. Detach lifts that.
type Value struct {
	kind  Kind
	width uint8
	depth uint16 // levels of collections, so that recursion over a value can be bounded
	nanos uint32
	bits  uint64
	text  string
	parts *parts
}

// parts is what does not fit in a Value.
type parts struct {
	items    []Value     // a map's keys and values alternate
	index    map[Key]int // of a large set or map
	labels   [][]string  // of a path
	size     int64
	detached *detached
}

// Bool returns b as a value.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// Int returns a 64-bit integer, which is Gremlin's Long.
func Int(n int64) Value { return Value{kind: KindInt, width: 64, bits: uint64(n)} }

// SizedInt returns an integer of 8, 16, 32 or 64 bits, or of the next width
// that holds n.
func SizedInt(n int64, width int) Value {
	for width < 64 && n>>(width-1) != 0 && n>>(width-1) != -1 {
		width *= 2
	}
	return Value{kind: KindInt, width: uint8(width), bits: uint64(n)}
}

// Float returns a 64-bit float, which is Gremlin's Double.
func Float(f float64) Value {
	if math.IsNaN(f) {
		f = math.NaN()
	}
	return Value{kind: KindFloat, width: 64, bits: math.Float64bits(f)}
}

// Float32 returns a 32-bit float.
func Float32(f float32) Value {
	v := Float(float64(f))
	v.width = 32
	return v
}

// Text returns s as a value.
func Text(s string) Value { return Value{kind: KindText, text: s} }

// Time returns the instant t. Its zone is not kept.
func Time(t time.Time) Value {
	return Value{kind: KindTime, bits: uint64(t.Unix()), nanos: uint32(t.Nanosecond())}
}

// UUID returns the UUID that s spells in lower case with hyphens.
func UUID(s string) Value { return Value{kind: KindUUID, text: s} }

// Token returns a member of one of Gremlin's enumerations, named in full:
// "T.id", "Direction.OUT", "Order.desc".
func Token(name string) Value { return Value{kind: KindToken, text: name} }

// Element returns a node or an edge.
func Element(ref view.Ref) Value {
	if ref.IsEdge() {
		return Value{kind: KindEdge, bits: uint64(ref)}
	}
	return Value{kind: KindNode, bits: uint64(ref)}
}

// Property returns one property of an element.
func Property(owner view.Ref, key string, value Value) Value {
	v := collection(KindProperty, []Value{value})
	v.bits, v.text = uint64(owner), key
	return v
}

// Stored converts a property value. The store keeps no widths, so an integer
// reads as its Gremlin literal would: 32 bits wide if it fits, or else 64.
func Stored(v graph.Value) Value {
	switch v.Kind() {
	case graph.KindText:
		return Text(v.Text())
	case graph.KindInt:
		return SizedInt(v.Int(), 32)
	case graph.KindFloat:
		return Float(v.Float())
	case graph.KindBool:
		return Bool(v.Bool())
	case graph.KindTime:
		return Time(v.Time())
	case graph.KindList:
		items := make([]Value, 0, v.Len())
		for item := range v.Items() {
			items = append(items, Stored(item))
		}
		return List(items...)
	default:
		return Value{}
	}
}

// Storable is the inverse of Stored. It reports false for a value that no
// property can hold.
func (v Value) Storable() (graph.Value, bool) {
	switch v.kind {
	case KindNull:
		return graph.Value{}, true
	case KindText:
		return graph.Text(v.text), true
	case KindInt:
		return graph.Int(v.Int()), true
	case KindFloat:
		return graph.Float(v.Float()), true
	case KindBool:
		return graph.Bool(v.Bool()), true
	case KindTime:
		return graph.Time(v.Time()), true
	case KindList:
		items := make([]graph.Value, v.Len())
		for i, item := range v.Items() {
			var ok bool
			if items[i], ok = item.Storable(); !ok {
				return graph.Value{}, false
			}
		}
		return graph.List(items...), true
	default:
		return graph.Value{}, false
	}
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is the zero Value.
func (v Value) IsNull() bool { return v.kind == KindNull }

// IsNumber reports whether v is an integer or a float.
func (v Value) IsNumber() bool { return v.kind == KindInt || v.kind == KindFloat }

// IsElement reports whether v is a node or an edge.
func (v Value) IsElement() bool { return v.kind == KindNode || v.kind == KindEdge }

// Width returns a number's width in bits.
func (v Value) Width() int { return int(v.width) }

// Bool returns the boolean.
func (v Value) Bool() bool { return v.kind == KindBool && v.bits == 1 }

// Int returns the integer.
func (v Value) Int() int64 {
	if v.kind != KindInt {
		return 0
	}
	return int64(v.bits)
}

// Float returns a float or an integer as a float64.
func (v Value) Float() float64 {
	if v.kind == KindFloat {
		return math.Float64frombits(v.bits)
	}
	return float64(v.Int())
}

// Text returns the text, a UUID's spelling, a token's name or a property's key.
func (v Value) Text() string { return v.text }

// Time returns the instant, in UTC.
func (v Value) Time() time.Time {
	if v.kind != KindTime {
		return time.Time{}
	}
	return time.Unix(int64(v.bits), int64(v.nanos)).UTC()
}

// Ref returns the handle of an element, or of a property's owner.
func (v Value) Ref() view.Ref { return view.Ref(v.bits) }

// Pair returns the key and the value of a map entry or a property.
func (v Value) Pair() (key, value Value) {
	switch v.kind {
	case KindEntry:
		return v.parts.items[0], v.parts.items[1]
	case KindProperty:
		return Text(v.text), v.parts.items[0]
	default:
		return Value{}, Value{}
	}
}

const valueSize = 40

// Size estimates the bytes that v would take if it shared nothing, which is
// also what printing or comparing it costs.
func (v Value) Size() int64 {
	size := valueSize + int64(len(v.text))
	if v.parts != nil {
		size += v.parts.size
	}
	return size
}
