package graph

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// maxListDepth bounds the recursion that input can cause.
const maxListDepth = 64

var errJSONSyntax = errors.New("malformed JSON")

// UnmarshalJSON reads the form of AppendJSON. It refuses an integer beyond 64
// bits and any other object, since neither could be kept as written.
func (v *Value) UnmarshalJSON(data []byte) error {
	r := jsonReader{rest: string(data)}
	value := r.value(0)
	if err := r.finish(); err != nil {
		return err
	}
	*v = value
	return nil
}

// UnmarshalJSON reads a JSON object of values. A null leaves its key out.
func (p *Properties) UnmarshalJSON(data []byte) error {
	r := jsonReader{rest: string(data)}
	properties := make([]Property, 0, 16)
	if !r.accept("null") {
		r.expect("{")
		for r.more("}", len(properties)) {
			key := r.text()
			r.expect(":")
			properties = append(properties, Property{key, r.value(0)})
			if r.err != nil {
				return fmt.Errorf("property %q: %w", key, r.err)
			}
		}
	}
	if err := r.finish(); err != nil {
		return err
	}
	*p = NewProperties(properties...)
	return nil
}

// jsonReader exists because encoding/json would box every value, and properties
// are decoded by the million. Its first error sticks and ends the input.
type jsonReader struct {
	rest string
	err  error
}

func (r *jsonReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.rest = ""
}

func (r *jsonReader) skipSpace() {
	for r.rest != "" && (r.rest[0] == ' ' || r.rest[0] == '\t' || r.rest[0] == '\r' || r.rest[0] == '\n') {
		r.rest = r.rest[1:]
	}
}

func (r *jsonReader) finish() error {
	if r.skipSpace(); r.rest != "" {
		r.fail(errJSONSyntax)
	}
	return r.err
}

func (r *jsonReader) accept(token string) (found bool) {
	r.skipSpace()
	r.rest, found = strings.CutPrefix(r.rest, token)
	return found
}

func (r *jsonReader) expect(token string) {
	if !r.accept(token) {
		r.fail(errJSONSyntax)
	}
}

// more steps to the next member of an array or object that has seen members.
func (r *jsonReader) more(closer string, seen int) bool {
	if r.accept(closer) {
		return false
	}
	if seen > 0 {
		r.expect(",")
	}
	return r.err == nil
}

func (r *jsonReader) value(depth int) Value {
	if r.skipSpace(); r.rest == "" {
		r.fail(errJSONSyntax)
		return Value{}
	}
	switch c := r.rest[0]; {
	case c == '"':
		return Text(r.text())
	case c == '-' || c >= '0' && c <= '9':
		return r.number()
	case r.accept("true"):
		return Bool(true)
	case r.accept("false"):
		return Bool(false)
	case r.accept("["):
		return r.list(depth + 1)
	case r.accept("{"):
		return r.tagged()
	default:
		r.expect("null")
		return Value{}
	}
}

func (r *jsonReader) list(depth int) Value {
	if depth > maxListDepth {
		r.fail(fmt.Errorf("lists nest deeper than %d", maxListDepth))
	}
	var items []Value
	for r.more("]", len(items)) {
		items = append(items, r.value(depth))
	}
	return List(items...)
}

func (r *jsonReader) text() string {
	r.skipSpace()
	quoted := r.rest
	r.expect(`"`)
	plain := true
	for i := 0; i < len(r.rest); i++ {
		switch c := r.rest[i]; {
		case c == '\\' || c < ' ':
			plain = false
			i++
		case c == '"':
			text := r.rest[:i]
			r.rest = r.rest[i+1:]
			if !utf8.ValidString(text) {
				r.fail(errors.New("text is not valid UTF-8"))
			}
			if plain {
				return text
			}
			var unescaped string
			if json.Unmarshal([]byte(quoted[:i+2]), &unescaped) != nil {
				r.fail(errJSONSyntax)
			}
			return unescaped
		}
	}
	r.fail(errJSONSyntax)
	return ""
}

func (r *jsonReader) number() Value {
	end, whole := 1, true
	for ; end < len(r.rest); end++ {
		if c := r.rest[end]; c == '.' || c == 'e' || c == 'E' || c == '+' || c == '-' {
			whole = false
		} else if c < '0' || c > '9' {
			break
		}
	}
	literal := r.rest[:end]
	r.rest = r.rest[end:]
	if whole {
		n, err := strconv.ParseInt(literal, 10, 64)
		if err != nil {
			r.fail(fmt.Errorf("%.40s is not a 64-bit integer", literal))
		}
		return Int(n)
	}
	f, err := strconv.ParseFloat(literal, 64)
	if err != nil {
		r.fail(fmt.Errorf("%.40s is not a 64-bit float", literal))
	}
	return Float(f)
}

func (r *jsonReader) tagged() Value {
	isTime := r.accept(`"` + jsonTimeKey + `"`)
	if !isTime && !r.accept(`"`+jsonFloatKey+`"`) {
		r.fail(errors.New("an object is not a property value"))
		return Value{}
	}
	r.expect(":")
	text := r.text()
	r.expect("}")
	if isTime {
		t, err := time.Parse(time.RFC3339Nano, text)
		if err != nil {
			r.fail(fmt.Errorf("%.40q is not an RFC 3339 date-time", text))
		}
		return Time(t)
	}
	switch text {
	case "NaN":
		return Float(math.NaN())
	case "Infinity":
		return Float(math.Inf(1))
	case "-Infinity":
		return Float(math.Inf(-1))
	}
	r.fail(fmt.Errorf("%.40q is not NaN, Infinity or -Infinity", text))
	return Value{}
}
