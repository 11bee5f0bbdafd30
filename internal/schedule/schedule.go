// Package schedule takes the batches of an inbox in order, unattended. Which of
// them are done is in the version table, committed with each flip, so a scheduler
// keeps nothing that a restart could lose.
package schedule

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/inbox"
	"github.com/graphver/graphver/internal/jobs"
)

const (
	firstBackoff = time.Second
	maxBackoff   = 5 * time.Minute
	// patience is how many tries a passing fault gets before it counts as a failure.
	patience = 6
	// uploadPoll is how often an unfinished upload is looked at.
	uploadPoll = 5 * time.Second
)

// Inbox is where the batches are. An *inbox.Inbox is one.
type Inbox interface {
	Names(ctx context.Context) ([]string, error)
	Look(ctx context.Context, name string) (inbox.Upload, error)
}

// Config is what a Scheduler works with.
type Config struct {
	Inbox Inbox
	Table datastore.Store
	// Ingest publishes one batch and records its name in the same commit. Between
	// reading the files and writing anything, it calls unchanged.
	Ingest func(ctx context.Context, name string, upload inbox.Upload, unchanged func() error) (jobs.Report, error)
	// PruneDangling, if not nil, runs after each batch.
	PruneDangling func(ctx context.Context) (jobs.Report, error)
	// RequireMarker waits for inbox.Marker. Without it, a batch is also whole once
	// its files have not changed for Settle.
	RequireMarker bool
	Settle        time.Duration
	// Reported is told each job's report, and Finished the end of each run.
	Reported func(jobs.Report)
	Finished func(Outcome)
	Clock    jobs.Clock
}

// State is why a run ended.
type State string

// The states.
const (
	Idle    State = "idle"    // every batch is done
	Waiting State = "waiting" // the next batch is still being uploaded
	Paused  State = "paused"  // by a rollback
	Held    State = "held"    // a version awaits approval
	Refused State = "refused" // the next batch is bad
	Failed  State = "failed"
)

// Outcome is one run through the inbox.
type Outcome struct {
	State State `json:"state"`
	// Detail explains any state but Idle.
	Detail string `json:"detail,omitempty"`
	// Taken has a report for each job that ran.
	Taken []jobs.Report `json:"taken"`
	// Queue names the batches that are still to be taken, the next one first.
	Queue []string `json:"queue"`
	// Late names those that turned up behind the head, and are not applied.
	Late []string `json:"late"`
	// Err is set in the states Refused and Failed.
	Err error `json:"-"`

	// settlesIn is how long a waiting batch needs if it changes no more, or zero if
	// time alone will not make it whole.
	settlesIn time.Duration
}

// Scheduler runs one job at a time. It is not safe for concurrent use.
type Scheduler struct {
	Config
	watched watch
	// danglingDone spares a scan when nothing was published since the last one.
	danglingDone bool
}

// New does no I/O.
func New(config Config) *Scheduler { return &Scheduler{Config: config} }

// Once takes what is in the inbox. It waits for an upload to settle if that needs
// no more than maxWait in all.
func (s *Scheduler) Once(ctx context.Context, maxWait time.Duration) Outcome {
	var taken []jobs.Report
	for {
		o := s.runWithRetries(ctx, func(err error) bool { return errors.Is(err, fault.ErrPassing) })
		taken = append(taken, o.Taken...)
		o.Taken = append([]jobs.Report{}, taken...)
		if maxWait -= o.settlesIn; o.settlesIn == 0 || maxWait < 0 {
			s.Finished(o)
			return o
		}
		zerolog.Ctx(ctx).Info().Msg(o.Detail)
		if s.Clock.Sleep(ctx, o.settlesIn) != nil {
			return o
		}
	}
}

// Run takes what is in the inbox now, to catch up, and again at each time of the
// spec, until the context ends. Runs never overlap, and times that pass during a
// run or while the machine sleeps make one more run.
func (s *Scheduler) Run(ctx context.Context, spec *Spec) {
	passing := func(err error) bool { return errors.Is(err, fault.ErrPassing) || errors.Is(err, datastore.ErrBusy) }
	for {
		next := spec.Next(s.Clock.Now())
		o := s.runWithRetries(ctx, passing)
		if ctx.Err() != nil {
			return
		}
		s.Finished(o)
		// A batch that was due is not put off for a week by a slow upload or an outage.
		switch now := s.Clock.Now(); {
		case o.State == Waiting && o.settlesIn > 0:
			next = earlier(next, now.Add(min(o.settlesIn, uploadPoll)))
		case o.State == Waiting:
			next = earlier(next, now.Add(uploadPoll))
		case passing(o.Err):
			next = earlier(next, now.Add(maxBackoff))
		}
		// Short sleeps notice a clock that was set, or a machine that was suspended.
		for now := s.Clock.Now(); now.Before(next); now = s.Clock.Now() {
			if s.Clock.Sleep(ctx, min(next.Sub(now), time.Minute)) != nil {
				return
			}
		}
	}
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func (s *Scheduler) runWithRetries(ctx context.Context, passing func(error) bool) Outcome {
	o := Outcome{Taken: []jobs.Report{}, Queue: []string{}, Late: []string{}}
	for try, backoff := 1, firstBackoff; ; try, backoff = try+1, 2*backoff {
		o.settlesIn = 0
		if o.Err = s.guarded(ctx, &o); o.Err == nil {
			return o
		}
		if o.State, o.Detail = Failed, o.Err.Error(); errors.Is(o.Err, jobs.ErrRefused) {
			o.State = Refused
		}
		if !passing(o.Err) || try == patience {
			return o
		}
		zerolog.Ctx(ctx).Warn().Err(o.Err).Msgf("trying again in %s", backoff)
		if s.Clock.Sleep(ctx, backoff) != nil {
			return o
		}
	}
}

// guarded makes a panic a failed run, so that it is reported and the next run comes.
func (s *Scheduler) guarded(ctx context.Context, o *Outcome) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	return s.drain(ctx, o)
}
