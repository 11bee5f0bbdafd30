package server

import (
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/timeline"
)

func health(c *call) error {
	api.WriteJSON(c.w, api.OK{OK: true})
	return nil
}

// ready holds for a stale replica too: when the table is down, they all are.
func (s *Server) ready(c *call) error {
	if refusal := s.unready(); refusal != nil {
		return refusal
	}
	return health(c)
}

func (s *Server) unready() *api.Error {
	switch state := s.replica.State(); {
	case s.withdrawn.Load():
		return api.Errorf(api.CodeUnavailable, "the replica is shutting down")
	case state.Position.Head != api.NoHead:
		return nil
	case !state.Loaded() || state.Latest() != api.NoHead:
		return api.Errorf(api.CodeUnavailable, "the replica has not loaded a version yet")
	case s.writes == nil:
		return api.Errorf(api.CodeUnavailable, "nothing has been published yet")
	default:
		return nil // a write may be the first version
	}
}

func (s *Server) status() api.Status {
	state, health := s.replica.State(), s.replica.Health()
	status := api.Status{
		Version: state.Position.Head, Revision: state.Position.Revision, Versions: state.Versions(),
		Latest: state.Latest(), Lag: state.Lag(), Stale: health.Problem != nil,
		Ready: s.unready() == nil, Writable: s.writes != nil, Queries: s.queries.Load(),
	}
	if status.Stale {
		status.Problem = health.Problem.Error()
	}
	if status.Stale || status.Lag > 0 {
		status.LagSeconds = time.Since(health.Current).Round(time.Millisecond).Seconds()
	}
	return status
}

func (s *Server) serveStatus(c *call) error {
	if c.floor() != nil {
		_, _ = s.state(c, nil) // the status tells of a failure to catch up
	}
	api.WriteJSON(c.w, s.status())
	return nil
}

func (s *Server) versions(c *call) error {
	state, err := s.state(c, nil)
	if err != nil {
		return err
	}
	api.WriteJSON(c.w, api.Versions{Version: state.Position.Head, Paused: state.Table.Control.Paused, Versions: timeline.Versions(state.Table)})
	return nil
}
