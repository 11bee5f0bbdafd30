package ingest

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
)

// Signs that a row which can be read is not what its writer meant.

// checkSplitText finds `Smith, John` without quotes in a row whose last cell is
// empty, where the cells that it pushes out look like empty trailing columns.
func (l *layout) checkSplitText(record *Record) error {
	extra := len(record.Cells) - len(l.columns)
	if extra <= 0 || !l.tightCommas || record.Cells[l.width-1] == "" {
		return nil
	}
	loose := strings.Count(strings.TrimRight(record.text, ", "), ", ")
	for _, cell := range record.Cells {
		loose -= strings.Count(cell, ", ")
	}
	if loose == extra {
		return l.tooManyCells(record)
	}
	return nil
}

var roundedNumber = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

// numericID spells an id that a data frame has made a float, and refuses one that
// it or a spreadsheet has rounded: that names another element.
func numericID(record *Record, i int, text string) (string, error) {
	switch {
	case record.Values != nil && record.Values[i].Kind() == graph.KindFloat:
		f := record.Values[i].Float()
		if f != math.Trunc(f) && !math.IsNaN(f) {
			return text, nil
		}
		if math.Abs(f) < exactFloats {
			return CellText(record.Values[i]), nil
		}
	case len(text) < 7 || text[len(text)-3] != '+' || record.quoted == nil || record.quoted[i] || !roundedNumber.MatchString(text):
		return text, nil
	}
	return text, fmt.Errorf("%s is a float that has lost digits of the id; export the column as text", Quote(text))
}

var errTotals = errors.New("this looks like a row of totals; remove it, or give it a label if it is a node")

// isTotal knows the last row of a report: "Total", and nothing but numbers.
func (l *layout) isTotal(row *Row, record *Record) bool {
	if l.table.Edges || l.native || row.Op != Put || row.Label != l.fixedLabel || len(l.id.columns) != 1 {
		return false
	}
	var buffer [48]byte
	switch string(fold(&buffer, strings.TrimSuffix(record.Cells[l.id.columns[0]], ":"))) {
	case "total", "totals", "grandtotal", "subtotal":
	default:
		return false
	}
	numbers := 0
	for _, value := range row.Properties.All() {
		if _, err := strconv.ParseFloat(value.String(), 64); err != nil {
			return false
		}
		numbers++
	}
	return numbers > 0
}

// isRowNumber knows the unnamed first column in which pandas and R count rows.
func (l *layout) isRowNumber(text string) bool {
	n, err := strconv.Atoi(text)
	return err == nil && (n == l.rows || n == l.rows-1)
}

// isBracketedList knows how JSON and Python write a list, which splitting at
// semicolons would take for one item.
func isBracketedList(text string) bool {
	return text == "[]" || text[len(text)-1] == ']' && (strings.HasPrefix(text, `["`) || strings.HasPrefix(text, `['`))
}

// withNullAdvice adds the flag that settles a cell which only stands for none.
func withNullAdvice(err error, text string) error {
	switch strings.ToLower(text) {
	case `\n`, "null", "none", "nil", "na", "n/a", "#n/a", "nan", "nat", "-":
		return fmt.Errorf("%w; if it stands for an empty cell, give --null '%s'", err, text)
	}
	return err
}
