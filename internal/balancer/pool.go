package balancer

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/api"
)

// need is what a request asks of the replica that takes it.
type need struct {
	api.Selector
	writes bool
}

// pool chooses replicas, and learns from what becomes of each choice.
type pool struct {
	maxInFlight int
	log         *zerolog.Logger
	now         func() time.Time

	mu       sync.Mutex
	backends []*backend
	// floor is the latest position that any client has been shown. Every request
	// demands it, so the head never goes backwards unless the table's did.
	floor api.Position
	shed  int64
}

// ticket is one request's place at one replica.
type ticket struct {
	*backend
	floor  api.Position
	issued time.Time
	// recall ends if the replica goes down. It is nil if it already was.
	recall context.Context
}

// choose returns a place at the replica that should answer soonest, among the
// fittest of those not yet tried. With none, full tells overload from exhaustion.
func (p *pool) choose(need need, tried []*backend) (t *ticket, full bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.now()
	var best *backend
	var bestFitness fitness
	var bestWait float64
	for _, b := range p.backends {
		if slices.Contains(tried, b) {
			continue
		}
		fitness, wait := b.fitness(need, p.floor), b.expectedWait(now)
		if b.inFlight >= p.maxInFlight {
			full = full || fitness < down
		} else if best == nil || fitness < bestFitness || fitness == bestFitness && wait < bestWait {
			best, bestFitness, bestWait = b, fitness, wait
		}
	}
	if full && (best == nil || bestFitness >= down) {
		p.shed++
		return nil, true
	}
	if best == nil {
		return nil, false
	}
	best.inFlight++
	best.requests++
	t = &ticket{backend: best, floor: p.floor, issued: now}
	if best.problem == nil {
		t.recall = best.up
	}
	return t, false
}

// outcome is what became of a ticket.
type outcome int

const (
	answered outcome = iota
	untimed          // a write, a stream, or a client that left: it says nothing of latency
	refused
)

func (p *pool) release(t *ticket, result outcome) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.now()
	t.inFlight--
	switch result {
	case answered:
		t.learn(now.Sub(t.issued), now)
	case refused:
		t.failures++
		t.learn(max(now.Sub(t.issued), refusalPenalty), now)
	}
}

// observe notes a position that a replica is about to show to a client.
func (p *pool) observe(t *ticket, seen api.Position) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if seen.Revision > t.status.Revision {
		t.status.Revision, t.status.Version = seen.Revision, seen.Head
	}
	if seen.Revision > p.floor.Revision {
		p.floor = seen
	}
}

// report records a health check, or a request that could not be delivered.
func (p *pool) report(b *backend, status api.Status, ownLoad int, problem error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if problem == nil {
		b.status, b.otherLoad = status, max(0, status.Queries-max(ownLoad, b.inFlight))
	}
	first := errors.Is(b.problem, errUnchecked)
	switch changed := b.setProblem(problem); {
	case problem == nil && changed:
		p.log.Info().Str("replica", b.url).Msg("replica is up")
	case problem != nil && (changed || first):
		p.log.Warn().Str("replica", b.url).Err(problem).Msg("replica is down")
	}
}

func (p *pool) load(b *backend) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return b.inFlight
}

// anyUp reports whether a replica other than those tried can answer.
func (p *pool) anyUp(tried []*backend) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.ContainsFunc(p.backends, func(b *backend) bool {
		return b.problem == nil && b.status.Ready && !slices.Contains(tried, b)
	})
}
