package xlsx

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

const (
	workbookPart  = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
)

func findPart(archive *zip.Reader, name string) *zip.File {
	for _, part := range archive.File {
		if strings.EqualFold(strings.ReplaceAll(part.Name, `\`, "/"), name) {
			return part
		}
	}
	return nil
}

func decodePart(archive *zip.Reader, name string, decode func(*xml.Decoder) error) error {
	part := findPart(archive, name)
	if part == nil {
		return fmt.Errorf("it lacks %s", name)
	}
	content, err := part.Open()
	if err != nil {
		return err
	}
	return errors.Join(decode(xml.NewDecoder(content)), content.Close())
}

type sheet struct {
	name, part string
	hidden     bool
	// stale is set if the writer could not compute formulas, and stored 0 for each.
	stale bool
}

func listSheets(archive *zip.Reader) ([]sheet, error) {
	var book struct {
		Sheets []struct {
			Name     string `xml:"name,attr"`
			State    string `xml:"state,attr"`
			Relation string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := errors.Join(
		decodePart(archive, workbookPart, func(d *xml.Decoder) error { return d.Decode(&book) }),
		decodePart(archive, relationsPart, func(d *xml.Decoder) error { return d.Decode(&relations) }))
	parts := map[string]string{}
	for _, r := range relations.All {
		if parts[r.ID] = path.Join("xl", r.Target); strings.HasPrefix(r.Target, "/") {
			parts[r.ID] = r.Target[1:]
		}
	}
	var sheets []sheet
	for _, s := range book.Sheets {
		sheets = append(sheets, sheet{s.Name, parts[s.Relation], s.State != "" && s.State != "visible", book.Calculation.OnLoad})
	}
	return sheets, err
}

// survey is what excelize's streaming reader keeps to itself: each cell's type and
// style, and the merged ranges. That reader also takes damage for the end of the
// sheet, which the survey does not.
type survey struct {
	cells  []cell   // those with content, in order
	merged []merged // by first row
	open   []merged // those that reach the current row
	stale  bool
}

type cellKind uint8

const (
	numberCell cellKind = iota
	textCell
	boolCell
	errorCell
	isoDateCell
	uncomputedCell
)

var cellKinds = map[string]cellKind{"s": textCell, "str": textCell, "inlineStr": textCell, "b": boolCell, "e": errorCell, "d": isoDateCell}

type cell struct {
	row, style int32
	column     uint16 // from 0
	kind       cellKind
}

// merged is the first column of a range of several rows, which share its value.
type merged struct {
	column, first, last int
	text                string
	value               graph.Value
}

func surveySheet(ctx context.Context, archive *zip.Reader, of sheet) (*survey, error) {
	s := &survey{stale: of.stale}
	err := decodePart(archive, of.part, func(d *xml.Decoder) error {
		for row := 0; ctx.Err() == nil; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if start, ok := token.(xml.StartElement); ok && start.Name.Local == "row" {
				row, err = s.addRow(d, &start, row)
			} else if ok && start.Name.Local == "mergeCell" {
				err = s.addMerged(d, &start)
			}
			if err != nil {
				return err
			}
		}
		return ctx.Err()
	})
	slices.SortFunc(s.merged, func(a, b merged) int { return a.first - b.first })
	return s, err
}

func (s *survey) addRow(d *xml.Decoder, start *xml.StartElement, previous int) (int, error) {
	var row struct {
		Number int `xml:"r,attr"`
		Cells  []struct {
			Name    string    `xml:"r,attr"`
			Type    string    `xml:"t,attr"`
			Style   int32     `xml:"s,attr"`
			Value   *string   `xml:"v"`
			Formula *struct{} `xml:"f"`
			Inline  *struct{} `xml:"is"`
		} `xml:"c"`
	}
	err := d.DecodeElement(&row, start)
	if row.Number = cmp.Or(row.Number, previous+1); err == nil && (row.Number <= previous || row.Number > excelize.TotalRows) {
		err = fmt.Errorf("row %d follows row %d", row.Number, previous)
	}
	for i, last := 0, 0; i < len(row.Cells) && err == nil; i++ {
		c, column := row.Cells[i], last+1
		if c.Name != "" {
			column, _, err = excelize.CellNameToCoordinates(c.Name)
		}
		if err == nil && (column <= last || column > ingest.MaxColumns) {
			err = fmt.Errorf("in row %d, column %d follows column %d", row.Number, column, last)
		}
		found := cell{int32(row.Number), c.Style, uint16(column - 1), cellKinds[c.Type]}
		value := *cmp.Or(c.Value, new(string))
		if c.Formula != nil && (c.Value == nil && c.Inline == nil || found.kind != textCell && (value == "" || value == "0" && s.stale)) {
			found.kind = uncomputedCell
		}
		if last = column; value != "" || c.Inline != nil || found.kind == uncomputedCell {
			s.cells = append(s.cells, found)
		}
	}
	return row.Number, err
}

func (s *survey) addMerged(d *xml.Decoder, start *xml.StartElement) error {
	var element struct {
		Range string `xml:"ref,attr"`
	}
	if err := d.DecodeElement(&element, start); err != nil {
		return err
	}
	from, to, _ := strings.Cut(element.Range, ":")
	column, first, fromErr := excelize.CellNameToCoordinates(from)
	_, last, toErr := excelize.CellNameToCoordinates(cmp.Or(to, from))
	if last > first {
		s.merged = append(s.merged, merged{column: column - 1, first: first, last: last})
	}
	return errors.Join(fromErr, toErr)
}

// nextRow passes the cells of a row. Rows are asked for in order.
func (s *survey) nextRow(row int) []cell {
	n := 0
	for n < len(s.cells) && int(s.cells[n].row) == row {
		n++
	}
	cells := s.cells[:n]
	s.cells = s.cells[n:]
	return cells
}

// spreadMerged gives a row the values of the merged cells that reach down to it.
func (s *survey) spreadMerged(r *ingest.Record) {
	s.open = slices.DeleteFunc(s.open, func(m merged) bool { return m.last < r.Line })
	for _, m := range s.open {
		setCell(r, m.column, m.text, m.value)
	}
	for ; len(s.merged) > 0 && s.merged[0].first == r.Line; s.merged = s.merged[1:] {
		if m := s.merged[0]; m.column < len(r.Cells) && len(s.open) < ingest.MaxColumns {
			m.text, m.value = r.Cells[m.column], r.Values[m.column]
			s.open = append(s.open, m)
		}
	}
}
