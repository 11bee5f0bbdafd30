package gremlindb

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphson"
)

// A value that the server cannot hold is stored as text: jsonTag, then its JSON.
// In real text U+0001 becomes U+0001 U+0002, and where it must, U+0000 becomes
// U+0001 U+0001. That keeps the order of texts, and none starts with the tag.
const (
	jsonTag      = "\x01="
	afterJSONTag = "\x01>"
)

var (
	stuffTag       = strings.NewReplacer("\x01", "\x01\x02")
	stuffTagAndNUL = strings.NewReplacer("\x01", "\x01\x02", "\x00", "\x01\x01")
	unstuff        = strings.NewReplacer("\x01\x02", "\x01", "\x01\x01", "\x00")
)

func (d *dialect) storeText(s string) string {
	switch {
	case !strings.ContainsAny(s, "\x00\x01"):
		return s
	case d.noNUL:
		return stuffTagAndNUL.Replace(s)
	default:
		return stuffTag.Replace(s)
	}
}

// readText returns a copy, so that it does not keep a whole reply alive.
func readText(stored string) string {
	if !strings.Contains(stored, "\x01") {
		return strings.Clone(stored)
	}
	return unstuff.Replace(stored)
}

// store returns v as the server will hold it.
func (d *dialect) store(v graph.Value) graph.Value {
	switch {
	case v.Kind() == graph.KindText:
		return graph.Text(d.storeText(v.Text()))
	case v.Kind() == graph.KindList && d.lists:
		items := make([]graph.Value, 0, v.Len())
		for item := range v.Items() {
			items = append(items, d.store(item))
		}
		return graph.List(items...)
	case v.Kind() == graph.KindList || v.Kind() == graph.KindTime && !d.holds(v.Time()):
		return graph.Text(string(v.AppendJSON([]byte(jsonTag))))
	default:
		return v
	}
}

func (d *dialect) holds(t time.Time) bool {
	if d.modern {
		return 0 <= t.Year() && t.Year() <= 9999
	}
	return 1 <= t.Year() && t.Year() <= 9999 && t.Nanosecond()%1e6 == 0
}

const stampClass = "Integer"

// javaClasses are those of stored values, by kind.
var javaClasses = map[graph.Kind]string{
	graph.KindText: "String", graph.KindInt: "Long", graph.KindFloat: "Double", graph.KindBool: "Boolean", graph.KindTime: "Date",
}

// literal spells a stored value the same for Groovy, gremlin-lang and Neptune.
func literal(v graph.Value) string {
	switch v.Kind() {
	case graph.KindText:
		return quote(v.Text())
	case graph.KindInt:
		return long(v.Int())
	case graph.KindFloat:
		if f := v.Float(); math.IsNaN(f) || math.IsInf(f, 0) {
			return v.String()
		}
		return v.String() + "d"
	case graph.KindTime:
		return "datetime('" + v.String() + "')"
	case graph.KindList:
		items := make([]string, 0, v.Len())
		for item := range v.Items() {
			items = append(items, literal(item))
		}
		return "[" + strings.Join(items, ",") + "]"
	default:
		return v.String()
	}
}

func long(n int64) string { return strconv.FormatInt(n, 10) + "L" }

// quote uses single quotes, in which "$" means nothing to Groovy.
func quote(s string) string {
	quoted := append(make([]byte, 0, len(s)+2), '\'')
	for _, r := range s {
		switch {
		case r == '\'' || r == '\\':
			quoted = append(quoted, '\\', byte(r))
		case r == '\n':
			quoted = append(quoted, `\n`...)
		case r == '\r':
			quoted = append(quoted, `\r`...)
		case r < ' ' || 0x7f <= r && r < 0xa0 || r == 0xffff:
			quoted = fmt.Appendf(quoted, `\u%04x`, r)
		default:
			quoted = utf8.AppendRune(quoted, r)
		}
	}
	return string(append(quoted, '\''))
}

// quoteAll lists the stored names of items as arguments.
func quoteAll[T any](items []T, stored func(T) string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(stored(item))
	}
	return strings.Join(quoted, ",")
}

func verbatim(s string) string { return s }

// readValue is the inverse of store.
func readValue(v graphson.Value) (graph.Value, error) {
	switch v.Type {
	case "":
		return readUntyped(v)
	case "g:Int32", "g:Int64", "gx:Int16", "gx:Byte":
		n, err := v.Int()
		return graph.Int(n), err
	case "g:Double", "g:Float":
		f, err := v.Float()
		return graph.Float(f), err
	case "g:Date", "g:Timestamp", "gx:OffsetDateTime":
		t, err := v.Time()
		return graph.Time(t), err
	case "g:List":
		items := make([]graph.Value, len(v.Items))
		for i, item := range v.Items {
			var err error
			if items[i], err = readValue(item); err != nil {
				return graph.Value{}, err
			}
		}
		return graph.List(items...), nil
	default:
		return graph.Value{}, fmt.Errorf("a value of type %s is none that graphver writes", v.Type)
	}
}

func readUntyped(v graphson.Value) (value graph.Value, err error) {
	switch v.Kind {
	case graphson.Null:
		return value, nil
	case graphson.Bool:
		return graph.Bool(v.Text == "true"), nil
	case graphson.String:
		if document, tagged := strings.CutPrefix(v.Text, jsonTag); tagged {
			err = value.UnmarshalJSON([]byte(document))
			return value, err
		}
		return graph.Text(readText(v.Text)), nil
	default:
		return value, fmt.Errorf("the value %.40q has no GraphSON 3 type", v.Text)
	}
}
