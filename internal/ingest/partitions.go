package ingest

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/zerolog"
)

// takePartitions reads folders such as label=person and op=removed. Spark, Hive and
// pandas take the columns by which they partition a table out of its files.
func (r *Reader) takePartitions(ctx context.Context, f *file) error {
	parts := f.parts()
	if slices.Contains(parts, "_delta_log") {
		return Faultf(0, "this is a Delta Lake table, whose files also hold the rows that it has deleted; export it as plain Parquet")
	}
	isPart := extensionOf(f.baseName()) == ".parquet" || strings.HasPrefix(f.baseName(), "part-")
	for _, folder := range slices.Backward(parts[:len(parts)-1]) {
		name, value, found := strings.Cut(folder, "=")
		if !found || value == "__HIVE_DEFAULT_PARTITION__" {
			continue
		}
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = strings.ToValidUTF8(unescaped, "\ufffd")
		}
		switch role, _, _ := plainRole(name); {
		case role == roleLabel || neptuneRoles[name] == roleLabel:
			f.rule.Label = cmp.Or(f.rule.Label, value)
		case role == roleOp && f.rule.Op == "":
			f.rule.Op = cmp.Or(f.rule.Ops[strings.ToLower(value)], value)
			if _, ok := parseOp(f.rule.Op); !ok {
				return Faultf(0, "folder %s: %v", Quote(folder), notAnOp(value))
			}
		case isPart && !f.rule.matched && !slices.Contains(r.partitions, name):
			r.partitions = append(r.partitions, name)
			zerolog.Ctx(ctx).Warn().Str("file", f.Name).Msgf("the partition column %s is only in folder names, and does not become a property", Quote(name))
		}
	}
	return nil
}
