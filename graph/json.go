package graph

import (
	"bytes"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// JSON has no date-time and no NaN, so those two are objects with one of these
// keys. No other value is an object, so they cannot collide with user data.
const (
	jsonTimeKey  = "$datetime"
	jsonFloatKey = "$float"
)

// AppendJSON appends the value in native JSON types. A float always has a point
// or an exponent, so that it reads back as a float. A date-time is
// {"$datetime":"2024-01-02T03:04:05Z"}, and a float that is not finite is
// {"$float":"NaN"}, "Infinity" or "-Infinity".
func (v Value) AppendJSON(dst []byte) []byte {
	switch v.kind {
	case KindText:
		return appendJSONString(dst, v.text)
	case KindInt:
		return strconv.AppendInt(dst, v.Int(), 10)
	case KindFloat:
		f := v.Float()
		if math.IsNaN(f) || math.IsInf(f, 0) {
			return append(appendFloat(append(dst, `{"`+jsonFloatKey+`":"`...), f), `"}`...)
		}
		return appendFloat(dst, f)
	case KindBool:
		return strconv.AppendBool(dst, v.Bool())
	case KindTime:
		return append(v.Time().AppendFormat(append(dst, `{"`+jsonTimeKey+`":"`...), time.RFC3339Nano), `"}`...)
	case KindList:
		dst = append(dst, '[')
		first := len(dst)
		for rest := v.text; rest != ""; {
			if len(dst) > first {
				dst = append(dst, ',')
			}
			var item Value
			item, rest = cutPackedValue(rest)
			dst = item.AppendJSON(dst)
		}
		return append(dst, ']')
	default:
		return append(dst, "null"...)
	}
}

// AppendJSON appends the set as a JSON object, by ascending key.
func (p Properties) AppendJSON(dst []byte) []byte {
	dst = append(dst, '{')
	first := len(dst)
	for key, value := range p.All() {
		if len(dst) > first {
			dst = append(dst, ',')
		}
		dst = value.AppendJSON(append(appendJSONString(dst, key), ':'))
	}
	return append(dst, '}')
}

// AppendJSON appends the node as one exported line, without the line break.
func (n Node) AppendJSON(dst []byte) []byte {
	dst = appendJSONString(append(dst, `{"type":"node","id":`...), n.ID)
	return appendLabelAndProperties(dst, n.Label, n.Properties)
}

// AppendJSON appends the edge as one exported line, without the line break.
func (e Edge) AppendJSON(dst []byte) []byte {
	dst = appendJSONString(append(dst, `{"type":"edge","id":`...), e.ID)
	dst = appendJSONString(append(dst, `,"from":`...), e.From)
	dst = appendJSONString(append(dst, `,"to":`...), e.To)
	return appendLabelAndProperties(dst, e.Label, e.Properties)
}

// MarshalJSON returns the form of AppendJSON.
func (v Value) MarshalJSON() ([]byte, error) { return v.AppendJSON(nil), nil }

// MarshalJSON returns the form of AppendJSON.
func (p Properties) MarshalJSON() ([]byte, error) { return p.AppendJSON(nil), nil }

// MarshalJSON returns the form of AppendJSON.
func (n Node) MarshalJSON() ([]byte, error) { return n.AppendJSON(nil), nil }

// MarshalJSON returns the form of AppendJSON.
func (e Edge) MarshalJSON() ([]byte, error) { return e.AppendJSON(nil), nil }

func appendLabelAndProperties(dst []byte, label string, properties Properties) []byte {
	dst = appendJSONString(append(dst, `,"label":`...), label)
	return append(properties.AppendJSON(append(dst, `,"properties":`...)), '}')
}

func appendFloat(dst []byte, f float64) []byte {
	switch abs := math.Abs(f); {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case abs != 0 && (abs < 1e-6 || abs >= 1e21):
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	}
	start := len(dst)
	dst = strconv.AppendFloat(dst, f, 'f', -1, 64)
	if bytes.IndexByte(dst[start:], '.') < 0 {
		dst = append(dst, ".0"...)
	}
	return dst
}

func appendJSONString(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	copied := 0
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c >= ' ' && c < utf8.RuneSelf && c != '"' && c != '\\' {
			continue
		}
		if c >= utf8.RuneSelf {
			if _, size := utf8.DecodeRuneInString(s[i:]); size > 1 {
				i += size - 1
				continue
			}
		}
		dst = append(dst, s[copied:i]...)
		copied = i + 1
		switch {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c == '\n':
			dst = append(dst, `\n`...)
		case c == '\r':
			dst = append(dst, `\r`...)
		case c == '\t':
			dst = append(dst, `\t`...)
		case c < ' ':
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&0xf])
		default:
			dst = append(dst, `\ufffd`...)
		}
	}
	return append(append(dst, s[copied:]...), '"')
}
