// Package export writes graphs and changes as files.
package export

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// Format is a kind of file.
type Format string

// The formats. Package ingest reads the first two back.
const (
	JSONL   Format = "jsonl"
	CSV     Format = "csv"
	GraphML Format = "graphml"
)

const bufferSize = 64 << 10

// Graph writes all of g: the nodes and then the edges, each by ascending id.
func Graph(ctx context.Context, w io.Writer, g view.Graph, format Format) error {
	s := &sorted{ctx: ctx, graph: g}
	s.nodeRefs, s.edgeRefs = s.byID(g.Nodes()), s.byID(g.Edges())
	out := bufio.NewWriterSize(w, bufferSize)
	var err error
	switch format {
	case JSONL:
		err = writeJSONLines(out, s)
	case CSV:
		err = writeCSV(out, s)
	case GraphML:
		err = writeGraphML(out, s)
	default:
		err = fmt.Errorf("the formats are %s, %s and %s", JSONL, CSV, GraphML)
	}
	if err == nil {
		err = s.err()
	}
	if err == nil {
		err = out.Flush()
	}
	if err != nil {
		return fmt.Errorf("export as %s: %w", format, err)
	}
	return nil
}

// sorted yields a graph's elements by ascending id. It stops early if the graph
// fails or the context ends, so the caller must check err.
type sorted struct {
	ctx                context.Context
	graph              view.Graph
	nodeRefs, edgeRefs []view.Ref
}

func (s *sorted) err() error {
	if err := s.graph.Err(); err != nil {
		return err
	}
	return s.ctx.Err()
}

func (s *sorted) byID(elements iter.Seq[view.Ref]) []view.Ref {
	type named struct {
		id  string
		ref view.Ref
	}
	var all []named
	for ref := range elements {
		all = append(all, named{s.graph.ID(ref), ref})
	}
	slices.SortFunc(all, func(a, b named) int { return strings.Compare(a.id, b.id) })
	refs := make([]view.Ref, len(all))
	for i := range all {
		refs[i] = all[i].ref
	}
	return refs
}

// pageSize is how many elements are fetched in one round trip.
const pageSize = 2000

// elements yields nodes too as edges, with no ends.
func (s *sorted) elements(refs []view.Ref) iter.Seq[graph.Edge] {
	return func(yield func(graph.Edge) bool) {
		for page := range slices.Chunk(refs, pageSize) {
			if s.err() != nil {
				return
			}
			if prefetcher, ok := s.graph.(view.Prefetcher); ok {
				prefetcher.PrefetchContent(page)
			}
			for _, ref := range page {
				if e := s.read(ref); s.graph.Err() != nil || !yield(e) {
					return
				}
			}
		}
	}
}

func (s *sorted) read(ref view.Ref) graph.Edge {
	if ref.IsEdge() {
		return view.Edge(s.graph, ref)
	}
	return graph.Edge{ID: s.graph.ID(ref), Label: s.graph.Label(ref), Properties: s.graph.Properties(ref)}
}

func (s *sorted) nodes() iter.Seq[graph.Edge] { return s.elements(s.nodeRefs) }
func (s *sorted) edges() iter.Seq[graph.Edge] { return s.elements(s.edgeRefs) }

// writeEach writes each element as the function appends it.
func writeEach(out *bufio.Writer, elements iter.Seq[graph.Edge], appendTo func([]byte, graph.Edge) []byte) error {
	var line []byte
	for e := range elements {
		line = appendTo(line[:0], e)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func writeJSONLines(out *bufio.Writer, s *sorted) error {
	err := writeEach(out, s.nodes(), func(line []byte, n graph.Edge) []byte {
		return append(graph.Node{ID: n.ID, Label: n.Label, Properties: n.Properties}.AppendJSON(line), '\n')
	})
	if err != nil {
		return err
	}
	return writeEach(out, s.edges(), func(line []byte, e graph.Edge) []byte { return append(e.AppendJSON(line), '\n') })
}
