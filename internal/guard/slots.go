package guard

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/graphver/graphver/internal/api"
)

// DefaultMaxStreams is the default bound on feeds and WebSockets.
const DefaultMaxStreams = 1024

// Slots bounds how much of one kind of work is under way.
type Slots struct {
	taken   chan struct{}
	waiting atomic.Int64
	wait    time.Duration
	refusal *api.Error
}

// NewSlots returns n slots. The refusal, after a wait, is the number and why.
func NewSlots(n int, wait time.Duration, why string) *Slots {
	return &Slots{taken: make(chan struct{}, n), wait: wait, refusal: api.Errorf(api.CodeOverloaded, "%d %s", n, why)}
}

// StreamSlots returns the slots for feeds and WebSockets, which nobody waits for.
func StreamSlots(n int) *Slots {
	return NewSlots(n, 0, "feeds and WebSockets are open, which is the limit (--max-streams)")
}

// Take waits its turn, briefly. Unless it fails, the caller must call Release.
func (s *Slots) Take(ctx context.Context) *api.Error {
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
		return api.Errorf(api.CodeUnavailable, "the request was cancelled")
	}
}

// Release gives a slot back.
func (s *Slots) Release() { <-s.taken }

// Load counts those who hold a slot or wait for one.
func (s *Slots) Load() int { return len(s.taken) + int(s.waiting.Load()) }
