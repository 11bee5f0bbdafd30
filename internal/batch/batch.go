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
	"io"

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
type Batch struct{}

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
	return nil, errors.ErrUnsupported
}

// Resolve returns the batch's net change to base, whose summary is given, or a
// *Refusal. Base may be nil if it is empty. Unless the batch is a snapshot, base
// is only looked up, never scanned. Resolve may be called again, with another
// base, but not concurrently.
func (b *Batch) Resolve(ctx context.Context, base view.Graph, summary delta.Summary) (*Result, error) {
	return nil, errors.ErrUnsupported
}

// Record writes the rows, with the options that shape their meaning, compressed.
// Call it after Resolve has accepted them.
func (b *Batch) Record(w io.Writer) error { return errors.ErrUnsupported }

// ReadRecording returns the batch that Record wrote. When it is resolved, the
// rows that were left out the first time may be left out again, every other row
// must fit, and no guard runs: use Guards.Run on the overall change.
func ReadRecording(ctx context.Context, r io.Reader) (*Batch, error) {
	return nil, errors.ErrUnsupported
}

// Overlay returns the graph that d makes of base, which may be nil if it is empty.
func Overlay(base view.Graph, d *delta.Delta) view.Graph { return nil }
