// Package graphson reads and writes GraphSON 3, the JSON form of Gremlin's
// values, for both ends of the Gremlin Server protocol.
package graphson

import (
	"encoding/hex"
	"fmt"
	"iter"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// MediaType names GraphSON 3 at the start of a request.
const MediaType = "application/vnd.gremlin-v3.0+json"

// Kind is a JSON type.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
)

// Value is a JSON value. An object of "@type" and "@value" is folded into its
// "@value", with Type set.
type Value struct {
	Kind  Kind
	Type  string
	Text  string  // a string's content, or a number or a boolean as it was spelt
	Items []Value // an object's keys and values alternate, as a g:Map's do
}

// Pairs yields the keys and values of an object or a g:Map.
func (v Value) Pairs() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		for i := 0; i+1 < len(v.Items); i += 2 {
			if !yield(v.Items[i], v.Items[i+1]) {
				return
			}
		}
	}
}

// Field returns what an object or a g:Map holds under name, or null.
func (v Value) Field(name string) Value {
	for i := 0; i+1 < len(v.Items); i += 2 {
		if v.Items[i].Text == name {
			return v.Items[i+1]
		}
	}
	return Value{}
}

// Int reads an integer of any width up to 64 bits.
func (v Value) Int() (int64, error) {
	n, err := strconv.ParseInt(v.Text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a 64-bit integer", v.Text)
	}
	return n, nil
}

// Float reads a number, or the string that stands for one that is not finite.
func (v Value) Float() (float64, error) {
	f, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a 64-bit float", v.Text)
	}
	return f, nil
}

// Time reads milliseconds since 1970, or a date-time with an offset.
func (v Value) Time() (time.Time, error) {
	if v.Kind == Number {
		millis, err := v.Int()
		return time.UnixMilli(millis).UTC(), err
	}
	// Java leaves out seconds that are zero.
	for _, layout := range [...]string{time.RFC3339Nano, "2006-01-02T15:04Z07:00"} {
		if t, err := time.Parse(layout, v.Text); err == nil {
			return t.UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is not a date-time with an offset", v.Text)
}

// AppendOpen starts a typed value, which the caller ends with "}".
func AppendOpen(dst []byte, typeName string) []byte {
	return append(append(append(dst, `{"@type":"`...), typeName...), `","@value":`...)
}

// AppendInt appends an integer as a g:Int32 or a g:Int64.
func AppendInt(dst []byte, typeName string, n int64) []byte {
	return append(strconv.AppendInt(AppendOpen(dst, typeName), n, 10), '}')
}

// AppendFloat appends a float of 32 or 64 bits.
func AppendFloat(dst []byte, f float64, bits int) []byte {
	if bits == 32 {
		dst = AppendOpen(dst, "g:Float")
	} else {
		dst = AppendOpen(dst, "g:Double")
	}
	switch {
	case math.IsNaN(f):
		return append(dst, `"NaN"}`...)
	case math.IsInf(f, 1):
		return append(dst, `"Infinity"}`...)
	case math.IsInf(f, -1):
		return append(dst, `"-Infinity"}`...)
	case f == 0 && math.Signbit(f):
		return append(dst, `-0.0}`...)
	default:
		return append(strconv.AppendFloat(dst, f, 'g', -1, bits), '}')
	}
}

// AppendString appends s as a JSON string. A byte that is not UTF-8 becomes U+FFFD.
func AppendString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r < ' ':
			dst = hex.AppendEncode(append(dst, `\u00`...), []byte{byte(r)})
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}

// FormatUUID spells a UUID in lower case with hyphens.
func FormatUUID(id [16]byte) string {
	h := hex.EncodeToString(id[:])
	return h[:8] + "-" + h[8:12] + "-" + h[12:16] + "-" + h[16:20] + "-" + h[20:]
}

// ParseUUID is the inverse of FormatUUID, in either case.
func ParseUUID(s string) (id [16]byte, err error) {
	if len(s) == 36 && s[8] == '-' && s[13] == '-' && s[18] == '-' && s[23] == '-' {
		if _, err := hex.Decode(id[:], []byte(s[:8]+s[9:13]+s[14:18]+s[19:23]+s[24:])); err == nil {
			return id, nil
		}
	}
	return [16]byte{}, fmt.Errorf("%.40q is not a UUID", s)
}
