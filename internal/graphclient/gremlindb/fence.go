package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
)

// The fencing number is kept in laneCount vertices, each with a turn. A write
// starts at one of them, requires the number and the turn that it last saw, and
// sets a new turn, all in its own transaction. Since Fence changes every turn,
// the server lets either it or a write under way commit, never both. The turn
// also stops a request that was given up for lost from landing after its retry.
// There are several lanes so that one writer's transactions do not conflict.
const (
	laneCount = 8

	recordLabel = graphclient.ReservedPrefix
	lanePrefix  = graphclient.ReservedPrefix + "_fence"
	fenceKey    = graphclient.ReservedPrefix + "_fence"
	turnKey     = graphclient.ReservedPrefix + "_turn"
)

var (
	errNoFence   = errors.New("the graph database does not have this writer's fence: it was emptied or restored while the writer was at work")
	errOvertaken = fault.Passing(errors.New("an earlier try reached the graph database late"))
)

type laneState struct{ fence, turn int64 }

// lane is used by one goroutine at a time.
type lane struct {
	id string
	laneState
	known bool // laneState is what the server has
	open  bool // a write was sent and may yet land
}

func laneIDs() []string {
	ids := make([]string, laneCount)
	for i := range ids {
		ids[i] = lanePrefix + strconv.Itoa(i)
	}
	return ids
}

func (c *client) Fence(ctx context.Context, fence int64) error {
	l := c.link(c.primary)
	defer l.close()
	if err := retry(ctx, l.patience, func() error { return c.raiseFence(ctx, l, fence) }); err != nil {
		return fmt.Errorf("fence the graph database: %w", err)
	}
	c.writing.Store(true)
	if c.bulk != nil {
		return c.bulk.cancelAll(ctx)
	}
	return nil
}

func (c *client) raiseFence(ctx context.Context, l *link, fence int64) error {
	if _, err := c.readRecord(ctx, l.submit); err != nil {
		return err
	}
	if err := c.prepare(ctx, l); err != nil {
		return err
	}
	for raised := false; ; raised = true {
		states, err := c.readLanes(ctx, l, fence, laneIDs()...)
		if err != nil {
			return err
		}
		script := raiseScript(states, fence)
		if script == "" {
			return nil
		}
		if raised {
			return errOvertaken
		}
		if _, err := l.fetch(ctx, c.request("g.inject(0)"+script)); err != nil {
			return err
		}
	}
}

// raiseScript returns the steps that bring every lane to fence, if any is behind.
func raiseScript(states map[string]laneState, fence int64) string {
	var script strings.Builder
	for _, id := range laneIDs() {
		if state, exists := states[id]; !exists {
			script.WriteString(".sideEffect(" + ensureRecord(id, set(fenceKey, long(fence))+newTurn(rand.Int64())) + ")")
		} else if state.fence < fence {
			script.WriteString(".sideEffect(__." + guard(id, state) + set(fenceKey, long(fence)) + newTurn(rand.Int64()) + ")")
		}
	}
	return script.String()
}

// ensureRecord finds one of the client's own vertices, or makes it with the steps.
func ensureRecord(id, steps string) string {
	return "__.coalesce(__.V(" + quote(id) + "),__.addV(" + quote(recordLabel) + ").property(T.id," + quote(id) + ")" + steps + ")"
}

func guard(id string, state laneState) string {
	return "V(" + quote(id) + ").has(" + quote(fenceKey) + "," + long(state.fence) + ").has(" + quote(turnKey) + "," + long(state.turn) + ")"
}

func newTurn(turn int64) string { return set(turnKey, long(turn)) }

// set returns the step that gives a vertex's key one value.
func set(key, value string) string { return ".property(single," + quote(key) + "," + value + ")" }

// readLanes returns ErrFenced if one of the lanes is past fence.
func (c *client) readLanes(ctx context.Context, l *link, fence int64, ids ...string) (map[string]laneState, error) {
	rows, err := l.fetch(ctx, c.request("g.V("+quoteAll(ids, verbatim)+")"+vertexProjection))
	if err != nil {
		return nil, err
	}
	states := make(map[string]laneState, len(rows))
	for _, row := range rows {
		id, properties := row.Field("id").Text, row.Field("properties")
		stored, fenceErr := first(properties.Field(fenceKey)).Int()
		turn, turnErr := first(properties.Field(turnKey)).Int()
		if err := errors.Join(fenceErr, turnErr); err != nil {
			return nil, fmt.Errorf("vertex %s is damaged: %w", id, err)
		}
		if stored > fence {
			return nil, graphclient.ErrFenced
		}
		states[id] = laneState{stored, turn}
	}
	return states, nil
}

// checkFence returns the state of a lane, which must be at fence.
func (c *client) checkFence(ctx context.Context, l *link, fence int64, id string) (laneState, error) {
	states, err := c.readLanes(ctx, l, fence, id)
	if state, exists := states[id]; err != nil || exists && state.fence == fence {
		return state, err
	}
	return laneState{}, errNoFence
}

// plan returns the steps of a write. It may read first: if the graph changes in
// the same lane meanwhile, the steps are not run.
type plan func(ctx context.Context, l *link) (steps string, err error)

func noSteps(context.Context, *link) (string, error) { return "", nil }

// commit makes one try at a fenced write.
func (c *client) commit(ctx context.Context, l *link, ln *lane, fence int64, plan plan) error {
	if !ln.known || ln.fence != fence {
		state, err := c.checkFence(ctx, l, fence, ln.id)
		if err != nil {
			return err
		}
		ln.laneState = state
	}
	ln.known = false
	steps, err := plan(ctx, l)
	if err != nil {
		// What a later writer has done is no fault of the data.
		if _, cause := c.checkFence(ctx, l, fence, ln.id); errors.Is(cause, graphclient.ErrFenced) || errors.Is(cause, errNoFence) {
			return cause
		}
		return err
	}
	turn := rand.Int64()
	ln.open = true
	passed, err := l.fetch(ctx, c.request("g."+guard(ln.id, ln.laneState)+newTurn(turn)+steps+".id()"))
	if err != nil {
		return err
	}
	if len(passed) == 0 {
		if _, err := c.checkFence(ctx, l, fence, ln.id); err != nil {
			return err
		}
		return errOvertaken
	}
	ln.turn, ln.known, ln.open = turn, true, false
	return nil
}

// inLane runs work with a lane and a connection of its own.
func (c *client) inLane(ctx context.Context, work func(*link, *lane) error) error {
	select {
	case ln := <-c.lanes:
		l := c.link(c.primary)
		defer func() {
			l.close()
			if ln.open {
				c.unsettled.Store(true)
			}
			c.lanes <- ln
		}()
		return work(l, ln)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// transact retries one fenced write.
func (c *client) transact(ctx context.Context, fence int64, plan plan) error {
	return c.inLane(ctx, func(l *link, ln *lane) error {
		return retry(ctx, l.patience, func() error { return c.commit(ctx, l, ln, fence, plan) })
	})
}

// settle takes a turn in every lane if a call has ended with a write still
// open, so that this cannot land on top of later ones.
func (c *client) settle(ctx context.Context, fence int64) error {
	if !c.unsettled.Swap(false) {
		return nil
	}
	for range cap(c.lanes) {
		if err := c.transact(ctx, fence, noSteps); err != nil {
			c.unsettled.Store(true)
			return err
		}
	}
	return nil
}
