// Package export writes graphs and changes as files.
package export

import (
	"context"
	"errors"
	"io"

	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// Format is a kind of file. A pointer to one is a flag value.
type Format string

// The formats. Package ingest reads the first two back.
const (
	JSONL   Format = "jsonl"
	CSV     Format = "csv"
	GraphML Format = "graphml"
)

// Graph writes all of g: the nodes and then the edges, each by ascending id.
func Graph(ctx context.Context, w io.Writer, g view.Graph, format Format) error {
	return errors.ErrUnsupported
}

// Delta writes d as JSON Lines rows that make the same change when ingested.
func Delta(w io.Writer, d *delta.Delta) error { return errors.ErrUnsupported }
