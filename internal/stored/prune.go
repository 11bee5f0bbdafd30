package stored

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/versioning"
)

// sweepMark stands while edges are dropped ahead of their vertices. Nothing
// leads to a state vertex once its ties are gone, so a writer that finds the
// mark looks for vertices that were left behind, by a scan.
const sweepMark = "sweeping"

// scanRound is the most edges that a scan collects before it drops them.
const scanRound = 500_000

// Pruned counts stored edges and vertices.
type Pruned struct {
	Edges    int64 `json:"edges"`
	Vertices int64 `json:"vertices"`
}

// Prune unmarks the slots that are not kept, and drops what is stored for the
// touched elements and reached by no kept slot. It may be called with any part
// of the elements at a time.
//
// Under labels, keep must hold every letter that a later delta will start from.
// Under timeslice live edges always stay, and keep must hold the base of a
// version that may yet be erased.
func (w *Writer) Prune(ctx context.Context, touched *delta.Touched, keep []Slot) (pruned Pruned, err error) {
	err = w.within(ctx, "prune the graph database", keep, func(s *session) (err error) {
		if err = s.unmarkAllBut(ctx, keep); err == nil {
			pruned, err = s.dropTouched(ctx, touched, s.unneeded(keep))
		}
		return err
	})
	return pruned, err
}

func (s *Store) unneeded(keep []Slot) func(graphclient.Edge) bool {
	return func(e graphclient.Edge) bool { return !s.scheme.Needed(e, keep) }
}

func (s *session) dropTouched(ctx context.Context, touched *delta.Touched, goes func(graphclient.Edge) bool) (pruned Pruned, err error) {
	if s.marks[sweepMark] != "" {
		if pruned, err = s.dropByScan(ctx, func(graphclient.Edge) bool { return false }); err != nil {
			return pruned, err
		}
	}
	var lookups []graphclient.EdgeLookup
	for id := range touched.Nodes {
		lookups = append(lookups, s.tieLookups(id)...)
	}
	for e := range touched.Edges {
		lookups = append(lookups, graphclient.EdgeLookup{Key: s.model.EdgeKey(e.ID), From: s.model.Exit(e.From)})
	}
	for chunk := range slices.Chunk(lookups, chunkSize) {
		stored, err := s.edges(ctx, chunk)
		if err == nil {
			err = s.dropWithEnds(ctx, stored, goes, &pruned)
		}
		if err != nil {
			return pruned, err
		}
	}
	return pruned, s.setMark(ctx, sweepMark, "")
}

// dropWithEnds drops some of the edges, and the vertices that had no others.
func (s *session) dropWithEnds(ctx context.Context, edges []graphclient.Edge, goes func(graphclient.Edge) bool, pruned *Pruned) error {
	var m graphclient.Mutation
	inUse := map[string]bool{}
	for _, e := range edges {
		stays := !goes(e)
		if !stays {
			m.DropEdges = append(m.DropEdges, e)
		}
		inUse[e.From], inUse[e.To] = inUse[e.From] || stays, inUse[e.To] || stays
	}
	if len(m.DropEdges) == 0 {
		return nil
	}
	maps.DeleteFunc(inUse, func(_ string, used bool) bool { return used })
	m.DropVertices = slices.Sorted(maps.Keys(inUse))
	if err := s.setMark(ctx, sweepMark, "yes"); err != nil {
		return err
	}
	if err := s.write(ctx, m); err != nil {
		return err
	}
	left, err := s.vertices(ctx, m.DropVertices)
	pruned.Edges += int64(len(m.DropEdges))
	pruned.Vertices += int64(len(m.DropVertices) - len(left))
	return err
}

// PruneAll is Prune for every element, by a scan.
func (w *Writer) PruneAll(ctx context.Context, keep []Slot) (pruned Pruned, err error) {
	err = w.within(ctx, "prune the graph database", keep, func(s *session) (err error) {
		if err = s.unmarkAllBut(ctx, keep); err == nil {
			pruned, err = s.dropByScan(ctx, s.unneeded(keep))
		}
		return err
	})
	return pruned, err
}

// Prunable counts what PruneAll would drop.
func (s *Store) Prunable(ctx context.Context, keep []Slot) (prunable Pruned, err error) {
	err = s.within(ctx, "look for what to prune", keep, func(s *session) error {
		unreached, _, err := s.survey(ctx, s.unneeded(keep), func(graphclient.Edge) bool { prunable.Edges++; return true })
		prunable.Vertices = int64(len(unreached))
		return err
	})
	return prunable, err
}

// Clear unmarks a letter, and drops its edges and the vertices that only it reached.
func (w *Writer) Clear(ctx context.Context, letter string) error {
	slot := Slot{Letter: letter}
	return w.within(ctx, "clear label "+letter+" in the graph database", []Slot{slot}, func(s *session) error {
		if err := s.unmark(ctx, slot); err != nil {
			return err
		}
		_, err := s.dropByScan(ctx, func(e graphclient.Edge) bool { return versioning.Shows(s.scheme, e, slot) })
		return err
	})
}

// Wipe unmarks every slot and then drops every vertex and edge, whatever the
// layout they were written in. Marks that others set stay.
func (w *Writer) Wipe(ctx context.Context) error {
	s, err := w.open(ctx)
	if err == nil {
		s.fence = w.fence
		err = errors.Join(s.wipe(ctx), s.reader.Close())
	}
	if err != nil {
		return fmt.Errorf("empty the graph database: %w", err)
	}
	return nil
}

func (s *session) wipe(ctx context.Context) error {
	if err := s.unmarkAllBut(ctx, nil); err != nil {
		return err
	}
	if _, err := s.mend(ctx); err != nil {
		return err
	}
	_, err := s.dropByScan(ctx, func(graphclient.Edge) bool { return true })
	return err
}

// survey passes the edges that go to take, for as long as that returns true. If
// it got to the end, it returns the vertices that no other edge reaches.
func (s *session) survey(ctx context.Context, goes, take func(graphclient.Edge) bool) (unreached []string, complete bool, err error) {
	reached := map[string]bool{}
	complete = true
	err = s.reader.ScanEdges(ctx, graphclient.EdgeFilter{}, func(e graphclient.Edge) bool {
		if goes(e) {
			complete = take(e)
		} else {
			reached[e.From], reached[e.To] = true, true
		}
		return complete
	})
	if err != nil || !complete {
		return nil, false, err
	}
	err = s.reader.ScanVertices(ctx, func(v graphclient.Vertex) bool {
		if !reached[v.ID] {
			unreached = append(unreached, v.ID)
		}
		return true
	})
	return unreached, true, err
}

func (s *session) dropByScan(ctx context.Context, goes func(graphclient.Edge) bool) (pruned Pruned, err error) {
	for complete := false; !complete; {
		var edges []graphclient.Edge
		var unreached []string
		unreached, complete, err = s.survey(ctx, goes, func(e graphclient.Edge) bool {
			edges = append(edges, e)
			return len(edges) < scanRound
		})
		if err == nil && len(edges) > 0 {
			err = s.setMark(ctx, sweepMark, "yes")
		}
		if err != nil {
			return pruned, err
		}
		for chunk := range slices.Chunk(edges, chunkSize) {
			if err := s.write(ctx, graphclient.Mutation{DropEdges: chunk}); err != nil {
				return pruned, err
			}
			pruned.Edges += int64(len(chunk))
		}
		for chunk := range slices.Chunk(unreached, chunkSize) {
			if err := s.write(ctx, graphclient.Mutation{DropVertices: chunk}); err != nil {
				return pruned, err
			}
			pruned.Vertices += int64(len(chunk))
		}
	}
	return pruned, s.setMark(ctx, sweepMark, "")
}
