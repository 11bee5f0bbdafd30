// Package writes publishes small batches that arrive over the network. Those that
// wait together share a version, yet each is judged alone, in order of arrival,
// and under the lease: so keys and conditions hold across replicas.
package writes

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/view"
)

const (
	// maxGroup keeps a version's entry, which lists its writes' keys, small.
	maxGroup   = 64
	maxWaiting = 16 * maxGroup
)

// Publisher is the pipeline. A *jobs.Runner is one.
type Publisher interface {
	Publish(ctx context.Context, compute func(context.Context, datastore.Table, view.Graph) (jobs.Computed, error)) (jobs.Report, error)
}

// Queue lines up one replica's writes. It has no goroutine of its own: whichever
// caller gets the turn publishes for all who wait.
type Queue struct {
	publisher Publisher
	patience  time.Duration
	turn      chan struct{}

	mu      sync.Mutex
	waiting []*Write
}

// NewQueue returns a queue whose writes wait for the lease for as long as patience.
func NewQueue(publisher Publisher, patience time.Duration) *Queue {
	return &Queue{publisher: publisher, patience: patience, turn: make(chan struct{}, 1)}
}

// Submit returns once the write is durable or refused. A caller that has gone
// away does not stop it, because others may share its version.
func (q *Queue) Submit(ctx context.Context, w *Write) (api.Written, error) {
	w.done, w.deadline = make(chan struct{}), time.Now().Add(q.patience)
	q.mu.Lock()
	full := len(q.waiting) >= maxWaiting
	if !full {
		q.waiting = append(q.waiting, w)
	}
	q.mu.Unlock()
	if full {
		return api.Written{}, api.Errorf(api.CodeOverloaded, "%d writes are waiting at this replica, which is the limit; nothing was written", maxWaiting)
	}
	for {
		select {
		case <-w.done:
			return w.answer, w.err
		case q.turn <- struct{}{}:
			q.takeTurn(context.WithoutCancel(ctx))
		}
	}
}

func (q *Queue) takeTurn(ctx context.Context) {
	defer func() { <-q.turn }()
	q.mu.Lock()
	group := slices.Clone(q.waiting[:min(len(q.waiting), maxGroup)])
	q.mu.Unlock()
	if len(group) == 0 {
		return
	}
	head := api.NoHead
	report, err := q.publisher.Publish(ctx, func(ctx context.Context, table datastore.Table, g view.Graph) (jobs.Computed, error) {
		d := newDraft(table, g)
		head = d.head
		return d.compute(ctx, group)
	})
	if errors.Is(err, datastore.ErrBusy) {
		q.settle(func(w *Write) bool { return time.Now().After(w.deadline) }, head, err)
		time.Sleep(2*time.Millisecond + rand.N(20*time.Millisecond))
		return
	}
	if err == nil && report.Entry != nil {
		head = report.Version
	}
	q.settle(func(w *Write) bool { return slices.Contains(group, w) }, head, err)
}

// settle answers the chosen writes. A failure goes even to one that was refused,
// since the refusal may rest on a write that failed.
func (q *Queue) settle(chosen func(*Write) bool, version graph.Version, failure error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = slices.DeleteFunc(q.waiting, func(w *Write) bool {
		if !chosen(w) {
			return false
		}
		if failure != nil {
			w.err = explain(failure)
		} else if w.inDraft {
			w.answer.Version = version
		}
		close(w.done)
		return true
	})
}

func explain(failure error) error {
	switch {
	case errors.Is(failure, datastore.ErrBusy), errors.Is(failure, jobs.ErrHeld):
		return api.Errorf(api.CodeWriterBusy, "nothing was written: %v", failure)
	case errors.Is(failure, jobs.ErrRefused):
		return api.Errorf(api.CodeBatchRefused, "%v", failure)
	default:
		return api.Errorf(api.CodeInternal, "the write may or may not have been published; repeat it with its idempotency key to find out: %v", failure)
	}
}
