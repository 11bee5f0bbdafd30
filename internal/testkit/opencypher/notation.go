package opencypher

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The elements that a scenario expects have no ids.
type (
	node struct {
		labels     []string
		properties map[string]any
	}
	relationship struct {
		label      string
		properties map[string]any
	}
	path struct {
		start any
		hops  []hop
	}
	hop struct {
		along, to any
		forwards  bool
	}
)

// parseValue reads a table's cell. It shares nothing with the parser under test.
func parseValue(cell string) (any, error) {
	r := &cellReader{rest: cell}
	v := r.value()
	if r.failed || strings.TrimSpace(r.rest) != "" {
		return nil, fmt.Errorf("cannot read the value %s", cell)
	}
	return v, nil
}

type cellReader struct {
	rest   string
	failed bool
}

var (
	namePattern   = regexp.MustCompile("^(?:`[^`]*`|[\\pL\\pN_]+)")
	scalarPattern = regexp.MustCompile(`^[-+.\w]+`)
	stringPattern = regexp.MustCompile(`(?s)^'(?:[^'\\]|\\.)*'`)
	escapes       = strings.NewReplacer(`\\`, `\`, `\'`, `'`, `\"`, `"`, `\n`, "\n", `\t`, "\t", `\r`, "\r")
	words         = map[string]any{"null": nil, "true": true, "false": false, "NaN": math.NaN(), "Inf": math.Inf(1), "-Inf": math.Inf(-1)}
)

func (r *cellReader) sees(prefix string) bool {
	r.rest = strings.TrimSpace(r.rest)
	return !r.failed && strings.HasPrefix(r.rest, prefix)
}

func (r *cellReader) accept(prefix string) bool {
	seen := r.sees(prefix)
	if seen {
		r.rest = r.rest[len(prefix):]
	}
	return seen
}

func (r *cellReader) expect(prefix string) { r.failed = !r.accept(prefix) }

func (r *cellReader) take(pattern *regexp.Regexp) string {
	text := pattern.FindString(strings.TrimSpace(r.rest))
	r.failed = !r.accept(text) || text == ""
	return text
}

func (r *cellReader) name() string { return strings.Trim(r.take(namePattern), "`") }

// each calls item for the things between commas, and takes the closer.
func (r *cellReader) each(closer string, item func()) {
	for more := !r.sees(closer); more; more = r.accept(",") {
		item()
	}
	r.expect(closer)
}

func (r *cellReader) value() any {
	switch {
	case r.sees("'"):
		quoted := r.take(stringPattern)
		return escapes.Replace(strings.TrimSuffix(strings.TrimPrefix(quoted, "'"), "'"))
	case r.accept("[:"):
		defer r.expect("]")
		return relationship{r.name(), r.entries()}
	case r.accept("["):
		items := []any{}
		r.each("]", func() { items = append(items, r.value()) })
		return items
	case r.sees("{"):
		return r.entries()
	case r.accept("("):
		defer r.expect(")")
		var labels []string
		for r.accept(":") {
			labels = append(labels, r.name())
		}
		return node{labels, r.entries()}
	case r.accept("<"):
		return r.path()
	default:
		return r.scalar()
	}
}

func (r *cellReader) scalar() any {
	text := r.take(scalarPattern)
	if v, ok := words[text]; ok {
		return v
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n
	}
	f, err := strconv.ParseFloat(text, 64)
	r.failed = r.failed || err != nil
	return f
}

// entries reads a map, if one comes next.
func (r *cellReader) entries() map[string]any {
	m := map[string]any{}
	if r.accept("{") {
		r.each("}", func() {
			key := r.name()
			r.expect(":")
			m[key] = r.value()
		})
	}
	return m
}

func (r *cellReader) path() path {
	p := path{start: r.value()}
	for !r.failed && !r.accept(">") {
		h := hop{forwards: !r.accept("<")}
		r.expect("-")
		h.along = r.value()
		r.expect("-")
		if h.forwards {
			r.expect(">")
		}
		h.to = r.value()
		p.hops = append(p.hops, h)
	}
	return p
}
