package ingest

import (
	"context"
	"regexp"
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
	caption    *Record   // a line such as "Edges", until the next one shows what it is
	afterBlank bool
	kindByName string
}

func (f *file) newTables(ctx context.Context, sheet string) *tables {
	t := &tables{name: f.Name, rule: f.rule, lent: f.lent, yield: f.yield, log: zerolog.Ctx(ctx), kindByName: kindNamed(f.baseName())}
	if sheet != "" {
		t.name, t.kindByName = f.Name+"["+sheet+"]", kindNamed(sheet)
	}
	return t
}

var (
	edgesWord   = regexp.MustCompile(`(?i)(^|[^a-z])(edges|relationships)([^a-z]|$)`)
	nodesWord   = regexp.MustCompile(`(?i)(^|[^a-z])(nodes|vertices)([^a-z]|$)`)
	captionLine = regexp.MustCompile(`(?i)^\W*(nodes|vertices|edges|relationships|links|(node|vertex|edge)s? (table|list))\W*$`)
)

func kindNamed(name string) string {
	if edgesWord.MatchString(name) && !nodesWord.MatchString(name) {
		return edgeKind
	}
	return ""
}

func (t *tables) take(record *Record) error {
	filled := record.filled(2)
	if filled == 0 && record.broken == "" && len(record.Unreadable) == 0 {
		t.afterBlank = true
		return nil
	}
	afterBlank := t.afterBlank
	t.afterBlank = false
	switch {
	case t.layout == nil:
		return t.takeFirst(record)
	case t.caption != nil:
		if h := parseHeader(record, t.rule); h.score() > 0 {
			t.kindByName, t.caption = kindNamed(t.caption.Cells[0]), nil
			return t.begin(record, h)
		}
		if err := t.releaseCaption(); err != nil {
			return err
		}
	}
	if record.Cells[0] == t.heading.Cells[0] && record.repeats(t.heading) {
		return nil
	}
	if filled == 1 && len(record.Cells[0]) < 32 && digitRun(record.Cells[0]) == 0 && captionLine.MatchString(record.Cells[0]) {
		t.caption = record.clone()
		return nil
	}
	if h := t.nextHeader(record, afterBlank); h != nil {
		t.kindByName = ""
		return t.begin(record, h)
	}
	row := t.layout.row(record)
	if err := t.layout.numbers.conflict(record.Line); err != nil {
		return err
	}
	return t.yield(row)
}

// takeFirst handles a record that comes before any table has begun.
func (t *tables) takeFirst(record *Record) error {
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
		if widest := t.widestTitle(); widest > 2 && widest >= record.filled(len(record.Cells)) {
			return t.noHeader() // the lines above are rows, and so is this
		}
		if len(t.titles) > 0 {
			t.log.Info().Str("file", t.name).Int("line", record.Line).Msg("the header is on this line; the lines above it are passed over")
			if last := t.titles[len(t.titles)-1].Cells[0]; captionLine.MatchString(last) {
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

// nextHeader returns the record as a header if it starts another table. One
// cell that says "ID" is not enough, for that is also Idaho and Indonesia.
func (t *tables) nextHeader(record *Record, afterBlank bool) *header {
	first, otherWidth := record.Cells[0], len(record.Cells) != len(t.heading.Cells)
	if t.layout.native || !afterBlank && !otherWidth && !t.mayOpenEdges(record) {
		return nil
	}
	h := parseHeader(record, t.rule)
	switch {
	case h.score() == 0:
		return nil
	case h.hasEnds():
		return h
	case afterBlank && (h.marked || h.columns[0].role == roleID && (otherWidth || h.score() > 1 || first == t.heading.Cells[0])):
		return h
	}
	return nil
}

// mayOpenEdges is a quick test for an edge header that directly follows nodes.
func (t *tables) mayOpenEdges(record *Record) bool {
	first := record.Cells[0]
	if t.layout.table.Edges || first == "" {
		return false
	}
	if t.layout.marked {
		return (first[0] == '~' || first[0] == ':') && !record.isQuoted(0)
	}
	role, _, _ := plainRole(first)
	return role != roleProperty || first[0] == '~'
}

func (t *tables) begin(record *Record, h *header) (err error) {
	t.sawHeader, t.heading = true, record.clone()
	if t.layout, err = newLayout(t.name, h, t.rule, t.kindByName); err != nil {
		return Faultf(record.Line, "%v", err)
	}
	t.layout.native, t.layout.ragged = record.Names, t.delimiter == 0
	t.layout.numbers.commaIsUsual = t.delimiter == ';'
	return nil
}

// releaseCaption takes a line that looked like a caption as the row that it is.
func (t *tables) releaseCaption() error {
	caption := t.caption
	if t.caption = nil; caption == nil {
		return nil
	}
	return t.yield(t.layout.row(caption))
}

func (t *tables) finish() error {
	if t.layout == nil {
		return t.noHeader()
	}
	return t.releaseCaption()
}

func (t *tables) widestTitle() int {
	widest := 0
	for _, title := range t.titles {
		widest = max(widest, title.filled(len(title.Cells)))
	}
	return widest
}

func (t *tables) noHeader() error {
	if len(t.titles) == 0 {
		return Faultf(0, "the file is empty; a table with no rows still needs its header")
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

func (r *Record) repeats(header *Record) bool {
	if r.text != "" && header.text != "" {
		return r.text == header.text
	}
	return !header.Names && slices.Equal(r.Cells, header.Cells)
}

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
