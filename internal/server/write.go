package server

import (
	"cmp"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/writes"
)

func (s *Server) write(c *call) error {
	request, err := decode[api.Batch](c)
	if err != nil {
		return err
	}
	header := c.r.Header.Get(api.HeaderIdempotencyKey)
	if request.Key = cmp.Or(request.Key, header); header != "" && header != request.Key {
		return api.Errorf(api.CodeBadRequest, "the header and the body give different idempotency keys")
	}
	w, err := writes.Parse(c.context(), request)
	if err != nil {
		return err
	}
	// A known key is answered without the lease, which a long ingest may hold.
	answer, known, err := w.Replay(s.replica.State().Table)
	if !known {
		answer, err = s.writes.Submit(c.context(), w)
	}
	if err != nil {
		return err
	}
	// The write stands whether or not the replica catches up in time. If it does,
	// the client's next read here, or through a balancer, has the write.
	_, _ = s.replica.Reach(c.context(), s.want(api.Selector{MinVersion: &answer.Version}, nil))
	api.WriteJSON(c.w, answer)
	return nil
}
