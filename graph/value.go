package graph

import (
	"iter"
	"math"
	"strconv"
	"time"
)

// Kind is the type of a Value.
type Kind uint8

// The kinds of value. The numbers are part of the stored formats.
const (
	KindNull Kind = iota
	KindText
	KindInt
	KindFloat
	KindBool
	KindTime
	KindList
)

var kindNames = [...]string{"null", "text", "integer", "float", "boolean", "date-time", "list"}

// String names the kind as error messages do.
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return "kind " + strconv.Itoa(int(k))
}

// Value is one property value. The zero Value is null, which stands for an
// absent property. Two values are == when they have the same kind and content:
// Int(1) is not Float(1), and every NaN is the same value.
type Value struct {
	kind  Kind
	nanos uint32
	bits  uint64
	text  string // the text, or a list's packed items
}

// Text returns s as a value. It should be valid UTF-8.
func Text(s string) Value { return Value{kind: KindText, text: s} }

// Int returns n as a value.
func Int(n int64) Value { return Value{kind: KindInt, bits: uint64(n)} }

// Float returns f as a value.
func Float(f float64) Value {
	if math.IsNaN(f) {
		f = math.NaN()
	}
	return Value{kind: KindFloat, bits: math.Float64bits(f)}
}

// Bool returns b as a value.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// Time returns the instant t, to the nanosecond. Its zone is not kept.
func Time(t time.Time) Value {
	return Value{kind: KindTime, bits: uint64(t.Unix()), nanos: uint32(t.Nanosecond())}
}

// List returns the items, in order, as one value.
func List(items ...Value) Value {
	var packed []byte
	for _, item := range items {
		packed = appendPackedValue(packed, item)
	}
	return Value{kind: KindList, bits: uint64(len(items)), text: string(packed)}
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is the zero Value.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Text returns the text, or "" for any other kind.
func (v Value) Text() string {
	if v.kind != KindText {
		return ""
	}
	return v.text
}

// Int returns the integer, or 0 for any other kind.
func (v Value) Int() int64 {
	if v.kind != KindInt {
		return 0
	}
	return int64(v.bits)
}

// Float returns a float or an integer as a float64, and 0 for any other kind.
func (v Value) Float() float64 {
	if v.kind == KindFloat {
		return math.Float64frombits(v.bits)
	}
	return float64(v.Int())
}

// Bool returns the boolean, or false for any other kind.
func (v Value) Bool() bool { return v.kind == KindBool && v.bits == 1 }

// Time returns the instant in UTC, or the zero time for any other kind.
func (v Value) Time() time.Time {
	if v.kind != KindTime {
		return time.Time{}
	}
	return time.Unix(int64(v.bits), int64(v.nanos)).UTC()
}

// Len returns the number of items in a list, or 0 for any other kind.
func (v Value) Len() int {
	if v.kind != KindList {
		return 0
	}
	return int(v.bits)
}

// Items yields a list's items in order, and nothing for any other kind.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.kind != KindList {
			return
		}
		for rest := v.text; rest != ""; {
			var item Value
			if item, rest = cutPackedValue(rest); !yield(item) {
				return
			}
		}
	}
}

// String returns text as it is, a date-time in RFC 3339, a float with a point
// or an exponent (or NaN, Infinity, -Infinity), and any other value as JSON.
func (v Value) String() string {
	switch v.kind {
	case KindText:
		return v.text
	case KindTime:
		return v.Time().Format(time.RFC3339Nano)
	case KindFloat:
		return string(appendFloat(nil, v.Float()))
	default:
		return string(v.AppendJSON(nil))
	}
}
