package ingest

import (
	"context"
	"errors"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/graphver/graphver/graph"
)

// Format reads a binary file of tables. Formats live in packages of their own,
// so that only a program that wants one links its library.
type Format struct {
	// Magic is what such a file starts with.
	Magic string
	// Read calls open for each table, with its name if the file can hold several,
	// and hands the function that it gets each record in turn, header included.
	// It reports a damaged file with Faultf.
	Read func(ctx context.Context, file io.ReaderAt, size int64, open func(name string) func(Record) error) error
}

// Record is one line of a table. It is not used once it has been handed over.
type Record struct {
	Line int
	// Cells holds each cell as text, empty for none.
	Cells []string
	// Values is nil, or holds for each cell the value that the format itself
	// gives it. A null stands for a cell that has only its text.
	Values []graph.Value
	// Unreadable maps the position of a cell that has no usable value to the
	// reason. It is a fault unless the column is ignored.
	Unreadable map[int]string
	// Names marks the header of a format that has its own types: a column that
	// the header gives no type takes its Values, not its text.
	Names bool

	quoted []bool // nil unless the record is from delimited text
	text   string // the record as written, if it is from text
	broken string // why the record could not be split into cells
}

// MarkUnreadable says why the cell at a position has no usable value.
func (r *Record) MarkUnreadable(position int, reason string) {
	if r.Unreadable == nil {
		r.Unreadable = map[int]string{}
	}
	r.Unreadable[position] = reason
}

// Instant returns a date-time as a value, unless RFC 3339, and so the journal,
// could not hold it.
func Instant(t time.Time) (graph.Value, error) {
	if year := t.UTC().Year(); year < 0 || year > 9999 {
		return graph.Value{}, errors.New("in UTC, the date is outside the years 0 to 9999")
	}
	return graph.Time(t), nil
}

// exactFloats is the bound below which a float has every digit of a whole number.
const exactFloats = 1e15

// CellText spells a value for Record.Cells. A whole float has no point, because
// data frames turn a column of ids into floats once it has a gap.
func CellText(v graph.Value) string {
	switch f := v.Float(); {
	case v.IsNull():
		return ""
	case v.Kind() == graph.KindFloat && f == math.Trunc(f) && math.Abs(f) < exactFloats:
		return strconv.FormatInt(int64(f), 10)
	}
	return v.String()
}
