package ingest

import (
	"context"
	"errors"
)

// Reader streams the rows of one batch.
type Reader struct{}

// NewReader returns a reader of the sources, in order.
func NewReader(sources []Source, options Options) *Reader { return &Reader{} }

// Each hands yield every row, bad ones too (see Row.Problem). It stops at
// yield's first error, or with a *Fault at a file that cannot be read at all.
func (r *Reader) Each(ctx context.Context, yield func(*Row) error) error {
	return errors.ErrUnsupported
}

// Digest identifies the names, without folders, and the bytes of the files that
// were read. It is known once Each has returned nil.
func (r *Reader) Digest() string { return "" }

// Unread names the files in folders that Each did not read.
func (r *Reader) Unread() []string { return nil }

func parseOp(string) (Op, bool)    { return 0, false }
func parseType(string) (int, bool) { return 0, false }
