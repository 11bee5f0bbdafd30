// Package parquet reads a Parquet file as one table.
package parquet

import (
	"context"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// Format is the entry for ingest.Options.Formats. A row's line is its number.
var Format = ingest.Format{Magic: "PAR1", Read: read}

const rowsAtOnce = 64

// table turns a file's rows into records.
type table struct {
	// columns has an entry for each leaf of the schema.
	columns []column
	take    func(ingest.Record) error
	record  ingest.Record
	// allowance is how many more bytes the rows may come to. Dictionaries and run
	// lengths expand a file as compression does, and no header owns up to it.
	allowance int64
	items     []graph.Value
}

func read(_ context.Context, content io.ReaderAt, size int64, open func(string) func(ingest.Record) error) error {
	var file *parquet.File
	err := decoding(func() (err error) {
		file, err = parquet.OpenFile(content, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		return err
	})
	if err != nil {
		return err
	}
	t := &table{columns: columnsOf(file.Root()), take: open(""), allowance: ingest.MaxExpanded(size)}
	if err := t.checkLimits(file); err != nil {
		return err
	}
	header := ingest.Record{Names: true}
	for _, c := range t.columns {
		header.Cells = append(header.Cells[:c.cell], c.name)
	}
	if err := t.take(header); err != nil {
		return err
	}
	t.record = ingest.Record{Cells: make([]string, len(header.Cells)), Values: make([]graph.Value, len(header.Cells))}
	for _, group := range file.RowGroups() {
		if err := t.readGroup(group); err != nil {
			return err
		}
	}
	if int64(t.record.Line) != file.NumRows() {
		return ingest.Faultf(0, "the Parquet file is damaged: it lists %d rows and holds %d", file.NumRows(), t.record.Line)
	}
	return nil
}

// decoding runs a step of the library, which answers some damage with a panic.
func decoding(step func() error) (err error) {
	const message = "the Parquet file is damaged or cut short: %v"
	defer func() {
		if cause := recover(); cause != nil {
			err = ingest.Faultf(0, message, cause)
		}
	}()
	if err := step(); err != nil {
		return ingest.Faultf(0, message, err)
	}
	return nil
}

func (t *table) checkLimits(file *parquet.File) error {
	if len(t.columns) > ingest.MaxColumns {
		return ingest.Faultf(0, "the file has more than the limit of %d columns", ingest.MaxColumns)
	}
	left := t.allowance
	for _, group := range file.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			if left -= max(chunk.MetaData.TotalUncompressedSize, chunk.MetaData.NumValues, 0); left < 0 {
				return ingest.ExpansionFault()
			}
		}
	}
	return nil
}

func (t *table) readGroup(group parquet.RowGroup) error {
	if group.NumRows() == 0 { // pyarrow writes such a group with no pages to seek to
		return nil
	}
	var rows parquet.Rows
	if err := decoding(func() error { rows = group.Rows(); return nil }); err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	buffer := make([]parquet.Row, rowsAtOnce)
	for n, atEnd := 0, false; !atEnd; {
		err := decoding(func() (err error) {
			n, err = rows.ReadRows(buffer)
			if atEnd = errors.Is(err, io.EOF) || n == 0 && err == nil; atEnd {
				return nil
			}
			return err
		})
		for i := 0; i < n && err == nil; i++ {
			err = t.readRow(buffer[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *table) readRow(row parquet.Row) error {
	r := &t.record
	r.Line++
	r.Unreadable = nil
	clear(r.Cells)
	clear(r.Values)
	var err error
	rowSize := 0
	row.Range(func(i int, values []parquet.Value) bool {
		size := sizeOf(values)
		if rowSize += size; size > ingest.MaxField || rowSize > ingest.MaxRow {
			err = ingest.Faultf(r.Line, "the row passes the limit of %d MiB for a field or %d MiB for a row", ingest.MaxField>>20, ingest.MaxRow>>20)
			return false
		}
		c := &t.columns[i]
		value, unreadable := c.read(values, &t.items)
		if unreadable != nil {
			r.MarkUnreadable(c.cell, unreadable.Error())
		}
		r.Values[c.cell], r.Cells[c.cell] = value, ingest.CellText(value)
		return true
	})
	if err != nil {
		return err
	}
	if t.allowance -= int64(rowSize); t.allowance < 0 {
		return ingest.ExpansionFault()
	}
	return t.take(*r)
}

func sizeOf(values []parquet.Value) int {
	size := len(values)
	for _, v := range values {
		if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
			size += len(v.ByteArray())
		}
	}
	return size
}
