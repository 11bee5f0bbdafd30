package ingest

import (
	"context"
	"slices"
	"strings"

	"github.com/rs/zerolog"
)

// maxTitles is how many lines that are not empty may stand above a header.
const maxTitles = 20

// tables turns the records of one file or sheet into rows. It finds the header
// below any titles, and the header of each further table.
type tables struct {
	name      string
	rule      *rule
	lent      *headerFile
	delimiter byte
	yield     func(*Row) error
	log       *zerolog.Logger

	sawHeader  bool
	layout     *layout
	heading    *Record   // the current table's header
	titles     []*Record // what stands above the first header
	aside      *aside
	stretches  []*stretch
	kindByName string
	// blanks counts the empty lines just passed, and spacing the fewest that have
	// stood above a row of this table.
	blanks, spacing int
	spacedIDs       bool // a node of this table has a space in its id
}

func (f *file) newTables(ctx context.Context, sheet string) *tables {
	t := &tables{name: f.Name, rule: f.rule, lent: f.lent, yield: f.yield, log: zerolog.Ctx(ctx), kindByName: f.kindByName()}
	if sheet != "" {
		t.name, t.kindByName = f.Name+"["+sheet+"]", kindNamed(sheet)
	}
	return t
}

func (t *tables) take(record *Record) error {
	filled := record.filled(2)
	if filled == 0 && record.broken == "" && len(record.Unreadable) == 0 {
		t.blanks++
		return nil
	}
	blanks := t.blanks
	t.blanks = 0
	switch {
	case t.layout == nil:
		return t.takeFirst(record, blanks > 0)
	case t.layout.native:
		return t.takeRow(record)
	}
	// In a file whose rows all have empty lines between them, those mean nothing.
	afterGap := blanks > t.spacing
	if t.aside != nil {
		if h := t.headerBelow(t.aside, record, afterGap); h != nil {
			t.kindByName, t.aside = kindNamed(t.aside.Cells[0]), nil
			return t.begin(record, h)
		}
		if err := t.releaseAside(); err != nil {
			return err
		}
	}
	if record.repeats(t.heading) || t.layout.rows == 0 && record.isRule() {
		return nil
	}
	if filled == 1 && record.Cells[0] != "" {
		if isMark, err := t.isEndMark(record); isMark {
			return err
		}
	}
	if h := t.nextHeader(record, afterGap); h != nil {
		if t.sharedNames(record) < 2 {
			t.kindByName = ""
		}
		return t.begin(record, h)
	}
	if t.spacing = min(t.spacing, blanks); t.layout.rows == 0 {
		t.spacing, afterGap = blanks, false
	}
	if filled == 1 && record.Cells[0] != "" {
		if t.aside = t.asAside(record, afterGap); t.aside != nil {
			return nil
		}
	}
	return t.takeRow(record)
}

func (t *tables) takeRow(record *Record) error {
	row := t.layout.row(record)
	if err := t.layout.numbers.conflict(record.Line); err != nil {
		return err
	}
	return t.hand(row)
}

func (t *tables) hand(row *Row) error {
	t.spacedIDs = t.spacedIDs || !row.Table.Edges && strings.IndexByte(row.ID, ' ') >= 0
	return t.yield(row)
}

// takeFirst handles a record that comes before any table has begun.
func (t *tables) takeFirst(record *Record, afterBlank bool) error {
	h := parseHeader(record, t.rule)
	given := &Record{Cells: t.rule.Columns}
	if t.rule.Columns == nil && t.lent != nil && h.score() < 2 && !h.marked {
		given.Cells = t.lent.cells
	}
	switch {
	case given.Cells != nil && record.Names:
		given.Names = true
		return t.begin(given, parseHeader(given, t.rule))
	case given.Cells != nil:
		if err := t.begin(given, parseHeader(given, t.rule)); err != nil {
			return err
		}
		return t.take(record)
	case h.score() > 0:
		if t.continuesRows(record, h, afterBlank) {
			return t.noHeader()
		}
		if len(t.titles) > 0 {
			t.log.Info().Str("file", t.name).Int("line", record.Line).Msg("the header is on this line; the lines above it are passed over")
			if last := t.titles[len(t.titles)-1].Cells[0]; isCaption(last) {
				t.kindByName = kindNamed(last)
			}
		}
		return t.begin(record, h)
	}
	isNotes := t.delimiter == 0 && record.filled(2) < 2 // a sheet of notes may be of any length
	if len(t.titles) >= maxTitles && isNotes {
		return nil
	}
	if t.titles = append(t.titles, record.clone()); len(t.titles) > maxTitles || record.Names {
		return t.noHeader()
	}
	return nil
}

// continuesRows reports whether what could be a header is only one more of the
// lines above it, as ID,Idaho is in a list of states that has no header.
func (t *tables) continuesRows(record *Record, h *header, afterBlank bool) bool {
	filled := record.filled(len(record.Cells))
	if widest := t.widestTitle(); widest > 2 && widest >= filled {
		return true
	}
	const alike = 4
	return len(t.titles) >= alike && h.score() == 1 && !h.marked && !afterBlank &&
		!slices.ContainsFunc(t.titles, func(title *Record) bool {
			return title.filled(filled+1) != filled || title.Cells[0] != "" && title.Cells[0][0] == '#'
		})
}

func (t *tables) begin(record *Record, h *header) (err error) {
	if err := t.endTable(); err != nil {
		return err
	}
	t.sawHeader, t.heading, t.spacing, t.spacedIDs = true, record.clone(), 0, false
	if t.layout, err = newLayout(t.name, h, t.rule, t.kindByName); err != nil {
		return Faultf(record.Line, "%v", err)
	}
	l := t.layout
	l.table.Header, l.native, l.ragged = true, record.Names, t.delimiter == 0
	l.tightCommas = t.delimiter == ',' && !strings.Contains(record.text, ", ")
	l.numbers.commaIsUsual = t.delimiter == ';'
	return nil
}

// endTable makes the checks that need all of the current table's rows.
func (t *tables) endTable() error {
	if t.layout == nil {
		return nil
	}
	if line := t.layout.nullLike; line > 0 {
		t.log.Warn().Str("file", t.name).Int("line", line).Msg(`\N is kept as text; if it stands for an empty cell, give --null '\N'`)
	}
	return t.layout.numbers.unsettled()
}

func (t *tables) finish() error {
	switch {
	case t.layout == nil && len(t.titles) == 0 && (t.rule.Columns != nil || t.lent != nil):
		return nil
	case t.layout == nil:
		return t.noHeader()
	}
	if err := t.releaseAside(); err != nil {
		return err
	}
	return t.endTable()
}

func (t *tables) widestTitle() int {
	widest := 0
	for _, title := range t.titles {
		widest = max(widest, title.filled(len(title.Cells)))
	}
	return widest
}

func emptyFile() error {
	return Faultf(0, "the file is empty; a table with no rows still needs its header")
}

func (t *tables) noHeader() error {
	if len(t.titles) == 0 {
		return emptyFile()
	}
	likeliest := slices.MaxFunc(t.titles, func(a, b *Record) int { return min(a.filled(3), 2) - min(b.filled(3), 2) })
	if named := slices.Concat(t.rule.ID, t.rule.From, t.rule.To); len(named) > 0 {
		return Faultf(likeliest.Line, "no header has the columns %q that the mapping names; this line is %s", named, Quote(likeliest.written()))
	}
	return Faultf(likeliest.Line, "%s is not a header of nodes (with an id column) or of edges (with from and to); "+
		"describe the file with --mapping, or give its --delimiter", Quote(likeliest.written()))
}

// filled counts the cells that are not empty, up to a limit.
func (r *Record) filled(limit int) int {
	n := 0
	for i, cell := range r.Cells {
		if cell != "" || r.Values != nil && !r.Values[i].IsNull() {
			if n++; n == limit {
				break
			}
		}
	}
	return n
}

func (r *Record) isQuoted(i int) bool { return i < len(r.quoted) && r.quoted[i] }

func (r *Record) written() string {
	if r.text != "" {
		return r.text
	}
	return strings.Join(r.Cells, ",")
}

func (r *Record) clone() *Record {
	c := *r
	c.Cells, c.Values, c.quoted, c.text = slices.Clone(r.Cells), slices.Clone(r.Values), slices.Clone(r.quoted), strings.Clone(r.text)
	for i, cell := range c.Cells {
		c.Cells[i] = strings.Clone(cell)
	}
	return &c
}
