package opencypher

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/objects"
	"github.com/graphver/graphver/objgraph"
)

// speller writes expected and actual values alike, so that equal ones are equal as text.
type speller struct{ anyListOrder bool }

func (s speller) spell(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case string:
		return fmt.Sprintf("%q", v)
	case time.Time:
		return s.spell(v.Format(time.RFC3339Nano))
	case float64:
		return graph.Float(v + 0).String() // adding 0 turns -0 into 0
	case []any:
		return s.list(v)
	case map[string]any:
		return s.entries(v)
	case graph.Node:
		return s.spell(node{labelsOf(v), propertiesOf(v.Properties)})
	case graph.Edge:
		return s.spell(relationship{v.Label, propertiesOf(v.Properties)})
	case objgraph.Path:
		return s.spell(pathOf(v))
	case node:
		return "(" + strings.Join(append([]string{""}, slices.Sorted(slices.Values(v.labels))...), ":") + s.entries(v.properties) + ")"
	case relationship:
		return "[:" + v.label + s.entries(v.properties) + "]"
	case path:
		text := s.spell(v.start)
		for _, h := range v.hops {
			text += fmt.Sprintf(map[bool]string{true: "-%s->%s", false: "<-%s-%s"}[h.forwards], s.spell(h.along), s.spell(h.to))
		}
		return "<" + text + ">"
	default:
		return fmt.Sprint(v)
	}
}

func (s speller) list(items []any) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = s.spell(item)
	}
	if s.anyListOrder {
		slices.Sort(texts)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func (s speller) entries(m map[string]any) string {
	var texts []string
	for key, item := range m {
		texts = append(texts, fmt.Sprintf("%q: %s", key, s.spell(item)))
	}
	slices.Sort(texts)
	return "{" + strings.Join(texts, ", ") + "}"
}

func labelsOf(n graph.Node) []string {
	if n.Label == "" {
		return nil
	}
	return strings.Split(n.Label, "::")
}

func propertiesOf(properties graph.Properties) map[string]any {
	m := map[string]any{}
	for key, value := range properties.All() {
		m[key] = objects.Native(value)
	}
	return m
}

func pathOf(items objgraph.Path) path {
	p := path{start: items[0]}
	for i := 1; i < len(items); i += 2 {
		p.hops = append(p.hops, hop{items[i], items[i+1], items[i].(graph.Edge).From == items[i-1].(graph.Node).ID})
	}
	return p
}
