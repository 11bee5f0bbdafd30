package graph

import (
	"iter"
	"slices"
	"strings"
)

// Property is one key with its value.
type Property struct {
	Key   string
	Value Value
}

// Properties is an immutable set of properties. The zero value is empty.
type Properties struct{ packed string }

// NewProperties returns the given properties as a set. Of a repeated key the
// last value counts, and a null value leaves its key out.
func NewProperties(properties ...Property) Properties {
	var scratch [128]byte
	return Properties{string(AppendPacked(scratch[:0], properties))}
}

// AppendPacked appends the packed form of NewProperties(properties...) to dst.
// With Unpack it lets a bulk reader keep many sets in one allocation, and it
// allocates nothing if the keys are already distinct and ascending.
func AppendPacked(dst []byte, properties []Property) []byte {
	byKey := func(a, b Property) int { return strings.Compare(a.Key, b.Key) }
	if !slices.IsSortedFunc(properties, byKey) {
		properties = slices.Clone(properties)
		slices.SortStableFunc(properties, byKey)
	}
	for i, p := range properties {
		overridden := i+1 < len(properties) && properties[i+1].Key == p.Key
		if !overridden && !p.Value.IsNull() {
			dst = appendPackedValue(appendPackedString(dst, p.Key), p.Value)
		}
	}
	return dst
}

// Unpack is the inverse of Properties.Packed. It neither copies nor checks.
func Unpack(packed string) Properties { return Properties{packed} }

// Packed returns the set as opaque bytes, which are equal for equal sets.
func (p Properties) Packed() string { return p.packed }

// All yields the properties by ascending key.
func (p Properties) All() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for rest := p.packed; rest != ""; {
			var key string
			var value Value
			key, rest = cutPackedString(rest)
			if value, rest = cutPackedValue(rest); !yield(key, value) {
				return
			}
		}
	}
}

// Get returns the value under key, or null.
func (p Properties) Get(key string) Value {
	for k, v := range p.All() {
		if k == key {
			return v
		}
	}
	return Value{}
}

// Len returns the number of properties.
func (p Properties) Len() int {
	n := 0
	for range p.All() {
		n++
	}
	return n
}

// With returns a copy in which the given properties are set. A null value
// removes its key.
func (p Properties) With(changes ...Property) Properties {
	merged := make([]Property, 0, 16)
	for k, v := range p.All() {
		merged = append(merged, Property{k, v})
	}
	return NewProperties(append(merged, changes...)...)
}

// String returns the set as a JSON object.
func (p Properties) String() string { return string(p.AppendJSON(nil)) }
