// Package replica keeps the readable versions in memory and in step with the
// version table. It knows nothing of HTTP: package server puts it on the
// network, and package client runs it inside a service.
//
// Readers take no lock. Each sees one immutable State, and a new State is
// published only after its versions have been built and checked beside the old.
package replica

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/engine"
)

// longestPause bounds the back-off between rounds that fail.
const longestPause = 2 * time.Second

// Table is the part of datastore.Store that a replica reads.
type Table interface {
	Read(ctx context.Context) (datastore.Table, error)
	Revision(ctx context.Context) (int64, error)
}

// Mirror builds versions from the journal. A *mirror.Mirror is one. Nobody else
// may Sync it: two that list different versions would undo each other's work.
type Mirror interface {
	Sync(ctx context.Context, entries []datastore.Entry) error
	Snapshot(v graph.Version) (*engine.Snapshot, bool)
}

// Replica follows one store. It is safe for concurrent use.
type Replica struct {
	table  Table
	mirror Mirror
	state  atomic.Pointer[State]
	health atomic.Pointer[Health]

	// Rounds run under the replica's own context, so that a reader who stops
	// waiting does not throw away a load that others need.
	life    context.Context
	stop    context.CancelFunc
	workers sync.WaitGroup

	mu      sync.Mutex
	next    *round // asked for, and not yet begun
	running bool
}

// round is one pass of reading the table and loading what is new.
type round struct {
	done chan struct{}
	err  error
}

// Health says how well a replica is following.
type Health struct {
	// Problem is why the last round failed, or nil. With one the replica is stale.
	Problem error
	// Current is when the replica was last known to be up to date, or was made.
	Current time.Time
}

// New returns a replica that holds nothing until its first Sync. It logs to the
// logger of ctx, but lives until Close.
func New(ctx context.Context, table Table, mirror Mirror) *Replica {
	r := &Replica{table: table, mirror: mirror}
	r.life, r.stop = context.WithCancel(context.WithoutCancel(ctx))
	r.state.Store(unloadedState())
	r.health.Store(&Health{Current: time.Now()})
	return r
}

// Close stops following. Versions that were handed out stay readable.
func (r *Replica) Close() {
	r.mu.Lock()
	r.stop()
	r.mu.Unlock()
	r.workers.Wait()
}

// State returns what the replica holds now.
func (r *Replica) State() *State { return r.state.Load() }

// Health returns the outcome of the last round.
func (r *Replica) Health() Health { return *r.health.Load() }

// Follow syncs in the background, now and then at every interval, until Close.
func (r *Replica) Follow(interval time.Duration) {
	r.workers.Go(func() {
		for pause := interval; ; {
			if r.Sync(r.life) == nil {
				pause = interval
			} else {
				pause = min(2*pause, max(interval, longestPause))
			}
			select {
			case <-time.After(pause):
			case <-r.life.Done():
				return
			}
		}
	})
}

// Sync catches up with every commit that returned before the call. Callers that
// arrive together share one round. After an error the replica goes on serving
// what it holds.
func (r *Replica) Sync(ctx context.Context) error {
	r.mu.Lock()
	if r.life.Err() != nil {
		r.mu.Unlock()
		return errors.New("the replica is closed")
	}
	if r.next == nil {
		r.next = &round{done: make(chan struct{})}
	}
	mine := r.next
	if !r.running {
		r.running = true
		r.workers.Go(r.runRounds)
	}
	r.mu.Unlock()
	select {
	case <-mine.done:
		return mine.err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (r *Replica) runRounds() {
	for {
		r.mu.Lock()
		current := r.next
		r.next, r.running = nil, current != nil
		r.mu.Unlock()
		if current == nil {
			return
		}
		began := time.Now()
		current.err = r.catchUp(r.life)
		r.record(began, current.err)
		close(current.done)
	}
}

func (r *Replica) record(began time.Time, err error) {
	log, before := zerolog.Ctx(r.life), r.Health()
	switch {
	case err != nil && before.Problem == nil && r.life.Err() == nil:
		log.Warn().Err(err).Msg("stale: serving what is held")
	case err == nil && before.Problem != nil:
		log.Info().Msg("following again")
	}
	if err != nil {
		began = before.Current
	}
	r.health.Store(&Health{Problem: err, Current: began})
}
