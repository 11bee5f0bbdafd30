package server

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/subgraph"
	"github.com/graphver/graphver/internal/view"
)

const (
	cachedViews  = 64
	keepViewsFor = time.Minute // since each keeps its version in memory
)

type viewOfVersion struct {
	definition *subgraph.Definition
	whole      *engine.Snapshot
}

// appliedViews saves running a view's traversal for every query.
type appliedViews struct {
	*lru.Cache[viewOfVersion, *subgraph.Graph]
}

func newAppliedViews() *appliedViews {
	cache, _ := lru.New[viewOfVersion, *subgraph.Graph](cachedViews) // fails only for a size below 1
	return &appliedViews{cache}
}

func (a *appliedViews) get(ctx context.Context, d *subgraph.Definition, whole view.Graph) (*subgraph.Graph, error) {
	snapshot, held := whole.(*engine.Snapshot)
	key := viewOfVersion{d, snapshot}
	if g, ok := a.Get(key); ok {
		return g, nil
	}
	g, err := d.Apply(ctx, whole)
	if err == nil && held {
		a.Add(key, g)
		time.AfterFunc(keepViewsFor, func() { a.Remove(key) })
	}
	return g, err
}

// narrow returns a version, or the named view of it.
func (s *Server) narrow(ctx context.Context, version replica.Version, name string) (target, error) {
	if name == "" {
		return target{version.Version, version.Graph}, nil
	}
	d, err := s.catalog.Get(ctx, name)
	if err != nil {
		return target{}, err
	}
	g, err := s.applied.get(ctx, d, version.Graph)
	return target{version.Version, g}, err
}

func (s *Server) listViews(c *call) error {
	views, err := s.catalog.All(c.context())
	if err != nil {
		return err
	}
	return reply(c, map[string]map[string]api.View{"views": views})
}

func (s *Server) getView(c *call) error {
	d, err := s.catalog.Get(c.context(), c.r.PathValue("name"))
	if err != nil {
		return err
	}
	return reply(c, d.View)
}

func (s *Server) putView(c *call) error {
	name := c.r.PathValue("name")
	v, err := decode[api.View](c)
	if err != nil {
		return err
	}
	d, err := s.catalog.Check(name, v)
	if err != nil {
		return err
	}
	// A trial on the head finds a traversal that returns no elements, or costs too much.
	if head, ok := s.replica.State().Head(); ok {
		err = s.inSlot(c, func() error {
			_, err := d.Apply(c.context(), head.Graph)
			return err
		})
	}
	if err == nil {
		err = s.catalog.Create(c.context(), name, d)
	}
	if err != nil {
		return err
	}
	return reply(c, v)
}

func (s *Server) deleteView(c *call) error {
	if err := s.catalog.Delete(c.context(), c.r.PathValue("name")); err != nil {
		return err
	}
	return reply(c, api.OK{OK: true})
}
