package schedule

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/inbox"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
)

var errChanged = errors.New("its files changed while they were read")

// drain takes batches until one cannot be taken, and says why in o.
func (s *Scheduler) drain(ctx context.Context, o *Outcome) error {
	for {
		table, err := s.Table.Read(ctx)
		if err != nil {
			return err
		}
		names, err := s.Inbox.Names(ctx)
		if err != nil {
			return err
		}
		o.Queue, o.Late = sortOut(names, jobs.ReadInbox(table))
		if o.State, o.Detail = halted(table); o.State != Idle {
			return nil
		}
		if err := s.pruneDangling(ctx, table, o); err != nil || len(o.Queue) == 0 {
			return err
		}
		err = s.take(ctx, o.Queue[0], o)
		switch {
		case errors.Is(err, jobs.ErrPaused), errors.Is(err, jobs.ErrHeld), errors.Is(err, errChanged):
			// The next round finds the table or the files as they now are.
		case err != nil:
			return fmt.Errorf("batch %q: %w", o.Queue[0], err)
		case o.State != Idle:
			return nil
		}
	}
}

func sortOut(names []string, done jobs.Inbox) (queue, late []string) {
	queue, late = []string{}, []string{}
	last := done.Last
	for _, name := range names {
		_, taken := done.Done[name]
		_, byHand := done.Applied[name]
		switch behind := last != "" && ingest.CompareNames(name, last) <= 0; {
		case taken, behind && byHand:
		case behind:
			late = append(late, name)
		default:
			queue = append(queue, name)
		}
	}
	return queue, late
}

func halted(table datastore.Table) (State, string) {
	if why := table.Control.Paused; why != "" {
		return Paused, fmt.Sprintf("the schedule is paused (%s); mend or remove the bad batch and run `graphver resume`, or use `graphver rerun`", why)
	}
	for _, e := range table.Readable() {
		if e.Status == graph.Ready {
			return Held, fmt.Sprintf("version %d is held for approval; `graphver activate %[1]d` publishes it", e.Version)
		}
	}
	return Idle, ""
}

// pruneDangling goes by the head and not by what this process did, so that a crash
// between a batch and its prune leaves nothing out.
func (s *Scheduler) pruneDangling(ctx context.Context, table datastore.Table, o *Outcome) error {
	head, found := table.Head()
	if s.PruneDangling == nil || s.danglingDone || !found || head.Kind == datastore.KindDangling {
		return nil
	}
	report, err := s.PruneDangling(ctx)
	if err != nil {
		return fmt.Errorf("remove the nodes that have no edges: %w", err)
	}
	if s.danglingDone = true; report.Outcome == jobs.Published {
		s.record(o, report)
	}
	return nil
}

func (s *Scheduler) take(ctx context.Context, name string, o *Outcome) error {
	upload, err := s.Inbox.Look(ctx, name)
	if err != nil {
		return err
	}
	if why, settlesIn := s.unfinished(name, upload); why != "" {
		o.State, o.Detail, o.settlesIn = Waiting, fmt.Sprintf("waiting for batch %q: %s", name, why), settlesIn
		return nil
	}
	report, err := s.Ingest(ctx, name, upload, func() error {
		again, err := s.Inbox.Look(ctx, name)
		if err == nil && again.Fingerprint != upload.Fingerprint {
			return errChanged
		}
		return err
	})
	if err == nil {
		s.danglingDone = false
		s.record(o, report)
	}
	return err
}

func (s *Scheduler) record(o *Outcome, report jobs.Report) {
	o.Taken = append(o.Taken, report)
	s.Reported(report)
}

// watch is since when a batch has been seen unchanged. It settles a batch whose
// files are dated in the future.
type watch struct {
	name        string
	fingerprint uint64
	since       time.Time
}

// unfinished says why an upload is not whole, or "".
func (s *Scheduler) unfinished(name string, u inbox.Upload) (why string, settlesIn time.Duration) {
	switch {
	case u.Partial != "":
		return u.Partial + " is still being written", 0
	case u.Marked:
		return "", 0
	case s.RequireMarker:
		return "it has no " + inbox.Marker + " marker", 0
	case len(u.Sources) == 0:
		return "it has no files yet", 0
	}
	now := s.Clock.Now()
	if s.watched.name != name || s.watched.fingerprint != u.Fingerprint {
		since := earlier(u.Modified, now)
		if s.watched.name == name {
			since = now // it was seen to change, whatever its files' times say
		}
		s.watched = watch{name, u.Fingerprint, since}
	}
	if left := s.watched.since.Add(s.Settle).Sub(now); left > 0 {
		return fmt.Sprintf("its files have not been still for %s", s.Settle), left
	}
	return "", 0
}
