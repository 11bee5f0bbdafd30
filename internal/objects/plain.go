package objects

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"
	"unsafe"

	"github.com/graphver/graphver/graph"
)

// ErrNotPlain is the error of PlainValue for what no property can hold.
var ErrNotPlain = errors.New("not a plain value")

// PlainValue returns a Go value as a property value. Nil is null.
func PlainValue(v reflect.Value) (graph.Value, error) { return plainValue(v, maxDepth) }

func plainValue(v reflect.Value, depth int) (graph.Value, error) {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		return graph.Value{}, nil
	case kind == reflect.String:
		return graph.Text(v.String()), nil
	case kind == reflect.Bool:
		return graph.Bool(v.Bool()), nil
	case v.CanInt():
		return graph.Int(v.Int()), nil
	case v.CanUint():
		if v.Uint() > math.MaxInt64 {
			return graph.Value{}, fmt.Errorf("%d does not fit in a signed 64-bit integer", v.Uint())
		}
		return graph.Int(int64(v.Uint())), nil
	case kind == reflect.Float64:
		return graph.Float(v.Float()), nil
	case kind == reflect.Float32:
		// By way of its digits, so that float32(0.1) equals the 0.1 of a query.
		f, err := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'g', -1, 32), 64)
		return graph.Float(f), err
	case depth == 0 || !isPlain(v.Type(), depth):
		return graph.Value{}, ErrNotPlain
	case kind == reflect.Pointer || kind == reflect.Interface:
		return plainValue(v.Elem(), depth-1)
	case v.Type() == valueType:
		return v.Interface().(graph.Value), nil
	case kind == reflect.Struct:
		return graph.Time(v.Convert(timeType).Interface().(time.Time)), nil
	}
	items := make([]graph.Value, v.Len())
	for i := range items {
		var err error
		if items[i], err = plainValue(v.Index(i), depth-1); err != nil {
			return graph.Value{}, err
		}
	}
	return graph.List(items...), nil
}

// propertyValue is plainValue, with null for what is not a property.
func propertyValue(v reflect.Value) (graph.Value, error) {
	value, err := plainValue(v, maxDepth)
	if errors.Is(err, ErrNotPlain) {
		return graph.Value{}, nil
	}
	return value, err
}

// read returns the field as a property. The commonest kinds skip reflection.
func (f *field) read(object unsafe.Pointer) (graph.Value, error) {
	switch at := unsafe.Add(object, f.offset); f.typ.Kind() {
	case reflect.String:
		return graph.Text(*(*string)(at)), nil
	case reflect.Int:
		return graph.Int(int64(*(*int)(at))), nil
	case reflect.Int64:
		return graph.Int(*(*int64)(at)), nil
	case reflect.Float64:
		return graph.Float(*(*float64)(at)), nil
	default:
		return propertyValue(f.in(object))
	}
}

// Native returns a value as nil, string, int64, float64, bool, time.Time or []any.
func Native(v graph.Value) any {
	switch v.Kind() {
	case graph.KindText:
		return v.Text()
	case graph.KindInt:
		return v.Int()
	case graph.KindFloat:
		return v.Float()
	case graph.KindBool:
		return v.Bool()
	case graph.KindTime:
		return v.Time()
	case graph.KindList:
		items := make([]any, 0, v.Len())
		for item := range v.Items() {
			items = append(items, Native(item))
		}
		return items
	default:
		return nil
	}
}

// convert returns v as a Go value of type t, if that loses nothing. Null is the zero value.
func convert(v graph.Value, t reflect.Type) (reflect.Value, error) {
	out := reflect.New(t).Elem()
	return out, Assign(out, v)
}

// Assign is convert into a place that holds the zero value.
func Assign(out reflect.Value, v graph.Value) error {
	if !assign(out, v, maxDepth) {
		return fmt.Errorf("the %s %.60s does not fit in a Go %s", v.Kind(), v.AppendJSON(nil), out.Type())
	}
	return nil
}

// assign stores v in out, which is zero.
func assign(out reflect.Value, v graph.Value, depth int) bool {
	switch t, kind := out.Type(), v.Kind(); {
	case kind == graph.KindNull:
	case depth == 0:
		return false
	case t == valueType:
		out.Set(reflect.ValueOf(v))
	case t.Kind() == reflect.Interface && t.NumMethod() == 0:
		out.Set(reflect.ValueOf(Native(v)))
	case t.Kind() == reflect.Pointer:
		out.Set(reflect.New(t.Elem()))
		return assign(out.Elem(), v, depth-1)
	case kind == graph.KindText && t.Kind() == reflect.String:
		out.SetString(v.Text())
	case kind == graph.KindBool && t.Kind() == reflect.Bool:
		out.SetBool(v.Bool())
	case kind == graph.KindTime && isTime(t):
		out.Set(reflect.ValueOf(v.Time()).Convert(t))
	case kind == graph.KindInt || kind == graph.KindFloat:
		return assignNumber(out, v)
	case kind == graph.KindList:
		return assignList(out, v, depth)
	default:
		return false
	}
	return true
}

func assignNumber(out reflect.Value, v graph.Value) bool {
	switch n := v.Int(); {
	case out.CanFloat() && !out.OverflowFloat(v.Float()):
		out.SetFloat(v.Float())
		return v.Kind() == graph.KindFloat || out.Float() < 1<<63 && int64(out.Float()) == n
	case v.Kind() == graph.KindInt && out.CanInt() && !out.OverflowInt(n):
		out.SetInt(n)
	case v.Kind() == graph.KindInt && out.CanUint() && n >= 0 && !out.OverflowUint(uint64(n)):
		out.SetUint(uint64(n))
	default:
		return false
	}
	return true
}

func assignList(out reflect.Value, list graph.Value, depth int) bool {
	if out.Kind() == reflect.Slice {
		out.Set(reflect.MakeSlice(out.Type(), list.Len(), list.Len()))
	} else if out.Kind() != reflect.Array || out.Len() != list.Len() {
		return false
	}
	i := 0
	for item := range list.Items() {
		if !assign(out.Index(i), item, depth-1) {
			return false
		}
		i++
	}
	return true
}
