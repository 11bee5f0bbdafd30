package query

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

const jsonMapKey = "$map"

// AppendJSON appends v as one JSON value with no line break. Scalars and
// elements are written as in an export; a list, set or path is an array; a
// property is {"key":…,"value":…}. A map or an entry is an object whose keys
// are spelled as by Format, unless that would confuse two keys: then it is
// {"$map":[[key,value],…]}.
func (v Value) AppendJSON(dst []byte, g view.Graph) []byte {
	switch v.kind {
	case KindNode:
		return v.Node(g).AppendJSON(dst)
	case KindEdge:
		return v.Edge(g).AppendJSON(dst)
	case KindProperty:
		key, value := v.Pair()
		dst = key.AppendJSON(append(dst, `{"key":`...), g)
		return append(value.AppendJSON(append(dst, `,"value":`...), g), '}')
	case KindList, KindSet, KindPath:
		return appendJSONArray(dst, v.parts.items, g)
	case KindMap, KindEntry:
		return appendJSONObject(dst, v.parts.items, g)
	case KindUUID, KindToken:
		return graph.Text(v.Format(g)).AppendJSON(dst)
	case KindFloat:
		return graph.Float(v.shortestFloat()).AppendJSON(dst)
	default:
		scalar, _ := v.Storable()
		return scalar.AppendJSON(dst)
	}
}

// shortestFloat widens a 32-bit float by its decimal digits, so that 0.1f
// prints as 0.1.
func (v Value) shortestFloat() float64 {
	f := v.Float()
	if v.width == 32 && !math.IsNaN(f) {
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'g', -1, 32), 64)
	}
	return f
}

func appendJSONArray(dst []byte, items []Value, g view.Graph) []byte {
	dst = append(dst, '[')
	for i, item := range items {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = item.AppendJSON(dst, g)
	}
	return append(dst, ']')
}

func appendJSONObject(dst []byte, pairs []Value, g view.Graph) []byte {
	if keysCollide(pairs, g) {
		rows := make([]Value, 0, len(pairs)/2)
		for pair := range slices.Chunk(pairs, 2) {
			rows = append(rows, List(pair...))
		}
		return append(appendJSONArray(append(dst, `{"`+jsonMapKey+`":`...), rows, g), '}')
	}
	dst = append(dst, '{')
	for i := 0; i < len(pairs); i += 2 {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(graph.Text(pairs[i].Format(g)).AppendJSON(dst), ':')
		dst = pairs[i+1].AppendJSON(dst, g)
	}
	return append(dst, '}')
}

func keysCollide(pairs []Value, g view.Graph) bool {
	if len(pairs) == 2 {
		return slices.Contains([]string{jsonMapKey, "$datetime", "$float"}, pairs[0].text)
	}
	allText := true
	for i := 0; i < len(pairs); i += 2 {
		allText = allText && pairs[i].kind == KindText
	}
	if allText {
		return false
	}
	var spellings Index
	for i := 0; i < len(pairs); i += 2 {
		if _, isNew := spellings.Add(Text(pairs[i].Format(g))); !isNew {
			return true
		}
	}
	return false
}

// UnmarshalJSON reads a parameter: a scalar as AppendJSON writes it, an array
// as a list, and any other object as a map by ascending key.
func (v *Value) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var decoded any
	if err := decoder.Decode(&decoded); err != nil {
		return err
	}
	value, err := fromJSON(decoded)
	if err == nil && value.depth > maxValueDepth {
		err = errors.New(tooDeep)
	}
	if err == nil {
		*v = value
	}
	return err
}

func fromJSON(decoded any) (Value, error) {
	switch decoded := decoded.(type) {
	case string:
		return Text(decoded), nil
	case bool:
		return Bool(decoded), nil
	case json.Number:
		return scalarFromJSON(decoded.String())
	case []any:
		items := make([]Value, len(decoded))
		for i, item := range decoded {
			var err error
			if items[i], err = fromJSON(item); err != nil {
				return Value{}, err
			}
		}
		return List(items...), nil
	case map[string]any:
		return objectFromJSON(decoded)
	default:
		return Value{}, nil
	}
}

func objectFromJSON(object map[string]any) (Value, error) {
	var pairs []Value
	for _, key := range slices.Sorted(maps.Keys(object)) {
		value, err := fromJSON(object[key])
		if err != nil {
			return Value{}, fmt.Errorf("key %q: %w", key, err)
		}
		if len(object) == 1 && (key == "$datetime" || key == "$float") {
			return scalarFromJSON(`{"` + key + `":` + string(value.AppendJSON(nil, nil)) + "}")
		}
		pairs = append(pairs, Text(key), value)
	}
	return Map(pairs...), nil
}

func scalarFromJSON(text string) (Value, error) {
	var scalar graph.Value
	err := scalar.UnmarshalJSON([]byte(text))
	return Stored(scalar), err
}
