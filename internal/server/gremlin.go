package server

import (
	"context"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/gremlinwire"
)

// gremlinSocket is a public route because drivers send the token after the upgrade.
func (s *Server) gremlinSocket(c *call) error {
	gremlinwire.Socket{
		Answer: s.answerOnSocket, Quick: true, Policy: s.policy, Clients: s.limits.Clients, Streams: s.streams, Draining: s.draining,
	}.ServeHTTP(c.w, c.r)
	return nil
}

func (s *Server) answerOnSocket(ctx context.Context, r *gremlinwire.Request) ([]byte, error) {
	frames, err := s.runGremlin(ctx, r, nil)
	if err != nil {
		refusal := refusalFor(ctx, err)
		s.metrics.count(socketMessages, refusal.Code)
		return nil, refusal
	}
	s.metrics.count(socketMessages, "")
	return frames, nil
}

func (s *Server) gremlinMessage(c *call) error {
	body, err := c.body()
	if err != nil {
		return err
	}
	request, err := gremlinwire.Decode(body)
	if err != nil {
		return err
	}
	frames, err := s.runGremlin(c.context(), request, c.floor())
	if err != nil {
		return err
	}
	return c.send("application/octet-stream", frames)
}

func (s *Server) runGremlin(ctx context.Context, r *gremlinwire.Request, floor *api.Position) ([]byte, error) {
	return readFrom(ctx, s, api.Selector{Version: r.Version}, floor, func(t target) ([]byte, error) {
		return s.gremlin.Run(ctx, r, t.version, t.graph)
	})
}
