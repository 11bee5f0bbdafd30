package objgraph

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/objects"
	"github.com/graphver/graphver/internal/query"
)

var (
	nodeType  = reflect.TypeFor[graph.Node]()
	edgeType  = reflect.TypeFor[graph.Edge]()
	valueType = reflect.TypeFor[graph.Value]()
	timeType  = reflect.TypeFor[time.Time]()
)

// decoder turns a query's values into Go values. What it writes to starts as zero.
type decoder struct{ session *objects.Session }

// forResults returns the way to put one result into a t.
func (d decoder) forResults(t reflect.Type, columns []string) (func(reflect.Value, query.Value) error, error) {
	switch {
	case len(columns) == 0 || t.Kind() == reflect.Map || isRecord(t) || len(columns) > 1 && isAny(t):
		return d.value, nil
	case len(columns) > 1:
		return nil, fmt.Errorf("a Go %s cannot take the columns %s; use a struct or a map", t, strings.Join(columns, ", "))
	}
	column := query.Text(columns[0])
	return func(out reflect.Value, row query.Value) error {
		v, _ := row.Get(column)
		return at(columns[0], d.value(out, v))
	}, nil
}

// at says under which column or key an error arose.
func at(key string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func isAny(t reflect.Type) bool { return t.Kind() == reflect.Interface && t.NumMethod() == 0 }

// isRecord holds for the structs that are filled field by field.
func isRecord(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != nodeType && t != edgeType && t != valueType && !t.ConvertibleTo(timeType)
}

func (d decoder) value(out reflect.Value, v query.Value) error {
	switch t, kind := out.Type(), v.Kind(); {
	case kind == query.KindNull:
		return nil
	case v.IsElement():
		return d.element(out, v)
	case kind == query.KindUUID || kind == query.KindToken:
		return d.value(out, query.Text(v.Format(d.session)))
	case kind == query.KindEntry:
		key, item := v.Pair()
		return d.value(out, query.Map(key, item))
	case kind == query.KindProperty:
		key, item := v.Pair()
		return d.value(out, query.Map(query.Text("key"), key, query.Text("value"), item))
	case kind < query.KindNode || t == valueType:
		return d.plain(out, v)
	case isAny(t):
		natural := reflect.New(naturalType(v)).Elem()
		defer func() { out.Set(natural) }()
		return d.value(natural, v)
	case t.Kind() == reflect.Pointer:
		out.Set(reflect.New(t.Elem()))
		return d.value(out.Elem(), v)
	case kind == query.KindMap && t.Kind() == reflect.Map:
		return d.dictionary(out, v)
	case kind == query.KindMap && isRecord(t):
		return d.record(out, v)
	case kind != query.KindMap && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array && t.Len() == v.Len()):
		return d.list(out, v)
	default:
		return misfit(v.Kind().String(), t)
	}
}

func misfit(what string, t reflect.Type) error {
	return fmt.Errorf("this %s does not fit in a Go %s", what, t)
}

// naturalType is the type that a collection has in an empty interface.
func naturalType(v query.Value) reflect.Type {
	switch v.Kind() {
	case query.KindPath:
		return reflect.TypeFor[Path]()
	case query.KindMap:
		for key := range v.Entries() {
			if key.Kind() != query.KindText && key.Kind() != query.KindToken {
				return reflect.TypeFor[map[any]any]()
			}
		}
		return reflect.TypeFor[map[string]any]()
	default:
		return reflect.TypeFor[[]any]()
	}
}

func (d decoder) plain(out reflect.Value, v query.Value) error {
	stored, ok := v.Storable()
	if !ok {
		return misfit(v.Kind().String(), out.Type())
	}
	return objects.Assign(out, stored)
}

func (d decoder) element(out reflect.Value, v query.Value) error {
	var element any
	t := out.Type()
	if v.Kind() == query.KindEdge {
		element = v.Edge(d.session)
	} else if element = d.session.Object(v.Ref()); element == nil || t == nodeType || t == reflect.PointerTo(nodeType) {
		element = v.Node(d.session)
	}
	switch found := reflect.ValueOf(element); {
	case found.Type().AssignableTo(t):
		out.Set(found)
	case t.Kind() == reflect.Pointer && t.Elem() == found.Type():
		out.Set(reflect.New(t.Elem()))
		out.Elem().Set(found)
	case v.Kind() == query.KindNode && found.Type() == nodeType:
		return misfit("dynamic node", t)
	default:
		return misfit(found.Type().String(), t)
	}
	return nil
}

func (d decoder) list(out reflect.Value, v query.Value) error {
	if out.Kind() == reflect.Slice {
		out.Set(reflect.MakeSlice(out.Type(), v.Len(), v.Len()))
	}
	for i, item := range v.Items() {
		if err := d.value(out.Index(i), item); err != nil {
			return err
		}
	}
	return nil
}

func (d decoder) dictionary(out reflect.Value, v query.Value) error {
	t := out.Type()
	out.Set(reflect.MakeMapWithSize(t, v.Len()))
	for key, item := range v.Entries() {
		goKey, goItem := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		if err := cmp.Or(d.value(goKey, key), d.value(goItem, item)); err != nil {
			return at(key.Format(d.session), err)
		}
		if !goKey.Comparable() {
			return fmt.Errorf("a %s cannot be the key of a Go map", key.Kind())
		}
		if out.MapIndex(goKey).IsValid() {
			return fmt.Errorf("two keys would be %v in a Go %s", goKey, t)
		}
		out.SetMapIndex(goKey, goItem)
	}
	return nil
}

func (d decoder) record(out reflect.Value, v query.Value) error {
	for key, item := range v.Entries() {
		name := key.Format(d.session)
		field := fieldFor(out, name)
		if !field.IsValid() {
			return fmt.Errorf("%s has no exported field for %q; name the column with AS, or take a node as a pointer", out.Type(), name)
		}
		field.SetZero()
		if err := d.value(field, item); err != nil {
			return at(name, err)
		}
	}
	return nil
}

// fieldFor prefers the field whose name has the same letter case.
func fieldFor(record reflect.Value, name string) (found reflect.Value) {
	for declared, field := range record.Fields() {
		tag, _ := objects.ParseTag(declared.Tag) // an option means nothing in a result
		switch own := cmp.Or(tag.Name, declared.Name); {
		case tag.Skip || !declared.IsExported():
		case own == name:
			return field
		case strings.EqualFold(own, name):
			found = field
		}
	}
	return found
}
