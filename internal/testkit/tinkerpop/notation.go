package tinkerpop

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// notation reads the suite's spelling of values, which calls a node by its name.
type notation struct {
	graph view.Graph
	err   error // the first
}

var tagged = regexp.MustCompile(`(?s)^(d|dt|e|l|m|p|s|str|t|D|uuid|v|vp)\[(.*)\](?:\.(\w+))?$`)

func (n *notation) check(err error) {
	if n.err == nil {
		n.err = err
	}
}

func (n *notation) read(text string) query.Value {
	parts := tagged.FindStringSubmatch(text)
	if parts == nil {
		switch text {
		case "null":
			return query.Value{}
		case "true", "false":
			return query.Bool(text == "true")
		}
		return query.Text(text)
	}
	switch tag, body, suffix := parts[1], parts[2], parts[3]; tag {
	case "v", "e":
		element := n.element(tag, body)
		if suffix != "" {
			return query.Text(n.graph.ID(element))
		}
		return query.Element(element)
	case "l":
		return query.List(n.items(body)...)
	case "s":
		return query.Set(n.items(body)...)
	case "p":
		return query.Path(n.items(body), nil)
	case "m":
		var v query.Value
		n.check(json.Unmarshal([]byte(strings.ReplaceAll(body, `\\"`, `\"`)), &v))
		return n.fromJSON(v)
	case "vp":
		owner, property, _ := strings.Cut(body, "-")
		key, value, _ := strings.Cut(property, "->")
		return query.Property(n.element("v", owner), key, n.read(value))
	default:
		return n.scalar(tag, body, suffix)
	}
}

func (n *notation) scalar(tag, body, suffix string) (v query.Value) {
	var err error
	switch tag {
	case "d":
		if body == "NaN" {
			err = v.UnmarshalJSON([]byte(`{"$float":"NaN"}`))
		} else {
			v, err = calc.ParseLiteral(body + suffix)
		}
	case "dt":
		v, err = calc.AsDate(query.Text(body))
	case "t":
		v = query.Token("T." + body)
	case "D":
		v = query.Token("Direction." + body)
	case "uuid":
		v = query.UUID(body)
	default:
		v = query.Text(body)
	}
	n.check(err)
	return v
}

func (n *notation) items(body string) (items []query.Value) {
	depth, start := 0, 0
	for i, c := range body + "," {
		switch {
		case c == '[':
			depth++
		case c == ']':
			depth--
		case c == ',' && depth == 0 && body != "":
			items, start = append(items, n.read(strings.TrimSpace(body[start:i]))), i+1
		}
	}
	return items
}

func (n *notation) fromJSON(v query.Value) query.Value {
	var items []query.Value
	switch v.Kind() {
	case query.KindText:
		return n.read(v.Text())
	case query.KindList:
		for _, item := range v.Items() {
			items = append(items, n.fromJSON(item))
		}
		return query.List(items...)
	case query.KindMap:
		for key, item := range v.Entries() {
			items = append(items, n.fromJSON(key), n.fromJSON(item))
		}
		return query.Map(items...)
	default:
		return v
	}
}

func (n *notation) element(tag, name string) view.Ref {
	if tag == "e" {
		from, rest, _ := strings.Cut(name, "-")
		label, to, _ := strings.Cut(rest, "->")
		for _, hop := range n.graph.AppendHops(nil, n.element("v", from), view.Out, []string{label}) {
			if n.graph.Property(hop.Node, "name") == graph.Text(to) {
				return hop.Edge
			}
		}
	}
	for node := range n.graph.Nodes() {
		if n.graph.Property(node, "name") == graph.Text(name) {
			return node
		}
	}
	n.check(fmt.Errorf("the graph has no %s[%s]", tag, name))
	return 0
}

// tree reads lines such as "   |--josh", in which depth shows as indentation.
func (n *notation) tree(lines []string) query.Value {
	var pairs []query.Value
	for len(lines) > 0 {
		indent, key, _ := strings.Cut(lines[0], "|--")
		end := 1
		for end < len(lines) && strings.Index(lines[end], "|--") > len(indent) {
			end++
		}
		pairs, lines = append(pairs, n.read(strings.TrimSpace(key)), n.tree(lines[1:end])), lines[end:]
	}
	return query.Map(pairs...)
}

// Spell spells a value so that two are spelled alike exactly when the suite
// holds them equal: types and widths count, and the order of a set or a map does not.
func Spell(g view.Graph, v query.Value) string {
	var members []string
	switch v.Kind() {
	case query.KindList, query.KindPath, query.KindSet:
		for _, item := range v.Items() {
			members = append(members, Spell(g, item))
		}
	case query.KindEntry:
		key, value := v.Pair()
		return Spell(g, query.Map(key, value))
	case query.KindMap:
		for key, value := range v.Entries() {
			members = append(members, Spell(g, key)+": "+Spell(g, value))
		}
	case query.KindInt, query.KindFloat:
		return fmt.Sprintf("%s/%d", v.Format(g), v.Width())
	case query.KindText:
		return fmt.Sprintf("%q", v.Text())
	case query.KindProperty:
		return v.ID(g) + "." + v.Format(g)
	default:
		return v.Format(g)
	}
	if v.Kind() == query.KindSet || v.Kind() == query.KindMap {
		slices.Sort(members)
	}
	return v.Kind().String() + "[" + strings.Join(members, ", ") + "]"
}
