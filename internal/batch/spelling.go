package batch

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/view"
)

// spellingSample is how many rows, and elements of the base, show how the graph
// spells a table's columns. It keeps a batch's cost apart from the graph's size.
const spellingSample = 500

// respell gives a header's columns the letter case that the graph has for them. A
// column NAME would otherwise leave each name as it was, and add another.
func (b *Batch) respell(ctx context.Context, base baseGraph) {
	type renamed struct {
		table *ingest.Table
		names map[string]string
	}
	tables := map[*ingest.Table]renamed{}
	for table, keys := range b.knownKeys(base) {
		if names := spellings(table.Columns, keys); len(names) > 0 {
			tables[table] = renamed{withNames(*table, names), names}
			zerolog.Ctx(ctx).Info().Str("file", table.File).Msgf("columns take the letter case that the graph has: %q", tables[table].table.Columns)
		}
	}
	if len(tables) == 0 {
		return
	}
	old := b.log
	*b = Batch{options: b.options, replayed: b.replayed}
	for i := range old.chunks {
		for row := range old.rows(i) {
			if r, ok := tables[row.Table]; ok {
				var properties []graph.Property
				for key, value := range row.Properties.All() {
					properties = append(properties, graph.Property{Key: spelt(key, r.names), Value: value})
				}
				row.Table, row.Properties = r.table, graph.NewProperties(properties...)
			}
			b.add(&row.Row, row.optional)
		}
	}
}

// keySet is a set of property keys.
type keySet = map[string]bool

// knownKeys returns, for each table with a header, the keys of the first elements
// that it updates, and of the base's first elements with the labels that it has.
func (b *Batch) knownKeys(base baseGraph) map[*ingest.Table]keySet {
	type sample struct {
		rows         int
		keys, labels keySet
	}
	samples := map[*ingest.Table]*sample{}
	var scratch []byte
	for i := range b.log.chunks {
		for row := range b.log.rows(i) {
			if !row.Table.Header || len(row.Table.Columns) == 0 || row.Op == ingest.Remove {
				continue
			}
			s := samples[row.Table]
			if s == nil {
				s = &sample{keys: keySet{}, labels: keySet{}}
				samples[row.Table] = s
			}
			if s.rows++; s.rows <= spellingSample {
				e := base.find(row.key(&scratch), row.Table.Edges)
				s.labels[cmp.Or(e.Label, row.label())] = true
				addKeys(s.keys, e.Properties)
			}
		}
	}
	if len(samples) == 0 {
		return nil
	}
	known := map[*ingest.Table]keySet{}
	byLabel := map[bool]map[string]keySet{false: keysByLabel(base, base.Nodes()), true: keysByLabel(base, base.Edges())}
	for table, s := range samples {
		for label := range s.labels {
			maps.Copy(s.keys, byLabel[table.Edges][label])
		}
		known[table] = s.keys
	}
	return known
}

func keysByLabel(base baseGraph, elements iter.Seq[view.Ref]) map[string]keySet {
	byLabel, n := map[string]keySet{}, 0
	for ref := range elements {
		label := base.Label(ref)
		if byLabel[label] == nil {
			byLabel[label] = keySet{}
		}
		addKeys(byLabel[label], base.Properties(ref))
		if n++; n == spellingSample {
			break
		}
	}
	return byLabel
}

func addKeys(keys keySet, properties graph.Properties) {
	for key := range properties.All() {
		keys[key] = true
	}
}

// spellings maps each column that the keys have only in one other letter case, and
// that no other column shares, to that key.
func spellings(columns []string, keys keySet) map[string]string {
	keysLike, columnsLike := map[string][]string{}, map[string]int{}
	for key := range keys {
		keysLike[strings.ToLower(key)] = append(keysLike[strings.ToLower(key)], key)
	}
	for _, column := range columns {
		columnsLike[strings.ToLower(column)]++
	}
	names := map[string]string{}
	for _, column := range columns {
		if like := keysLike[strings.ToLower(column)]; len(like) == 1 && like[0] != column && columnsLike[strings.ToLower(column)] == 1 {
			names[column] = strings.Clone(like[0])
		}
	}
	return names
}

func spelt(key string, names map[string]string) string {
	if name, ok := names[key]; ok {
		return name
	}
	return key
}

func withNames(table ingest.Table, names map[string]string) *ingest.Table {
	for _, list := range []*[]string{&table.Columns, &table.Sets, &table.Key} {
		*list = slices.Clone(*list)
		for i, key := range *list {
			(*list)[i] = spelt(key, names)
		}
	}
	slices.Sort(table.Columns)
	return &table
}
