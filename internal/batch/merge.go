package batch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// says returns the properties that a row speaks of, by ascending key. An empty
// cell is a null, unless such cells are to be left alone.
func (r *resolver) says(row *loggedRow) []graph.Property {
	said := make([]graph.Property, 0, len(row.Table.Columns))
	empty := row.Table.Columns
	if r.options.KeepEmpty {
		empty = nil
	}
	for key, value := range row.Properties.All() {
		for ; len(empty) > 0 && empty[0] <= key; empty = empty[1:] {
			if empty[0] < key {
				said = append(said, graph.Property{Key: empty[0]})
			}
		}
		said = append(said, graph.Property{Key: key, Value: value})
	}
	for _, key := range empty {
		said = append(said, graph.Property{Key: key})
	}
	return said
}

// patched returns e with what the row says.
func (r *resolver) patched(e element, row *loggedRow) element {
	e.From, e.To, e.Label = cmp.Or(row.From, e.From), cmp.Or(row.To, e.To), cmp.Or(row.Label, e.Label)
	if e.Properties != row.Properties {
		e.Properties = e.Properties.With(r.says(row)...)
	}
	return e
}

// claims is what rows with no operation have said of one element. Such rows have
// no order that means anything, so they must agree.
type claims struct {
	from, to, label string
	properties      []graph.Property // by ascending key
}

// agree adds a row to the claims on its target, or says where they differ.
func (r *resolver) agree(t *target, previous, row *loggedRow) (*claims, string) {
	said := t.ledger.said(t.entry)
	if said == nil {
		said = &claims{previous.From, previous.To, previous.Label, r.says(previous)}
	}
	conflict := func(what string, earlier, here graph.Value) (*claims, string) {
		advice := "add an op column if the later one is an update"
		switch {
		case earlier.IsNull() || here.IsNull():
			advice = "--empty keep lets an empty cell give way"
		case row.Table.Edges && row.ID == "":
			advice = "parallel edges need an id, or --edge-key with a column that tells them apart"
		}
		return nil, fmt.Sprintf("two rows with no operation give the %s different values: %s is %s here and %s before%s; %s",
			kindOf(row), what, show(here), show(earlier), r.origin(previous.at, row), advice)
	}
	for _, part := range [...][3]string{{"from", said.from, row.From}, {"to", said.to, row.To}, {"the label", said.label, row.Label}} {
		if part[1] != "" && part[2] != "" && part[1] != part[2] {
			return conflict(part[0], graph.Text(part[1]), graph.Text(part[2]))
		}
	}
	next := &claims{cmp.Or(said.from, row.From), cmp.Or(said.to, row.To), cmp.Or(said.label, row.Label), slices.Clone(said.properties)}
	for _, p := range r.says(row) {
		i, found := slices.BinarySearchFunc(said.properties, p, byKey)
		if !found {
			next.properties = append(next.properties, p)
		} else if earlier := said.properties[i].Value; earlier != p.Value && !slices.Contains(row.Table.Sets, p.Key) {
			return conflict(ingest.Quote(p.Key), earlier, p.Value)
		}
	}
	slices.SortFunc(next.properties, byKey)
	return next, ""
}

func byKey(a, b graph.Property) int { return strings.Compare(a.Key, b.Key) }

// gather returns next, where each of the set keys also has the values it had.
func gather(had, next graph.Properties, sets []string) graph.Properties {
	for _, key := range sets {
		next = next.With(graph.Property{Key: key, Value: union(had.Get(key), next.Get(key))})
	}
	return next
}

func union(a, b graph.Value) graph.Value {
	if a.IsNull() || b.IsNull() || a == b {
		return cmp.Or(a, b)
	}
	var items []graph.Value
	seen := map[graph.Value]bool{}
	for _, value := range [...]graph.Value{a, b} {
		if value.Kind() != graph.KindList {
			value = graph.List(value)
		}
		for item := range value.Items() {
			if !seen[item] {
				items, seen[item] = append(items, item), true
			}
		}
	}
	return graph.List(items...)
}

// difference describes the first way in which a row would change an element.
func difference(was, now element) string {
	describe := func(what string, was, now graph.Value) string {
		return fmt.Sprintf("%s is %s, not %s", what, show(was), show(now))
	}
	for _, part := range [...][3]string{{"from", was.From, now.From}, {"to", was.To, now.To}, {"the label", was.Label, now.Label}} {
		if part[1] != part[2] {
			return describe(part[0], graph.Text(part[1]), graph.Text(part[2]))
		}
	}
	for _, side := range [...]graph.Properties{was.Properties, now.Properties} {
		for key := range side.All() {
			if a, b := was.Properties.Get(key), now.Properties.Get(key); a != b {
				return describe(ingest.Quote(key), a, b)
			}
		}
	}
	return "nothing"
}

func show(v graph.Value) string {
	switch v.Kind() {
	case graph.KindNull:
		return "empty"
	case graph.KindText, graph.KindList:
		return ingest.Quote(v.String())
	}
	return v.String()
}
