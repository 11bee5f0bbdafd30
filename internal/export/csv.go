package export

import (
	"bufio"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// A CSV export is a table of nodes, an empty line and a table of edges, with
// Neptune's headers. A column whose values cannot all be written plainly has the
// type Json, and each of its cells is a JSON value. That covers mixed types, empty
// text, and text that a spreadsheet would run: the quote in front keeps it text.
const jsonType = "Json"

func writeCSV(out *bufio.Writer, s *sorted) error {
	if err := writeTable(out, s, s.nodes(), []string{"~id", "~label"}); err != nil || len(s.edgeRefs) == 0 {
		return err
	}
	_ = out.WriteByte('\n') // the error sticks
	return writeTable(out, s, s.edges(), []string{"~id", "~from", "~to", "~label"})
}

type csvTable struct {
	names     []string
	jsonNames []bool
	keys      []string // ascending
	types     map[string]string
	cell      []byte
}

func namesOf(e *graph.Edge) []string {
	if e.From == "" {
		return []string{e.ID, e.Label}
	}
	return []string{e.ID, e.From, e.To, e.Label}
}

func writeTable(out *bufio.Writer, s *sorted, elements iter.Seq[graph.Edge], names []string) error {
	t := &csvTable{names: names, jsonNames: make([]bool, len(names)), types: map[string]string{}}
	for e := range elements {
		t.survey(e)
	}
	if err := s.err(); err != nil {
		return err
	}
	if t.keys = slices.Sorted(maps.Keys(t.types)); len(names)+len(t.keys) > ingest.MaxColumns {
		return fmt.Errorf("%d property keys pass the limit of %d columns; use %s", len(t.keys), ingest.MaxColumns, JSONL)
	}
	_, _ = out.Write(t.appendHeader(nil)) // the error sticks
	return writeEach(out, elements, t.appendRow)
}

func (t *csvTable) survey(e graph.Edge) {
	for i, name := range namesOf(&e) {
		isLabelList := e.From == "" && i == 1 && strings.Contains(name, ";")
		t.jsonNames[i] = t.jsonNames[i] || !isPlainText(name) || isLabelList
	}
	for key, value := range e.Properties.All() {
		switch known, typ := t.types[key], csvType(value); {
		case known == "":
			t.types[strings.Clone(key)] = typ
		case known != typ && known != jsonType:
			t.types[strings.Clone(key)] = jsonType
		}
	}
}

// isPlainText reports whether a cell can hold the text as it is. Spreadsheets
// run what starts with one of =+-@, even after white space.
func isPlainText(text string) bool {
	start := strings.TrimSpace(text)
	return start != "" && !strings.Contains("=+-@\t\r\n", text[:1]) && !strings.Contains("=+-@", start[:1]) &&
		!strings.Contains(text, "\x00") && !strings.HasPrefix(text, "\ufeff")
}

func csvType(v graph.Value) string {
	switch v.Kind() {
	case graph.KindText:
		if isPlainText(v.Text()) {
			return "String"
		}
	case graph.KindInt:
		return "Long"
	case graph.KindFloat:
		if !math.IsInf(v.Float(), -1) { // "-Infinity" would be a formula
			return "Double"
		}
	case graph.KindBool:
		return "Bool"
	case graph.KindTime:
		return "DateTime"
	case graph.KindList:
		return listType(v)
	}
	return jsonType
}

// listType gives a list an array type if splitting its cell brings it back.
func listType(list graph.Value) string {
	common := ""
	for item := range list.Items() {
		typ, text := csvType(item), item.String()
		splits := item.Kind() == graph.KindList || strings.ContainsAny(text, `;\`) || strings.TrimSpace(text) != text
		if typ == jsonType || splits || common != "" && typ != common || common == "" && (text[0] == '-' || text[0] == '[') {
			return jsonType
		}
		common = typ
	}
	if common == "" {
		return jsonType
	}
	return common + "[]"
}

func (t *csvTable) appendHeader(line []byte) []byte {
	for i, name := range t.names {
		if line = append(line, name...); t.jsonNames[i] {
			line = append(line, ":"+jsonType...)
		}
		line = append(line, ',')
	}
	for _, key := range t.keys {
		name := strings.ReplaceAll(key, ":", `\:`)
		if !isPlainText(key) || strings.TrimSpace(key) != key || strings.ContainsAny(key, "\\\"\r\n{(") || key[0] == '~' {
			name = string(graph.Text(key).AppendJSON(nil))
		}
		line = append(appendCell(line, []byte(name+":"+t.types[key])), ',')
	}
	return append(line[:len(line)-1], '\n')
}

func (t *csvTable) appendRow(line []byte, e graph.Edge) []byte {
	for i, name := range namesOf(&e) {
		if t.cell = append(t.cell[:0], name...); t.jsonNames[i] {
			t.cell = graph.Text(name).AppendJSON(t.cell[:0])
		}
		line = append(appendCell(line, t.cell), ',')
	}
	keys := t.keys
	for key, value := range e.Properties.All() {
		for ; len(keys) > 1 && keys[0] != key; keys = keys[1:] {
			line = append(line, ',')
		}
		t.cell = appendValue(t.cell[:0], value, t.types[key])
		line, keys = append(appendCell(line, t.cell), ','), keys[min(1, len(keys)):]
	}
	for range keys {
		line = append(line, ',')
	}
	return append(line[:len(line)-1], '\n')
}

func appendValue(cell []byte, v graph.Value, typ string) []byte {
	switch {
	case typ == jsonType || v.Kind() == graph.KindInt:
		return v.AppendJSON(cell)
	case v.Kind() != graph.KindList:
		return append(cell, v.String()...)
	}
	for item := range v.Items() {
		cell = append(append(cell, item.String()...), ';')
	}
	return cell[:len(cell)-1]
}

// appendCell quotes a cell that holds any usual delimiter, has white space to
// keep, starts as a header would, or could be taken for a rounded id.
func appendCell(line, cell []byte) []byte {
	if text := string(cell); !strings.ContainsAny(text, ",;\t\"\r\n") && strings.TrimSpace(text) == text && !strings.ContainsAny(text[:1], "~:") &&
		!strings.Contains(text, "E+") {
		return append(line, cell...)
	}
	line = append(line, '"')
	for _, b := range cell {
		if line = append(line, b); b == '"' {
			line = append(line, b)
		}
	}
	return append(line, '"')
}
