package server

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/view"
)

// target is the one graph that a request reads from start to end.
type target struct {
	version graph.Version
	graph   view.Graph
}

func (s *Server) want(selector api.Selector, floor *api.Position) replica.Want {
	return replica.Want{Version: selector.Version, Min: selector.MinVersion, Floor: floor, Patience: s.limits.CatchUpWait}
}

func read[T any](s *Server, c *call, selector api.Selector, work func(target) (T, error)) (answer T, err error) {
	if c.err != nil {
		return answer, c.err
	}
	return readFrom(c.context(), s, selector, c.floor(), work)
}

// readFrom works out an answer from the selected graph, in a query slot. The slot
// is free again before the answer is sent, so a slow client holds none.
func readFrom[T any](ctx context.Context, s *Server, selector api.Selector, floor *api.Position, work func(target) (T, error)) (answer T, err error) {
	err = s.replica.Read(ctx, s.want(selector, floor), func(version replica.Version) error {
		if err := s.queries.Take(ctx); err != nil {
			return err
		}
		defer s.queries.Release()
		t, err := s.narrow(ctx, version, selector.View)
		if err == nil {
			answer, err = work(t)
		}
		return err
	})
	return answer, err
}

// replyFrom is read and reply, for work that does not watch the time limit itself.
func replyFrom[T any](s *Server, c *call, selector api.Selector, work func(context.Context, target) (T, error)) error {
	answer, err := read(s, c, selector, func(t target) (T, error) {
		ctx, cancel := context.WithTimeout(c.context(), s.limits.Query.Timeout)
		defer cancel()
		return work(ctx, t)
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the request ran for more than %s (--query-timeout): %w", s.limits.Query.Timeout, err)
	}
	if err != nil {
		return err
	}
	return reply(c, answer)
}

// state returns what the replica holds, once it has caught up with the client.
func (s *Server) state(c *call, version *graph.Version) (*replica.State, error) {
	if c.err != nil {
		return nil, c.err
	}
	return s.replica.Reach(c.context(), s.want(api.Selector{Version: version}, c.floor()))
}
