package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
)

// row reads a record, and returns a row that lasts until the next call.
func (l *layout) row(record *Record) *Row {
	row := &l.current
	*row = Row{Table: l.table, Line: record.Line, Op: l.fixedOp}
	l.scratch = l.scratch[:0]
	l.rows++
	l.numbers.line = record.Line
	if err := l.fill(row, record); err != nil {
		row.Problem, row.Text = err.Error(), record.written()
	}
	return row
}

func (l *layout) fill(row *Row, record *Record) error {
	// The key comes first, so that every other fault can name it.
	var errs [5]error
	row.ID, errs[0] = l.readKey(l.id, record)
	row.From, errs[1] = l.readKey(l.from, record)
	row.To, errs[2] = l.readKey(l.to, record)
	row.Label, errs[3] = l.readLabel(record)
	row.Op, errs[4] = l.readOp(record)
	if err := l.checkShape(row, record); err != nil {
		return err
	}
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	switch {
	case row.ID != "":
	case !l.table.Edges:
		return errors.New("the node has no id")
	case row.From == "" || row.To == "":
		return errors.New("an edge with no id needs both from and to")
	}
	if err := l.readProperties(row, record); err != nil {
		return err
	}
	if l.isTotal(row, record) {
		return errTotals
	}
	return nil
}

// cell returns "" for a cell that is missing or holds the null marker.
func (l *layout) cell(record *Record, i int) string {
	if i >= len(record.Cells) || l.rule.Null != "" && record.Cells[i] == l.rule.Null && !record.isQuoted(i) {
		return ""
	}
	return record.Cells[i]
}

func (l *layout) checkShape(row *Row, record *Record) error {
	if record.broken != "" {
		return errors.New(record.broken)
	}
	if len(record.Cells) < l.width && !l.ragged && row.Op != Remove {
		return fmt.Errorf("the row has %d cells and the header has %d; the file may be cut short", len(record.Cells), l.width)
	}
	for i := len(l.columns); i < len(record.Cells); i++ {
		if record.Cells[i] != "" {
			return l.tooManyCells(record)
		}
	}
	if err := l.checkSplitText(record); err != nil {
		return err
	}
	for _, i := range l.unnamed {
		if text := l.cell(record, i); text != "" && (i > 0 || !l.isRowNumber(text)) {
			return fmt.Errorf(`column %d holds %s but has no name; name it, or ignore "" with --mapping`, i+1, Quote(text))
		}
	}
	for _, i := range l.suspects {
		if op, _ := parseOp(l.cell(record, i)); op == Remove {
			name := l.columns[i].name
			return fmt.Errorf("column %q holds %q; call it op if it is the operation, or %s:String if it is a property", name, record.Cells[i], name)
		}
	}
	if len(record.Unreadable) > 0 {
		for i, c := range l.columns {
			if reason, ok := record.Unreadable[i]; ok && c.role != roleIgnored {
				return fmt.Errorf("column %s: %s", Quote(c.written), reason)
			}
		}
	}
	return nil
}

func (l *layout) tooManyCells(record *Record) error {
	return fmt.Errorf("the row has %d cells and the header has %d; a cell that holds the delimiter needs quotes", len(record.Cells), len(l.columns))
}

// name reads a cell that holds an id or a label.
func (l *layout) name(record *Record, i int) (string, error) {
	text := l.cell(record, i)
	if text == "" || l.columns[i].typ.scalar != typeJSON {
		return text, nil
	}
	value, err := parseJSON(text)
	if err != nil || value.Kind() != graph.KindText {
		return "", fmt.Errorf("column %s: %s is not a JSON string", Quote(l.columns[i].written), Quote(text))
	}
	return value.Text(), nil
}

// readKey returns "" if any of the key's cells is empty.
func (l *layout) readKey(k key, record *Record) (string, error) {
	if len(k.columns) == 0 {
		return "", nil
	}
	start := len(l.scratch)
	if k.space != "" {
		l.scratch = append(append(l.scratch, k.space...), ':')
	}
	for n, i := range k.columns {
		if i < len(record.Values) && record.Values[i].Kind() == graph.KindList {
			return "", fmt.Errorf("column %s: a list is not an id", Quote(l.columns[i].written))
		}
		part, err := l.name(record, i)
		if part != "" {
			if part, err = numericID(record, i, part); err != nil {
				return part, fmt.Errorf("column %s: %w", Quote(l.columns[i].written), err)
			}
		}
		switch {
		case part == "" || len(k.columns) == 1 && k.space == "":
			return part, err
		case len(k.columns) == 1:
			l.scratch = append(l.scratch, part...)
		case n == 0:
			l.scratch = graph.AppendEdgeID(l.scratch, part)
		default:
			l.scratch = graph.AppendEdgeID(append(l.scratch, '|'), part)
		}
	}
	return asString(l.scratch[start:]), nil
}

func (l *layout) readLabel(record *Record) (string, error) {
	label := ""
	for _, i := range l.labels {
		text, err := l.name(record, i)
		if err != nil {
			return "", err
		}
		c := &l.columns[i]
		if i < len(record.Values) && record.Values[i].Kind() == graph.KindList {
			text = ""
			for item := range record.Values[i].Items() {
				text = l.joinLabels(text, item.String())
			}
		} else if c.rank == rankMarked && !l.table.Edges && c.typ.scalar != typeJSON && strings.IndexByte(text, ';') >= 0 {
			list := text
			text = ""
			for item := range strings.SplitSeq(list, ";") {
				text = l.joinLabels(text, trim(item))
			}
		}
		label = l.joinLabels(label, text)
	}
	if l.rule.Label == "" && l.fixedLabel != "" && !slices.Contains(strings.Split(label, "::"), l.fixedLabel) {
		return l.joinLabels(l.fixedLabel, label), nil // neo4j-admin's {label:…} adds to the row's own
	}
	return cmp.Or(label, l.fixedLabel), nil
}

// joinLabels grows a in place if it ends the scratch space, as it does in a loop.
func (l *layout) joinLabels(a, b string) string {
	if a == "" || b == "" {
		return cmp.Or(a, b)
	}
	if !strings.HasSuffix(asString(l.scratch), a) {
		l.scratch = append(l.scratch, a...)
	}
	start := len(l.scratch) - len(a)
	l.scratch = append(append(l.scratch, "::"...), b...)
	return asString(l.scratch[start:])
}

func (l *layout) readOp(record *Record) (Op, error) {
	if l.op < 0 {
		return l.fixedOp, nil
	}
	word := trim(l.cell(record, l.op))
	if len(l.rule.Ops) > 0 {
		word = cmp.Or(l.rule.Ops[strings.ToLower(word)], word)
	}
	if word == "" && (l.opIsOptional || l.rule.Op != "") {
		return l.fixedOp, nil
	}
	op, ok := parseOp(word)
	if !ok {
		return op, fmt.Errorf("column %s: %w", Quote(l.columns[l.op].written), notAnOp(word))
	}
	return op, nil
}

func notAnOp(word string) error {
	return fmt.Errorf("%s is not added, updated or removed; a --mapping names other words in ops, and gives a property a type", Quote(word))
}

func (l *layout) readProperties(row *Row, record *Record) error {
	l.properties = l.properties[:0]
	for _, f := range l.fields {
		if row.Op == Remove && !f.isKey || f.column >= len(record.Cells) {
			continue
		}
		c := &l.columns[f.column]
		value, err := l.readValue(c, record, f.column)
		if err != nil {
			return fmt.Errorf("column %s: %w", Quote(c.name), withNullAdvice(err, record.Cells[f.column]))
		}
		l.properties = append(l.properties, graph.Property{Key: c.name, Value: value})
	}
	start := len(l.scratch)
	l.scratch = graph.AppendPacked(l.scratch, l.properties)
	row.Properties = graph.Unpack(asString(l.scratch[start:]))
	return nil
}

func (l *layout) readValue(c *column, record *Record, i int) (graph.Value, error) {
	text := l.cell(record, i)
	if record.Values != nil && text == record.Cells[i] {
		if value := record.Values[i]; !value.IsNull() && (l.native && c.typ.name == "" || c.typ.holds(value)) {
			return value, nil
		} else if value.Kind() == graph.KindFloat || value.Kind() == graph.KindInt {
			return c.typ.parse(text, &numberStyle{decimal: decimalPoint}, "")
		}
	}
	switch {
	case c.typ.scalar != typeText || c.typ.list:
		return c.typ.parse(trim(text), &l.numbers, l.rule.DateOrder)
	case text != "" || l.quotedEmptyIsText && record.isQuoted(i):
		if text == `\N` && l.nullLike == 0 {
			l.nullLike = record.Line
		}
		return graph.Text(text), nil
	}
	return graph.Value{}, nil
}
