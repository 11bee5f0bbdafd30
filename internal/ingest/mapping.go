package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/graphver/graphver/internal/fault"
)

const mappingFormat = 1

// Mapping describes other people's files by path pattern.
type Mapping struct {
	defaults Dialect
	rules    []rule
}

// rule is one [[file]] entry, or all that holds for one file.
type rule struct {
	Dialect
	Match words `toml:"match"`
	Skip  bool  `toml:"skip"`

	Kind  string `toml:"kind"`
	Label string `toml:"label"`
	Op    string `toml:"op"`

	ID          words  `toml:"id"`
	From        words  `toml:"from"`
	To          words  `toml:"to"`
	LabelColumn string `toml:"label_column"`
	OpColumn    string `toml:"op_column"`
	// Key is nil if edges keep their ids, and empty for from, to and label alone.
	Key words `toml:"key"`

	Space     string `toml:"space"`
	FromSpace string `toml:"from_space"`
	ToSpace   string `toml:"to_space"`

	Columns []string          `toml:"columns"`
	Ignore  words             `toml:"ignore"`
	Types   map[string]string `toml:"types"`
	Ops     map[string]string `toml:"ops"`

	matched bool
}

const (
	nodeKind = "node"
	edgeKind = "edge"
)

// words is a list that may be written as one string.
type words []string

// UnmarshalTOML reads a string or a list of strings.
func (w *words) UnmarshalTOML(value any) error {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	*w = words{}
	for _, item := range items {
		word, ok := item.(string)
		if !ok {
			return errors.New("want a string or a list of strings")
		}
		*w = append(*w, word)
	}
	return nil
}

// LoadMapping reads a mapping file.
func LoadMapping(file string) (*Mapping, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("read the mapping: %w", err)
	}
	return parseMapping(file, string(data))
}

func parseMapping(file, text string) (*Mapping, error) {
	var document struct {
		Dialect
		Format int    `toml:"format"`
		Rules  []rule `toml:"file"`
	}
	meta, err := toml.Decode(text, &document)
	if err != nil {
		return nil, &Fault{File: file, Reason: err.Error()}
	}
	if err := fault.CheckFormat("the mapping "+file, document.Format, mappingFormat); err != nil {
		return nil, err
	}
	if unknown := meta.Undecoded(); len(unknown) > 0 {
		return nil, &Fault{File: file, Reason: fmt.Sprintf("%q is not a mapping setting", unknown[0].String())}
	}
	if err := document.validate("", "_"); err != nil {
		return nil, &Fault{File: file, Reason: err.Error()}
	}
	for i := range document.Rules {
		if err := document.Rules[i].check(); err != nil {
			return nil, &Fault{File: file, Reason: fmt.Sprintf("[[file]] number %d: %v", i+1, err)}
		}
	}
	return &Mapping{defaults: document.Dialect, rules: document.Rules}, nil
}

func (r *rule) check() error {
	if len(r.Match) == 0 {
		return errors.New("it has no match pattern")
	}
	for _, pattern := range r.Match {
		if _, err := path.Match(pattern, ""); err != nil || strings.Trim(pattern, "/") == "" {
			return fmt.Errorf("match: %q is not a path pattern", pattern)
		}
	}
	if !slices.Contains([]string{"", nodeKind, edgeKind}, r.Kind) {
		return fmt.Errorf("kind: %q is not %s or %s", r.Kind, nodeKind, edgeKind)
	}
	for _, word := range slices.AppendSeq([]string{cmp.Or(r.Op, Put.String())}, maps.Values(r.Ops)) {
		if _, ok := parseOp(word); !ok {
			return fmt.Errorf("%q is not added, updated, removed or upsert", word)
		}
	}
	for column, name := range r.Types {
		if _, ok := parseType(name); !ok {
			return fmt.Errorf("types: %q, for column %q, is not a type", name, column)
		}
	}
	return r.validate("", "_")
}

// ruleFor merges the options with every rule that matches, later ones winning.
func (o *Options) ruleFor(file string) *rule {
	merged := &rule{Dialect: o.Dialect, Types: map[string]string{}, Ops: map[string]string{}}
	if len(o.EdgeKey) > 0 {
		extra, _ := extraKeyColumns(o.EdgeKey) // Validate has passed it
		merged.Key = append(words{}, extra...)
	}
	if o.Mapping == nil {
		return merged
	}
	merged.override(o.Mapping.defaults)
	parts := strings.Split(file, "/")
	for i := range o.Mapping.rules {
		r := &o.Mapping.rules[i]
		if slices.ContainsFunc(r.Match, func(pattern string) bool { return matchPath(pattern, parts) }) {
			merged.merge(r)
		}
	}
	return merged
}

func (d *Dialect) override(by Dialect) {
	*d = Dialect{
		Delimiter: cmp.Or(by.Delimiter, d.Delimiter), Encoding: cmp.Or(by.Encoding, d.Encoding), Quotes: cmp.Or(by.Quotes, d.Quotes),
		DateOrder: cmp.Or(by.DateOrder, d.DateOrder), Decimal: cmp.Or(by.Decimal, d.Decimal), Null: cmp.Or(by.Null, d.Null),
	}
}

func (r *rule) merge(by *rule) {
	r.matched, r.Skip = true, r.Skip || by.Skip
	r.override(by.Dialect)
	r.Kind, r.Label, r.Op = cmp.Or(by.Kind, r.Kind), cmp.Or(by.Label, r.Label), cmp.Or(by.Op, r.Op)
	r.LabelColumn, r.OpColumn = cmp.Or(by.LabelColumn, r.LabelColumn), cmp.Or(by.OpColumn, r.OpColumn)
	r.Space, r.FromSpace, r.ToSpace = cmp.Or(by.Space, r.Space), cmp.Or(by.FromSpace, r.FromSpace), cmp.Or(by.ToSpace, r.ToSpace)
	r.ID, r.From, r.To = firstSet(by.ID, r.ID), firstSet(by.From, r.From), firstSet(by.To, r.To)
	r.Key, r.Columns = firstSet(by.Key, r.Key), firstSet(by.Columns, r.Columns)
	r.Ignore = append(r.Ignore, by.Ignore...)
	for column, name := range by.Types {
		r.Types[strings.ToLower(column)] = name
	}
	for word, op := range by.Ops {
		r.Ops[strings.ToLower(word)] = op
	}
}

func firstSet(a, b []string) []string {
	if a != nil {
		return a
	}
	return b
}

// matchPath reports whether the pattern matches any run of a path's parts, so
// that a folder's name stands for all that is under it.
func matchPath(pattern string, parts []string) bool {
	return matchParts(strings.Split("**/"+strings.Trim(strings.TrimPrefix(pattern, "./"), "/"), "/"), parts)
}

func matchParts(patterns, parts []string) bool {
	switch {
	case len(patterns) == 0:
		return true
	case patterns[0] == "**":
		return matchParts(patterns[1:], parts) || len(parts) > 0 && matchParts(patterns, parts[1:])
	case len(parts) == 0:
		return false
	}
	matches, _ := path.Match(strings.ToLower(patterns[0]), strings.ToLower(parts[0])) // check has passed the pattern
	return matches && matchParts(patterns[1:], parts[1:])
}
