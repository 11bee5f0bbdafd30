package neptune

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphver/graphver/graph"
)

// Row is a vertex or an edge in the loader's CSV format. It takes only what the
// loader's documentation promises to load unchanged.
type Row struct {
	cells []cell
	unfit bool
	edge  bool
}

type cell struct{ name, columnType, text string }

// VertexRow starts the row of a vertex, whose labels are joined by "::".
func VertexRow(id, label string) Row {
	var r Row
	r.addText("~id", "", id)
	labels := strings.Split(label, "::")
	r.unfit = r.unfit || slices.ContainsFunc(labels, isUnfitText)
	r.cells = append(r.cells, cell{name: "~label", text: strings.Join(labels, ";")})
	return r
}

// EdgeRow starts the row of an edge.
func EdgeRow(id, from, to, label string) Row {
	r := Row{edge: true}
	r.addText("~id", "", id)
	r.addText("~from", "", from)
	r.addText("~to", "", to)
	r.addText("~label", "", label)
	return r
}

// Fits reports whether the loader would store all of the row as it is.
func (r *Row) Fits() bool { return !r.unfit }

// The loader trims fields, takes a blank for no value, and gives ";" and "\" a meaning.
func isUnfitText(s string) bool {
	return s == "" || strings.TrimSpace(s) != s || strings.ContainsAny(s, `;\`) || strings.ContainsFunc(s, unicode.IsControl) || !utf8.ValidString(s)
}

func (r *Row) addText(name, columnType, text string) {
	r.unfit = r.unfit || isUnfitText(text)
	r.cells = append(r.cells, cell{name, columnType, text})
}

func (r *Row) addProperty(key, columnType, text string) {
	r.unfit = r.unfit || isUnfitText(key) || strings.ContainsAny(key, `,:"()[]`) || strings.ContainsFunc(key, unicode.IsSpace)
	if !r.edge {
		columnType += "(single)"
	}
	r.addText(key, ":"+columnType, text)
}

var columnTypes = map[graph.Kind]string{
	graph.KindText: "String", graph.KindInt: "Long", graph.KindFloat: "Double", graph.KindBool: "Bool", graph.KindTime: "Date",
}

// Add adds a property.
func (r *Row) Add(key string, v graph.Value) {
	columnType, known := columnTypes[v.Kind()]
	negativeZero := v.Float() == 0 && math.Signbit(v.Float())
	r.unfit = r.unfit || !known || negativeZero || v.Time().Nanosecond() != 0
	r.addProperty(key, columnType, v.String())
}

// AddInt32 adds a property that is 32 bits wide.
func (r *Row) AddInt32(key string, n int32) { r.addProperty(key, "Int", graph.Int(int64(n)).String()) }

// mostColumns keeps rows with rare keys from filling a file with blanks.
const mostColumns = 100

// sheet is one file, in which a name has one type.
type sheet struct {
	columns []cell
	index   map[string]int
	rows    []Row
}

func (s *sheet) takes(r Row) bool {
	width := len(s.columns)
	for _, c := range r.cells {
		if i, known := s.index[c.name]; !known {
			width++
		} else if s.columns[i].columnType != c.columnType {
			return false
		}
	}
	return width <= max(mostColumns, len(s.columns))
}

func (s *sheet) add(r Row) {
	for _, c := range r.cells {
		if _, known := s.index[c.name]; !known {
			s.index[c.name], s.columns = len(s.columns), append(s.columns, c)
		}
	}
	s.rows = append(s.rows, r)
}

func (s *sheet) encode() []byte {
	var file bytes.Buffer
	w, record := csv.NewWriter(&file), make([]string, len(s.columns))
	for i, c := range s.columns {
		record[i] = c.name + c.columnType
	}
	_ = w.Write(record) // A buffer takes every write.
	for _, r := range s.rows {
		clear(record)
		for _, c := range r.cells {
			record[s.index[c.name]] = c.text
		}
		_ = w.Write(record)
	}
	w.Flush()
	return file.Bytes()
}

// Files returns CSV files that hold the rows, which are all vertices or all edges.
func Files(rows []Row) (files [][]byte) {
	var sheets []*sheet
	for _, r := range rows {
		i := slices.IndexFunc(sheets, func(s *sheet) bool { return s.takes(r) })
		if i < 0 {
			i, sheets = len(sheets), append(sheets, &sheet{index: map[string]int{}})
		}
		sheets[i].add(r)
	}
	for _, s := range sheets {
		files = append(files, s.encode())
	}
	return files
}
