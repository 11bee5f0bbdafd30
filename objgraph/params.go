package objgraph

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/objects"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// maxParamDepth stops the walk of a slice or a map that holds itself.
const maxParamDepth = 128

func encodeParams(session *objects.Session, params Params) (map[string]query.Value, error) {
	values := make(map[string]query.Value, len(params))
	for name, param := range params {
		var err error
		if values[name], err = (encoder{session}).value(reflect.ValueOf(param), maxParamDepth); err != nil {
			return nil, fmt.Errorf("parameter %s: %w", name, err)
		}
	}
	return values, nil
}

// encoder turns Go values into a query's.
type encoder struct{ session *objects.Session }

func (e encoder) value(v reflect.Value, depth int) (query.Value, error) {
	if depth == 0 {
		return query.Value{}, errors.New("the value nests too deep, or holds itself")
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if ref, captured := e.session.Find(v); captured {
			return query.Element(ref), nil
		}
		return e.value(v.Elem(), depth-1)
	case reflect.Slice, reflect.Array:
		return e.list(v, depth-1)
	case reflect.Map:
		return e.dictionary(v, depth-1)
	}
	plain, err := objects.PlainValue(v)
	if errors.Is(err, objects.ErrNotPlain) {
		return e.element(v)
	}
	return query.Stored(plain), err
}

func (e encoder) element(v reflect.Value) (query.Value, error) {
	var ref view.Ref
	var found bool
	switch element := v.Interface().(type) {
	case graph.Node:
		ref, found = e.session.FindNode(element.ID)
	case graph.Edge:
		ref, found = e.session.FindEdge(element.ID)
	default:
		if v.Kind() != reflect.Struct || !v.CanAddr() {
			return query.Value{}, fmt.Errorf("a %s cannot be a parameter; pass a plain value or a pointer to a captured struct", v.Type())
		}
		ref, found = e.session.Find(v.Addr())
	}
	if !found {
		return query.Value{}, fmt.Errorf("this %s is not in the store", v.Type())
	}
	return query.Element(ref), nil
}

func (e encoder) list(v reflect.Value, depth int) (list query.Value, err error) {
	items := make([]query.Value, v.Len())
	for i := range items {
		if items[i], err = e.value(v.Index(i), depth); err != nil {
			return list, err
		}
	}
	return query.List(items...), nil
}

func (e encoder) dictionary(v reflect.Value, depth int) (query.Value, error) {
	if v.Type().Key().Kind() != reflect.String {
		return query.Value{}, fmt.Errorf("a %s cannot be a parameter, since its keys are not strings", v.Type())
	}
	keys := v.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	pairs := make([]query.Value, 0, 2*len(keys))
	for _, key := range keys {
		item, err := e.value(v.MapIndex(key), depth)
		if err != nil {
			return query.Value{}, err
		}
		pairs = append(pairs, query.Text(key.String()), item)
	}
	return query.Map(pairs...), nil
}
