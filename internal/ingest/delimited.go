package ingest

import (
	"context"
	"errors"
	"strings"
)

const delimiters = ",;\t|"

func (f *file) readDelimited(ctx context.Context, text *scanner) error {
	t := f.newTables(ctx, "")
	settled := f.rule.delimiter() != 0
	if t.delimiter = f.rule.delimiter(); !settled {
		t.delimiter = usualDelimiter(f.baseName())
	}
	for fills := 0; !text.done(); {
		if !settled {
			settled = t.findDelimiter(text)
		} else if fills != text.fills { // once a buffer, since a try that stops early wastes work
			fills = text.fills
			if err := t.takeStretches(text); err != nil {
				return err
			}
			continue
		}
		record, err := text.peek(t.delimiter)
		if err == nil {
			err = t.take(record)
		}
		if err != nil {
			return f.verdict(t, err)
		}
		text.advance()
	}
	return f.verdict(t, t.finish())
}

// verdict excuses a fault in a file that has shown no sign of being a table.
func (f *file) verdict(t *tables, err error) error {
	if errors.Is(err, ErrRefused) && !t.sawHeader {
		return f.notRows(err)
	}
	return err
}

func usualDelimiter(name string) byte {
	switch extensionOf(name) {
	case ".tsv", ".tab":
		return '\t'
	case ".psv":
		return '|'
	}
	return ','
}

// findDelimiter tries each delimiter on the next record, and reports whether the
// matter is settled. A header of one column leaves it open for a later table.
func (t *tables) findDelimiter(text *scanner) bool {
	if t.layout != nil {
		if line := text.rest[:lineLength(text.rest)]; !strings.ContainsAny(asString(line), delimiters) {
			return false
		}
	}
	best, bestRoles, bestCells := byte(0), 0, 1
	for _, delimiter := range []byte(delimiters) {
		record, err := text.peek(delimiter)
		if err != nil || record.broken != "" {
			continue
		}
		if told, ok := strings.CutPrefix(strings.ToLower(record.text), "sep="); ok && len(told) == 1 && t.layout == nil {
			t.delimiter = told[0]
			return true
		}
		roles, cells := 0, len(record.Cells)
		if t.rule.Columns == nil {
			roles = parseHeader(record, t.rule).score()
		} else if cells >= len(t.rule.Columns) {
			roles = 1
		}
		if roles > 0 && cells > 1 && (roles > bestRoles || roles == bestRoles && cells > bestCells) {
			best, bestRoles, bestCells = delimiter, roles, cells
		}
	}
	if t.lent != nil && len(t.lent.cells) > 1 && bestRoles < 2 {
		best = t.lent.delimiter
	}
	if best != 0 {
		t.delimiter = best
	}
	return best != 0
}
