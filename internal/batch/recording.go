package batch

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/ingest"
)

// A recording is one checksummed zstd stream: a line of JSON, and then each
// chunk of the row log after its length as a uvarint.
const recordingFormat = 1

type recordingHeader struct {
	Format    int             `json:"format"`
	Full      bool            `json:"full"`
	Upsert    bool            `json:"upsert"`
	KeepEmpty bool            `json:"keep_empty"`
	Rows      int64           `json:"rows"`
	Tables    []recordedTable `json:"tables"`
}

type recordedTable struct {
	File    string   `json:"file"`
	Edges   bool     `json:"edges,omitempty"`
	Columns []string `json:"columns,omitempty"`
	Sets    []string `json:"sets,omitempty"`
	Key     []string `json:"key,omitempty"`
	Header  bool     `json:"header,omitempty"`
}

var errDamagedRecording = errors.New("the data is damaged")

// Record writes the rows, with the options that shape their meaning, compressed.
// Call it after Resolve has accepted them.
func (b *Batch) Record(w io.Writer) error {
	out, err := zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<18))
	if err == nil {
		err = errors.Join(b.record(out), out.Close())
	}
	if err != nil {
		return fmt.Errorf("record the batch's rows: %w", err)
	}
	return nil
}

func (b *Batch) record(w io.Writer) error {
	header := recordingHeader{
		Format: recordingFormat, Full: b.options.Full, Upsert: b.options.Upsert, KeepEmpty: b.options.KeepEmpty, Rows: b.nodeRows + b.edgeRows,
	}
	for _, table := range b.log.tables {
		header.Tables = append(header.Tables, recordedTable(*table))
	}
	if err := json.NewEncoder(w).Encode(header); err != nil {
		return err
	}
	leftOut := b.leftOut
	var framed []byte
	for i, c := range b.log.chunks {
		framed = append(binary.AppendUvarint(framed[:0], uint64(len(c.data))), c.data...)
		for ; len(leftOut) > 0 && leftOut[0] < positionOf(i+1, 0); leftOut = leftOut[1:] {
			_, offset := leftOut[0].split()
			framed[len(framed)-len(c.data)+offset] |= mayBeLeftOut
		}
		if _, err := w.Write(framed); err != nil {
			return err
		}
	}
	return nil
}

// ReadRecording returns the batch that Record wrote. When it is resolved, the
// rows that were left out the first time may be left out again, every other row
// must fit, and no guard runs: use Guards.Run on the overall change.
func ReadRecording(ctx context.Context, r io.Reader) (*Batch, error) {
	in, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, fmt.Errorf("read a batch's recorded rows: %w", err)
	}
	defer in.Close()
	b, err := readRecording(ctx, bufio.NewReader(in))
	if err != nil {
		return nil, fmt.Errorf("read a batch's recorded rows: %w", err)
	}
	return b, nil
}

func readRecording(ctx context.Context, in *bufio.Reader) (*Batch, error) {
	header, err := readRecordingHeader(in)
	if err != nil {
		return nil, err
	}
	b := &Batch{replayed: true, options: Options{Full: header.Full, Upsert: header.Upsert, KeepEmpty: header.KeepEmpty}}
	var tables []*ingest.Table
	for _, table := range header.Tables {
		tables = append(tables, new(ingest.Table(table)))
	}
	var data bytes.Buffer
	for ctx.Err() == nil {
		size, err := binary.ReadUvarint(in)
		if errors.Is(err, io.EOF) && b.nodeRows+b.edgeRows == header.Rows {
			return b, nil
		}
		if data.Reset(); err == nil {
			_, err = io.CopyN(&data, in, int64(size))
		}
		if err != nil {
			return nil, fmt.Errorf("after %d of %d rows: %w", b.nodeRows+b.edgeRows, header.Rows, err)
		}
		var row loggedRow
		for c := (cursor{data: data.Bytes()}); c.at < len(c.data); {
			if c.row(&row, tables); c.damaged || row.Problem == "" && row.ID == "" && (row.From == "" || row.To == "") {
				return nil, errDamagedRecording
			}
			b.add(&row.Row, row.optional)
		}
	}
	return nil, ctx.Err()
}

func readRecordingHeader(in *bufio.Reader) (header recordingHeader, err error) {
	line, err := in.ReadBytes('\n')
	if err != nil {
		return header, err
	}
	// A newer header may not decode whole, but its format number will.
	err = json.Unmarshal(line, &header)
	if err := fault.CheckFormat("the recording", header.Format, recordingFormat); err != nil {
		return header, err
	}
	if err != nil || header.Format < 1 || slices.ContainsFunc(header.Tables, func(t recordedTable) bool { return !slices.IsSorted(t.Columns) }) {
		return header, errDamagedRecording
	}
	return header, nil
}
