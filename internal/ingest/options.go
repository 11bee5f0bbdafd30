package ingest

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

// The limits, each well above real use. Past one, a file is refused at once.
const (
	// MaxField is the most bytes in one cell or JSON value.
	MaxField = 16 << 20
	// MaxRow is the most bytes in one row.
	MaxRow = 64 << 20
	// MaxColumns is the most columns in a table, or keys in a JSON row.
	MaxColumns = 16384
	// MaxNesting is the most levels of lists in a value.
	MaxNesting = 64

	freeExpansion     = 64 << 20
	maxExpansionRatio = 200
)

// MaxExpanded returns the most bytes that so many compressed bytes may stand for.
func MaxExpanded(compressed int64) int64 { return freeExpansion + maxExpansionRatio*compressed }

// ExpansionFault is the refusal of a file that passes MaxExpanded.
func ExpansionFault() error {
	return Faultf(0, "the file expands past the limit of %d MiB plus %d times its size; if it is sound, supply it uncompressed",
		freeExpansion>>20, maxExpansionRatio)
}

// Dialect settles what a file leaves open. An empty field means "work it out,
// and refuse the file if it is ambiguous".
type Dialect struct {
	// Delimiter (--delimiter) is one ASCII character, or "tab".
	Delimiter string `toml:"delimiter"`
	// Encoding (--encoding) is a name such as utf-8, windows-1251 or shift_jis.
	Encoding string `toml:"encoding"`
	// DateOrder (--date-order) is "dmy" or "mdy".
	DateOrder string `toml:"date_order"`
	// Decimal (--decimal) is "point" or "comma".
	Decimal string `toml:"decimal"`
	// Null (--null) is a cell that stands for an empty one, such as \N or NULL.
	Null string `toml:"null"`
	// Quotes (--quotes) is "doubled", which is the default, "backslash" or "none".
	Quotes string `toml:"quotes"`
}

// Options says how to read a batch. The zero value reads text formats by their
// headers.
type Options struct {
	Dialect
	// Mapping (--mapping) describes files by path, and overrides the rest.
	Mapping *Mapping
	// EdgeKey (--edge-key) is from, to, label and any further columns. If it is
	// set, the ids that edge rows give are passed over.
	EdgeKey []string
	// Formats are the binary formats to read: parquet.Format and xlsx.Format.
	Formats []Format
	// Progress is told how many bytes of the sources have been read. The total
	// is -1 if a source's size is unknown.
	Progress func(done, total int64)
}

// Validate reports a usage error in the options, by the name of its flag.
func (o Options) Validate() error {
	if _, err := extraKeyColumns(o.EdgeKey); err != nil {
		return fmt.Errorf("--edge-key: %w", err)
	}
	return o.validate("--", "-")
}

// validate spells a setting's name with the given prefix and word separator.
func (d Dialect) validate(prefix, separator string) error {
	if c := d.delimiter(); d.Delimiter != "" && (c == 0 || c >= utf8.RuneSelf || strings.IndexByte("\"\r\n", c) >= 0) {
		return fmt.Errorf("%sdelimiter: %q is not one ASCII character or \"tab\"", prefix, d.Delimiter)
	}
	if _, err := htmlindex.Get(d.Encoding); d.Encoding != "" && err != nil {
		return fmt.Errorf("%sencoding: %q is not known; names are like utf-8, utf-16le, windows-1252, shift_jis", prefix, d.Encoding)
	}
	if !slices.Contains([]string{"", dayFirst, monthFirst}, d.DateOrder) {
		return fmt.Errorf("%sdate%sorder: %q is not %s or %s", prefix, separator, d.DateOrder, dayFirst, monthFirst)
	}
	if !slices.Contains([]string{"", decimalPoint, decimalComma}, d.Decimal) {
		return fmt.Errorf("%sdecimal: %q is not %s or %s", prefix, d.Decimal, decimalPoint, decimalComma)
	}
	if !slices.Contains([]string{"", quotesDoubled, quotesBackslash, quotesNone}, d.Quotes) {
		return fmt.Errorf("%squotes: %q is not %s, %s or %s", prefix, d.Quotes, quotesDoubled, quotesBackslash, quotesNone)
	}
	return nil
}

const (
	dayFirst     = "dmy"
	monthFirst   = "mdy"
	decimalPoint = "point"
	decimalComma = "comma"
)

// delimiter returns 0 if none is set.
func (d Dialect) delimiter() byte {
	switch {
	case d.Delimiter == "tab" || d.Delimiter == `\t`:
		return '\t'
	case len(d.Delimiter) == 1:
		return d.Delimiter[0]
	}
	return 0
}

// extraKeyColumns returns the parts of an edge key other than from, to and label.
func extraKeyColumns(key []string) ([]string, error) {
	if len(key) == 0 {
		return nil, nil
	}
	missing := []string{"from", "to", "label"}
	var extra []string
	for _, part := range key {
		part = strings.TrimSpace(part)
		if i := slices.Index(missing, strings.ToLower(strings.TrimPrefix(part, "~"))); i >= 0 {
			missing = slices.Delete(missing, i, i+1)
		} else if part == "" {
			return nil, fmt.Errorf("%q has an empty column name", strings.Join(key, ","))
		} else {
			extra = append(extra, part)
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("%q lacks %s; an edge key is from,to,label and then any further columns", strings.Join(key, ","), missing[0])
	}
	return extra, nil
}
