package server

import (
	"context"
	"errors"
	"maps"
	"net/url"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/feed"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/view"
)

// heartbeat keeps proxies from closing a feed that is quiet for a week.
const heartbeat = 15 * time.Second

// follower is one client of the feed.
type follower struct {
	server *Server
	events *eventStream
	// at is the version that the client holds, or delta.None.
	at graph.Version
	// wantsSnapshot is set until the client has had the graph whole.
	wantsSnapshot bool
	watch         *watch // nil unless the client follows a view
}

func (s *Server) feed(c *call) error {
	if id := c.r.Header.Get("Last-Event-Id"); id != "" {
		c.values = resumed(c.values, id)
	}
	after := c.version("after")
	f := &follower{server: s, wantsSnapshot: c.choice("snapshot", "true", "false") == "true"}
	once := c.choice("follow", "true", "false") == "false" || c.r.Method == "HEAD"
	if f.wantsSnapshot && after != nil {
		c.refuse(`"snapshot" starts from nothing, so it does not go with "after"`)
	}
	if err := f.start(c, after); err != nil {
		return err
	}
	if err := s.streams.Take(c.context()); err != nil {
		return err
	}
	defer s.streams.Release()
	ctx, cancel := context.WithCancel(c.context())
	defer cancel()
	defer context.AfterFunc(s.draining, cancel)()
	f.events = beginEventStream(c.w)
	if err := f.run(ctx, once); err != nil && ctx.Err() == nil && f.events.flush() == nil {
		sendEvent(f.events, api.EventError, refusalFor(ctx, err))
		_ = f.events.flush() // the stream ends either way
	}
	return nil
}

// resumed replaces the starting point: a client reconnects with its first URL.
func resumed(values url.Values, lastEventID string) url.Values {
	next := url.Values{}
	maps.Copy(next, values)
	next.Set("after", lastEventID)
	next.Del("snapshot")
	return next
}

func (f *follower) start(c *call, after *graph.Version) error {
	if c.err != nil {
		return c.err
	}
	// The client may have seen a rollback elsewhere, which no version's number shows.
	ctx, cancel := context.WithTimeout(c.context(), f.server.limits.CatchUpWait)
	defer cancel()
	_ = f.server.replica.Sync(ctx) // a stale replica may still have enough
	known := after
	if after != nil && *after == api.NoHead {
		known = nil
	}
	state, err := f.server.state(c, known)
	if err != nil {
		return err
	}
	if known != nil {
		if _, err := state.Table.Resolve(known); err != nil && !errors.Is(err, datastore.ErrRetired) {
			return err
		}
		if e, _ := state.Table.Entry(*known); e.Status == graph.Ready {
			return api.Errorf(api.CodeNoSuchVersion, "version %d is held for approval, and not in the feed yet", *known)
		}
	}
	if f.at = fromWire(state.Position.Head); after != nil {
		f.at = fromWire(*after)
	}
	if name := c.values.Get("view"); name != "" {
		f.watch, err = f.server.newWatch(c.context(), name)
	}
	return err
}

func (f *follower) run(ctx context.Context, once bool) error {
	if f.wantsSnapshot {
		f.events.comment("a snapshot follows")
	} else {
		f.events.mark(toWire(f.at))
	}
	for {
		state := f.server.replica.State()
		if err := errors.Join(f.catchUp(ctx, state), f.events.flush()); err != nil || once {
			return err
		}
		select {
		case <-state.Replaced():
		case <-time.After(heartbeat):
			f.events.comment("no change")
		case <-ctx.Done():
			return nil
		}
	}
}

func (f *follower) catchUp(ctx context.Context, state *replica.State) error {
	// While a version loads, the client may be ahead, and that is no rollback.
	head, ok := state.Head()
	if !ok || head.Version != state.Latest() {
		return nil
	}
	if err := f.watch.checkDefinition(ctx); err != nil {
		return err
	}
	if !f.wantsSnapshot {
		err := f.sendSteps(ctx, state)
		if isGap := errors.Is(err, datastore.ErrNotReadable) || errors.Is(err, journal.ErrMissing); !isGap {
			return err
		}
	}
	return f.sendSnapshot(ctx, state, head)
}

func (f *follower) sendSteps(ctx context.Context, state *replica.State) error {
	for _, step := range feed.Steps(state.Table, f.at, state.Position.Head) {
		change, err := f.server.change(ctx, state.Table, step.From, step.To.Version)
		if err != nil {
			return err
		}
		d := change.delta
		if f.watch != nil {
			if d, err = f.watch.narrow(ctx, state, step, d); err != nil {
				return err
			}
		}
		if err := f.sendStep(state, step, d); err != nil {
			return err
		}
		f.at = step.To.Version
	}
	return nil
}

func (f *follower) sendStep(state *replica.State, step feed.Step, d *delta.Delta) error {
	if f.watch != nil && d.Len() == 0 {
		f.events.mark(toWire(step.To.Version))
		return nil
	}
	name := api.EventVersion
	if step.IsRollback() {
		name = api.EventRollback
	}
	return f.transaction(name, state, step, func() error { return f.events.changes(d) })
}

func (f *follower) sendSnapshot(ctx context.Context, state *replica.State, head replica.Version) error {
	var g view.Graph = head.Graph
	if f.watch != nil {
		var err error
		if g, err = f.watch.moveTo(ctx, head.Graph); err != nil {
			return err
		}
	}
	f.at, f.wantsSnapshot = head.Version, false
	return f.transaction(api.EventSnapshot, state, feed.Step{From: delta.None, To: head.Entry}, func() error { return f.events.wholeGraph(g) })
}

func (f *follower) transaction(name string, state *replica.State, step feed.Step, sendChanges func() error) error {
	described := api.Step{
		From: toWire(step.From), Version: toWire(step.To.Version), Batch: step.To.Batch,
		Nodes: step.To.Nodes, Edges: step.To.Edges, Checksum: step.To.Checksum.String(), Position: state.Position.String(),
	}
	sendEvent(f.events, name, described)
	if err := sendChanges(); err != nil {
		return err
	}
	f.events.commit(described)
	return f.events.flush()
}
