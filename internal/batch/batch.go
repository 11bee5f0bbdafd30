// Package batch works out what rows do to a graph: their net change, or why they
// are refused. It touches no store.
//
//	reader := ingest.NewReader(sources, inputOptions)
//	b, err := batch.Read(ctx, reader, options) // reader.Digest() is now known
//	result, err := b.Resolve(ctx, head, summary)
//	err = b.Record(w) // for ReadRecording, should the batch need replaying
package batch

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/view"
)

// Rows is a stream of rows, such as an *ingest.Reader.
type Rows interface {
	Each(ctx context.Context, yield func(*ingest.Row) error) error
}

// Batch is a batch's rows, packed in memory. It is about as large as its files,
// and a Result does not refer to it, so let go of it early.
type Batch struct {
	options  Options
	replayed bool
	log      rowLog
	files    []fileSpan

	nodeRows, edgeRows, problems int64
	// firstKey is the edge key of the first edge row. The keys are mixed if any
	// row has another, or an id: then two rows can name one edge in two ways.
	firstKey  []string
	mixedKeys bool
	// leftOut holds the rows that the last Resolve rejected, in order.
	leftOut []position
}

// fileSpan is the run of rows that came from one file.
type fileSpan struct {
	name, folder string
	start        position
	nodes, edges bool
}

// Result is what an accepted batch does.
type Result struct {
	Delta *delta.Delta
	// Rows counts the rows read, and Rejected those of them left out.
	Rows, Rejected int64
	// Faults says why the first of the rejected rows were left out.
	Faults []ingest.Fault
	// Checks holds the guards that ran. One has failed only under Force.
	Checks []Check
}

// Read takes in all the rows. A file that cannot be read gives a *Refusal; bad
// rows are reported by Resolve.
func Read(ctx context.Context, rows Rows, options Options) (*Batch, error) {
	b := &Batch{options: options}
	err := rows.Each(ctx, func(row *ingest.Row) error {
		b.add(row, false)
		return nil
	})
	if fault, ok := errors.AsType[*ingest.Fault](err); ok {
		return nil, b.unreadable(fault)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Batch) add(row *ingest.Row, optional bool) {
	if row.Problem != "" {
		if b.problems++; b.problems > shownFaults && b.options.MaxRejects.none() && !b.replayed {
			row = &ingest.Row{Table: row.Table, ID: row.ID, Problem: "not shown"}
		}
	}
	at := b.log.append(row, optional)
	if len(b.files) == 0 || b.files[len(b.files)-1].name != row.Table.File {
		b.files = append(b.files, fileSpan{name: row.Table.File, folder: filepath.Dir(row.Table.File), start: at})
	}
	file := &b.files[len(b.files)-1]
	if !row.Table.Edges {
		file.nodes = file.nodes || row.Problem == ""
		b.nodeRows++
		return
	}
	if b.edgeRows == 0 {
		b.firstKey = row.Table.Key
	}
	b.mixedKeys = b.mixedKeys || row.ID != "" || !slices.Equal(row.Table.Key, b.firstKey)
	file.edges = true
	b.edgeRows++
}

// unreadable is the refusal for a fault that ended the reading, and for the bad
// rows before it.
func (b *Batch) unreadable(fault *ingest.Fault) *Refusal {
	refusal := &Refusal{Count: b.problems + 1}
	for i := 0; i < len(b.log.chunks) && b.problems > 0; i++ {
		for row := range b.log.rows(i) {
			if row.Problem != "" && len(refusal.Faults) < shownFaults-1 {
				refusal.Faults = append(refusal.Faults, row.fault(row.Problem))
			}
		}
	}
	refusal.Faults = append(refusal.Faults, *fault)
	return refusal
}

// Resolve returns the batch's net change to base, whose summary is given, or a
// *Refusal. Base may be nil if it is empty. Unless the batch is a snapshot, base
// is only looked up and sampled, never scanned. Resolve may be called again, with another
// base, but not concurrently.
func (b *Batch) Resolve(ctx context.Context, base view.Graph, summary delta.Summary) (*Result, error) {
	if !b.options.Full && summary != (delta.Summary{}) {
		b.respell(ctx, baseGraph{base})
	}
	r := newResolver(b, base, summary)
	result, err := r.resolve(ctx)
	// Nothing read from a failing base can be trusted, least of all an absence.
	if base != nil && base.Err() != nil {
		return nil, fmt.Errorf("read the graph that the batch applies to: %w", base.Err())
	}
	if err != nil {
		return nil, err
	}
	b.leftOut = r.rejects.positions()
	if b.options.Rejects != nil {
		if err := r.rejects.write(b.options.Rejects); err != nil {
			return nil, fmt.Errorf("write the rejected rows: %w", err)
		}
	}
	return result, nil
}
