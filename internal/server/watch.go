package server

import (
	"context"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/feed"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/subgraph"
	"github.com/graphver/graphver/internal/view"
)

// watch narrows the feed to a view.
type watch struct {
	server     *Server
	name       string
	definition *subgraph.Definition

	// current is the view at the follower's version, or nil before its first step.
	current *subgraph.Graph
	// The whole graph there is base with since laid over it. Versions that are not
	// in memory add to since, so that overlays never pile up.
	base  view.Graph
	since *delta.Delta
}

func (s *Server) newWatch(ctx context.Context, name string) (*watch, error) {
	definition, err := s.catalog.Get(ctx, name)
	return &watch{server: s, name: name, definition: definition}, err
}

// checkDefinition ends a watch whose name has come to mean something else.
func (w *watch) checkDefinition(ctx context.Context) error {
	if w == nil {
		return nil
	}
	now, err := w.server.catalog.Get(ctx, w.name)
	if err == nil && !now.Equal(w.definition) {
		return api.Errorf(api.CodeNotFound, "the view %q has been defined anew: start again from a snapshot", w.name)
	}
	return err
}

func (w *watch) moveTo(ctx context.Context, whole view.Graph) (_ *subgraph.Graph, err error) {
	w.base, w.since = whole, new(delta.Delta)
	w.current, err = w.server.applied.get(ctx, w.definition, whole)
	return w.current, err
}

// narrow returns what a step, whose whole change is d, does to the view.
func (w *watch) narrow(ctx context.Context, state *replica.State, step feed.Step, d *delta.Delta) (_ *delta.Delta, err error) {
	if w.current == nil {
		whole, err := w.server.graphAt(ctx, state, step.From)
		if err != nil {
			return nil, err
		}
		if _, err := w.moveTo(ctx, whole); err != nil {
			return nil, err
		}
	}
	before := w.current
	if held, ok := state.Held(step.To.Version); ok {
		_, err = w.moveTo(ctx, held.Graph)
	} else {
		w.since = delta.Compose(w.since, d)
		w.current, err = w.definition.Apply(ctx, batch.Overlay(w.base, w.since))
	}
	if err != nil {
		return nil, err
	}
	return subgraph.Changes(before, w.current, d)
}
