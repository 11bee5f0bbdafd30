package query

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
)

// indexAbove is the size at which a hash table beats a scan.
const indexAbove = 8

func collection(kind Kind, items []Value) Value {
	p := &parts{items: items, size: 2 * valueSize}
	var depth uint16
	for i := range items {
		p.size = min(p.size+items[i].Size(), math.MaxInt64/4)
		depth = max(depth, items[i].depth)
	}
	return Value{kind: kind, depth: min(depth, math.MaxUint16-1) + 1, parts: p}
}

// List returns the items as a list, which takes over the slice.
func List(items ...Value) Value { return collection(KindList, items) }

// Set returns the distinct items, in the order of their first appearance.
func Set(items ...Value) Value {
	var keys Index
	for _, item := range items {
		keys.Add(item)
	}
	v := collection(KindSet, keys.keys)
	v.parts.index = keys.table
	return v
}

// Map returns a map of alternating keys and values, which keeps their order. Of
// a repeated key the last value counts.
func Map(keysAndValues ...Value) Value {
	var scratch [indexAbove]Value
	keys := Index{keys: scratch[:0]}
	items := make([]Value, 0, len(keysAndValues))
	for pair := range slices.Chunk(keysAndValues, 2) {
		if i, isNew := keys.Add(pair[0]); isNew {
			items = append(items, pair...)
		} else {
			items[2*i+1] = pair[1]
		}
	}
	v := collection(KindMap, items)
	v.parts.index = keys.table
	return v
}

// Entry returns one key of a map with its value.
func Entry(key, value Value) Value { return collection(KindEntry, []Value{key, value}) }

// Path returns a path, which takes over the slices. Labels is nil, or holds the
// step labels of each item.
func Path(items []Value, labels [][]string) Value {
	v := collection(KindPath, items)
	v.parts.labels = labels
	return v
}

// Items returns the members of a list, set or path. They must not be changed.
func (v Value) Items() []Value {
	if v.kind != KindList && v.kind != KindSet && v.kind != KindPath {
		return nil
	}
	return slices.Clip(v.parts.items)
}

// Labels returns the step labels of a path's i-th item.
func (v Value) Labels(i int) []string {
	if v.kind != KindPath || v.parts.labels == nil {
		return nil
	}
	return v.parts.labels[i]
}

// Len returns the number of members of a list, set, path or map.
func (v Value) Len() int {
	if v.kind == KindMap {
		return len(v.parts.items) / 2
	}
	return len(v.Items())
}

// Entries yields a map's keys and values in order.
func (v Value) Entries() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		if v.kind != KindMap {
			return
		}
		for i := 0; i < len(v.parts.items); i += 2 {
			if !yield(v.parts.items[i], v.parts.items[i+1]) {
				return
			}
		}
	}
}

// Get returns what a map holds under key. A set holds its members under
// themselves.
func (v Value) Get(key Value) (Value, bool) {
	stride := 1
	if v.kind == KindMap {
		stride = 2
	} else if v.kind != KindSet {
		return Value{}, false
	}
	if v.parts.index != nil {
		if i, ok := v.parts.index[key.Key()]; ok {
			return v.parts.items[(i+1)*stride-1], true
		}
		return Value{}, false
	}
	wanted := key.Key()
	for i := 0; i < len(v.parts.items); i += stride {
		if k := &v.parts.items[i]; k.kind == key.kind && k.Key() == wanted {
			return v.parts.items[i+stride-1], true
		}
	}
	return Value{}, false
}

// Key is a value's identity, for Go maps. Widths do not count, nor does the
// order of a set or a map; NaN is itself; an integer is never a float.
type Key struct {
	kind  Kind
	nanos uint32
	bits  uint64
	text  string
}

// Key returns the value's identity within one Graph.
func (v Value) Key() Key {
	if v.isFlat() {
		return Key{v.kind, v.nanos, v.bits, v.text}
	}
	return Key{kind: v.kind, text: string(v.AppendKey(nil))}
}

// isFlat reports whether v's identity lies outside its parts. In Gremlin a
// node's property is known by its owner, and an edge's by its value.
func (v Value) isFlat() bool {
	return v.parts == nil || v.kind < KindProperty || v.kind == KindProperty && !v.Ref().IsEdge()
}

// edgeProperty stands for the kind in the key of an edge's property.
const edgeProperty = 0xff

// AppendKey appends bytes that are equal exactly when Keys are. No such bytes
// are a prefix of others, so several can be joined into one key.
func (v Value) AppendKey(dst []byte) []byte {
	dst = append(dst, byte(v.kind))
	if v.isFlat() {
		dst = binary.AppendUvarint(binary.AppendUvarint(dst, v.bits), uint64(v.nanos))
		return append(binary.AppendUvarint(dst, uint64(len(v.text))), v.text...)
	}
	if v.kind == KindProperty {
		dst[len(dst)-1] = edgeProperty
		dst = Text(v.text).AppendKey(dst)
	}
	dst = binary.AppendUvarint(dst, uint64(len(v.parts.items)))
	if v.kind != KindSet && v.kind != KindMap {
		for _, item := range v.parts.items {
			dst = item.AppendKey(dst)
		}
		return dst
	}
	members := make([]string, 0, v.Len())
	for _, item := range v.Items() {
		members = append(members, string(item.AppendKey(nil)))
	}
	for key, value := range v.Entries() {
		members = append(members, string(value.AppendKey(key.AppendKey(nil))))
	}
	slices.Sort(members)
	for _, member := range members {
		dst = append(dst, member...)
	}
	return dst
}

// Index numbers distinct values in the order of their first appearance. The
// zero Index is empty.
type Index struct {
	keys  []Value
	table map[Key]int
}

// Add returns the number of v, and whether v is new.
func (x *Index) Add(v Value) (int, bool) {
	key := v.Key()
	if x.table == nil && (len(x.keys) == indexAbove || !v.isFlat()) {
		x.table = make(map[Key]int, 2*len(x.keys))
		for i, k := range x.keys {
			x.table[k.Key()] = i
		}
	}
	if i, found := x.Find(key); found {
		return i, false
	}
	if x.table != nil {
		x.table[key] = len(x.keys)
	}
	x.keys = append(x.keys, v)
	return len(x.keys) - 1, true
}

// Find returns the number of the value that has the key.
func (x *Index) Find(key Key) (int, bool) {
	if x.table != nil {
		i, found := x.table[key]
		return i, found
	}
	for i := range x.keys {
		if x.keys[i].Key() == key {
			return i, true
		}
	}
	return 0, false
}

// Values returns the distinct values by number.
func (x *Index) Values() []Value { return x.keys }
