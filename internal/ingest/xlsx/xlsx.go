// Package xlsx reads each sheet of an Excel workbook as a table.
package xlsx

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/rs/zerolog"
	"github.com/xuri/excelize/v2"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// Format is the entry for ingest.Options.Formats.
var Format = ingest.Format{Magic: "PK\x03\x04", Read: read}

type workbook struct {
	*excelize.File
	archive  *zip.Reader
	date1904 bool
	formats  map[int32]numberFormat // by style
	// allowance is how many more cells and bytes the rows may come to, since shared
	// strings and gaps between cells expand a sheet as compression does.
	allowance int64
}

func damaged(cause error) error {
	if errors.Is(cause, ingest.ErrRefused) {
		return cause
	}
	return ingest.Faultf(0, "the workbook is damaged or cut short: %v", cause)
}

func read(ctx context.Context, content io.ReaderAt, size int64, open func(string) func(ingest.Record) error) error {
	w := &workbook{formats: map[int32]numberFormat{}, allowance: ingest.MaxExpanded(size)}
	if err := w.open(content, size); err != nil {
		return damaged(err)
	}
	defer func() { _ = w.Close() }()
	sheets, err := listSheets(w.archive)
	if err != nil {
		return damaged(err)
	}
	for _, s := range sheets {
		if s.hidden {
			zerolog.Ctx(ctx).Warn().Str("sheet", s.name).Msg("not read: the sheet is hidden")
			continue
		}
		found, err := surveySheet(ctx, w.archive, s)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return damaged(err)
		}
		if err := w.readSheet(s.name, found, open(s.name)); err != nil {
			return err
		}
	}
	return nil
}

func (w *workbook) open(content io.ReaderAt, size int64) (err error) {
	if w.archive, err = zip.NewReader(content, size); err != nil {
		return err
	}
	// archive/zip holds each part to the size that it declares.
	left := uint64(w.allowance)
	for _, part := range w.archive.File {
		if part.UncompressedSize64 > left {
			return ingest.ExpansionFault()
		}
		left -= part.UncompressedSize64
	}
	if findPart(w.archive, workbookPart) == nil {
		return ingest.Faultf(0, "the file is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx")
	}
	if w.File, err = excelize.OpenReader(io.NewSectionReader(content, 0, size), excelize.Options{RawCellValue: true}); err != nil {
		return err
	}
	properties, err := w.GetWorkbookProps()
	if err != nil {
		return errors.Join(err, w.Close())
	}
	w.date1904 = properties.Date1904 != nil && *properties.Date1904
	return nil
}

func (w *workbook) readSheet(name string, found *survey, take func(ingest.Record) error) error {
	if len(found.cells) == 0 {
		return nil
	}
	rows, err := w.Rows(name)
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = rows.Close() }()
	var record ingest.Record
	for record.Line = 1; len(found.cells) > 0; record.Line++ {
		if !rows.Next() {
			return damaged(errors.Join(io.ErrUnexpectedEOF, rows.Error()))
		}
		raw, err := rows.Columns()
		if err != nil {
			return damaged(err)
		}
		w.fill(&record, raw, found.nextRow(record.Line))
		found.spreadMerged(&record)
		if err := w.charge(&record); err != nil {
			return err
		}
		if err := take(record); err != nil {
			return err
		}
	}
	return nil
}

func (w *workbook) fill(r *ingest.Record, raw []string, cells []cell) {
	r.Cells, r.Values, r.Unreadable = r.Cells[:0], r.Values[:0], nil
	for _, c := range cells {
		text := ""
		if int(c.column) < len(raw) {
			text = raw[c.column]
		}
		text, value, err := w.convert(c, text)
		setCell(r, int(c.column), text, value)
		if err != nil {
			r.MarkUnreadable(int(c.column), err.Error())
		}
	}
}

func setCell(r *ingest.Record, column int, text string, value graph.Value) {
	if missing := column + 1 - len(r.Cells); missing > 0 {
		r.Cells, r.Values = append(r.Cells, make([]string, missing)...), append(r.Values, make([]graph.Value, missing)...)
	}
	r.Cells[column], r.Values[column] = text, value
}

func (w *workbook) charge(r *ingest.Record) error {
	if slices.ContainsFunc(r.Cells, func(text string) bool { return len(text) > ingest.MaxField }) {
		return ingest.Faultf(r.Line, "a field is longer than the limit of %d MiB", ingest.MaxField>>20)
	}
	for _, text := range r.Cells {
		w.allowance -= int64(1 + len(text))
	}
	if w.allowance < 0 {
		return ingest.ExpansionFault()
	}
	return nil
}

// convert returns a cell as a CSV file would spell it, and its value if it is
// more than text.
func (w *workbook) convert(c cell, raw string) (string, graph.Value, error) {
	switch c.kind {
	case textCell:
		return strings.TrimSpace(raw), graph.Value{}, nil
	case boolCell:
		value := graph.Bool(raw == "1" || strings.EqualFold(raw, "true"))
		return value.String(), value, nil
	case errorCell:
		return raw, graph.Value{}, errors.New("the cell holds the error " + raw)
	case uncomputedCell:
		return "", graph.Value{}, errors.New("the formula has no stored result; open the workbook in a spreadsheet and save it")
	case isoDateCell:
		return strings.TrimSuffix(strings.TrimSuffix(raw, "Z"), "T00:00:00"), graph.Value{}, nil
	}
	value, err := parseNumber(raw)
	if err != nil {
		return raw, graph.Value{}, err
	}
	switch format := w.formatOf(c.style); {
	case format.date || format.clock:
		return format.spellTime(value.Float(), w.date1904)
	case format.digits != "" && value.Kind() == graph.KindInt && value.Int() >= 0:
		return format.pad(value.String()), value, nil
	case value.Kind() == graph.KindFloat && math.Abs(value.Float()) < 1e15:
		return spellFloat(value.Float()), value, nil
	}
	return ingest.CellText(value), value, nil
}
