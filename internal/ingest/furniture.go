package ingest

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// What stands among a table's rows without being one: repeated and further
// headers, rules, captions and footers.

var (
	captionLine = regexp.MustCompile(`(?i)^\W*(nodes|vertices|edges|relationships|links|(node|vertex|edge)s? (table|list))\W*$`)
	rowCount    = regexp.MustCompile(`^\((\d+) rows?( affected)?\)$`)
)

func isCaption(text string) bool {
	return len(text) < 32 && digitRun(text) == 0 && captionLine.MatchString(text)
}

// isRule knows the dashes that SQL shells and Markdown put under a header.
func (r *Record) isRule() bool {
	return !r.isQuoted(0) && r.broken == "" && strings.Contains(r.written(), "--") &&
		!slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.Trim(cell, "-+: ") != "" })
}

// isEndMark knows DOS's end of file, the end of a Markdown block, and a SQL shell's
// count of rows. A count that is wrong shows that rows were lost.
func (t *tables) isEndMark(record *Record) (bool, error) {
	text := record.Cells[0]
	if text[0] != '(' {
		return text == "\x1a" || text == "```", nil
	}
	count := rowCount.FindStringSubmatch(text)
	if count != nil && count[1] != strconv.Itoa(t.layout.rows) {
		return true, Faultf(record.Line, "this line says %s, but the table has %d", text, t.layout.rows)
	}
	return count != nil, nil
}

// aside is a line of one cell, held until the next line shows whether it is a title.
type aside struct {
	*Record
	// prose is set if it reads as a caption or a note rather than as an id.
	prose bool
}

// asAside returns nil for a line of one cell that can only be a row.
func (t *tables) asAside(record *Record, afterGap bool) *aside {
	text := record.Cells[0]
	isNote := !t.spacedIDs && strings.Contains(text, " ") && (afterGap || text[0] == '#' || strings.Contains(text, ": ") && t.layout.width > 1)
	if caption := isCaption(text); caption || isNote || afterGap && t.layout.width > 1 {
		return &aside{record.clone(), isNote || caption && afterGap}
	}
	return nil
}

// headerBelow returns the record as a header, if the line held is its title.
func (t *tables) headerBelow(held *aside, record *Record, afterGap bool) *header {
	if isCaption(held.Cells[0]) {
		if h := parseHeader(record, t.rule); h.score() > 0 {
			return h
		}
	} else if held.prose || !afterGap {
		return t.nextHeader(record, true)
	}
	return nil
}

// releaseAside takes the line held as the row that it then must be.
func (t *tables) releaseAside() error {
	held := t.aside
	if t.aside = nil; held == nil {
		return nil
	}
	if held.prose && held.broken == "" {
		held.broken = "this looks like a title or a note, with no header below it; remove it, or give it a label if it is a node"
	}
	return t.takeRow(held.Record)
}

// nextHeader returns the record as a header if it starts another table. One
// cell that says "ID" is not enough, for that is also Idaho and Indonesia.
func (t *tables) nextHeader(record *Record, afterGap bool) *header {
	first, otherWidth := record.Cells[0], len(record.Cells) != len(t.heading.Cells)
	if !afterGap && !otherWidth && !t.mayOpenHeader(record) {
		return nil
	}
	if !t.mayHoldKey(record) {
		return nil
	}
	h := parseHeader(record, t.rule)
	switch {
	case h.score() == 0:
		return nil
	case h.hasEnds(), t.sharedNames(record) > 1, h.marked && t.layout.marked && t.heading.has(record, 0):
		return h
	case afterGap && (h.marked || h.columns[0].role == roleID && (otherWidth || h.score() > 1 || first == t.heading.Cells[0])):
		return h
	}
	return nil
}

// mayOpenHeader is a quick test for a header that directly follows a row.
func (t *tables) mayOpenHeader(record *Record) bool {
	first := record.Cells[0]
	switch {
	case first == "":
		return false
	case t.heading.has(record, 0):
		return true
	case t.layout.table.Edges:
		return false
	case t.layout.marked:
		return (first[0] == '~' || first[0] == ':') && !record.isQuoted(0)
	}
	role, _, _ := plainRole(first)
	return role != roleProperty || first[0] == '~'
}

// mayHoldKey spares the ragged rows of a sheet the cost of being read as headers.
func (t *tables) mayHoldKey(record *Record) bool {
	return t.rule.matched || slices.ContainsFunc(record.Cells, func(cell string) bool {
		role, _, _ := plainRole(cell)
		return role != roleProperty || cell != "" && digitRun(cell) == 0 && strings.ContainsAny(cell, "~:")
	})
}

func (t *tables) sharedNames(record *Record) int {
	n := 0
	for i := range min(len(record.Cells), 64) { // a bound, since each is sought among all the names
		if record.Cells[i] != "" && t.heading.has(record, i) {
			n++
		}
	}
	return n
}

// has reports whether a header has a cell of another record, in any letter case.
func (r *Record) has(other *Record, i int) bool {
	for j, name := range r.Cells {
		if len(name) == len(other.Cells[i]) && strings.EqualFold(name, other.Cells[i]) && r.isQuoted(j) == other.isQuoted(i) {
			return true
		}
	}
	return false
}

// repeats knows the header again, as files that were joined end to end have it.
func (r *Record) repeats(header *Record) bool {
	if len(r.Cells[0]) != len(header.Cells[0]) || r.isQuoted(0) && strings.HasPrefix(header.text, "~") {
		return false // an export quotes an id that starts as its header does
	}
	return slices.Equal(r.Cells, header.Cells) || len(r.Cells) > 1 && slices.EqualFunc(r.Cells, header.Cells, strings.EqualFold)
}
