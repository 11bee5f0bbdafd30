package server

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/graphver/graphver/internal/api"
)

// slots bounds how much of one kind of work is under way.
type slots struct {
	taken   chan struct{}
	waiting atomic.Int64
	wait    time.Duration
	refusal *api.Error
}

func newSlots(n int, wait time.Duration, why string) *slots {
	return &slots{taken: make(chan struct{}, n), wait: wait, refusal: api.Errorf(api.CodeOverloaded, "%d %s", n, why)}
}

// take waits its turn, briefly. Unless it fails, the caller must call release.
func (s *slots) take(ctx context.Context) error {
	select {
	case s.taken <- struct{}{}:
		return nil
	default:
	}
	s.waiting.Add(1)
	defer s.waiting.Add(-1)
	select {
	case s.taken <- struct{}{}:
		return nil
	case <-time.After(s.wait):
		return s.refusal
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *slots) release() { <-s.taken }

func (s *slots) load() int { return len(s.taken) + int(s.waiting.Load()) }
