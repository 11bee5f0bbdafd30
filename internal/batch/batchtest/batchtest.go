// Package batchtest runs files through ingest and batch onto the reference
// model, for the tests of the packages that read and write them.
package batchtest

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/testkit/model"
)

// Files makes sources of names, each followed by its content.
func Files(namesAndContents ...string) []ingest.Source {
	var sources []ingest.Source
	for pair := range slices.Chunk(namesAndContents, 2) {
		sources = append(sources, ingest.Bytes(pair[0], []byte(pair[1])))
	}
	return sources
}

// Apply returns the graph that the rows make of base, or their refusal. Any other
// error fails the test, as does a change that leaves an edge without its nodes.
func Apply(tb testing.TB, base model.Graph, rows batch.Rows, options batch.Options) (model.Graph, *batch.Result, error) {
	tb.Helper()
	var result *batch.Result
	b, err := batch.Read(tb.Context(), rows, options)
	if err == nil {
		result, err = b.Resolve(tb.Context(), base.View(), base.Summary())
	}
	if errors.Is(err, batch.ErrRefused) {
		return base, nil, err
	}
	if err != nil {
		tb.Fatalf("neither a change nor a refusal: %v", err)
	}
	next, err := base.After(result.Delta)
	if err != nil {
		tb.Fatal(err)
	}
	for _, e := range next.Edges {
		if next.Nodes[e.From].ID == "" || next.Nodes[e.To].ID == "" {
			tb.Fatalf("edge %q is left without its nodes", e)
		}
	}
	return next, result, nil
}

// Describe spells a graph in a line: its nodes as `id:label{…}` and then its edges
// as `id=from>to:label{…}`, by id, leaving out whatever is the default.
func Describe(g model.Graph) string {
	var parts []string
	for _, id := range slices.Sorted(maps.Keys(g.Nodes)) {
		n := g.Nodes[id]
		parts = append(parts, id+content(n.Label, graph.DefaultNodeLabel, n.Properties))
	}
	for _, id := range slices.Sorted(maps.Keys(g.Edges)) {
		e := g.Edges[id]
		text := e.From + ">" + e.To + content(e.Label, graph.DefaultEdgeLabel, e.Properties)
		if id != graph.EdgeID(e.From, e.Label, e.To) {
			text = id + "=" + text
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

func content(label, usual string, properties graph.Properties) (text string) {
	if label != usual {
		text = ":" + label
	}
	if properties.Len() > 0 {
		text += properties.String()
	}
	return text
}

// Check fails the test unless the outcome is as wanted. That is a description of
// the graph, or "!" and the parts of a refusal's message, split by "…".
func Check(tb testing.TB, want string, got model.Graph, refusal error) {
	tb.Helper()
	parts, refused := strings.CutPrefix(want, "!")
	switch {
	case refusal == nil && Describe(got) != want:
		tb.Errorf("got  %s\nwant %s", Describe(got), want)
	case refusal != nil && !refused:
		tb.Errorf("%v\nwant %s", refusal, want)
	case refusal != nil:
		for part := range strings.SplitSeq(parts, "…") {
			if !strings.Contains(refusal.Error(), part) {
				tb.Errorf("the refusal lacks %q:\n%v", part, refusal)
			}
		}
	}
}

// CheckLoad is Check for a first load.
func CheckLoad(tb testing.TB, want string, sources []ingest.Source, options ingest.Options) {
	tb.Helper()
	got, _, refusal := Apply(tb, model.New(), ingest.NewReader(sources, options), batch.Options{})
	Check(tb, want, got, refusal)
}
