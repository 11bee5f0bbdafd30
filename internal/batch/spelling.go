package batch

import (
	"context"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// spellingSample is how many of a table's updates show how the graph spells its columns.
const spellingSample = 500

// respell gives a header's columns the letter case that the elements it updates
// have. A column NAME would otherwise leave their name as it was, and add another.
func (b *Batch) respell(ctx context.Context, base baseGraph) {
	type renamed struct {
		table *ingest.Table
		names map[string]string
	}
	tables := map[*ingest.Table]renamed{}
	for table, keys := range b.updatedKeys(base) {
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

// updatedKeys returns, for each table with a header, the property keys of the
// first elements that it updates.
func (b *Batch) updatedKeys(base baseGraph) map[*ingest.Table]map[string]bool {
	keys, sampled := map[*ingest.Table]map[string]bool{}, map[*ingest.Table]int{}
	var scratch []byte
	for i := range b.log.chunks {
		for row := range b.log.rows(i) {
			table := row.Table
			if !table.Header || len(table.Columns) == 0 || row.Op == ingest.Remove || row.Op == ingest.Add && !b.options.Upsert || sampled[table] == spellingSample {
				continue
			}
			if sampled[table]++; keys[table] == nil {
				keys[table] = map[string]bool{}
			}
			for key := range base.find(row.key(&scratch), table.Edges).Properties.All() {
				keys[table][key] = true
			}
		}
	}
	return keys
}

// spellings maps each column that the keys have only in one other letter case, and
// that no other column shares, to that key.
func spellings(columns []string, keys map[string]bool) map[string]string {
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
