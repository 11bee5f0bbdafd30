package schedule

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/inbox"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/jobs/jobstest"
)

// rig is a scheduler over a real inbox and real jobs, in a time of its own.
type rig struct {
	*testing.T
	*jobstest.Clock
	Config
	dir    string
	sleeps []time.Duration
	// trouble, if set, is called before each ingest, and its error is the ingest's.
	trouble func() error
}

func newRig(t *testing.T) *rig {
	d := jobstest.Suite{}.Deploy(t, jobstest.NoGraph, 0)
	r := &rig{T: t, Clock: d.Clock, dir: t.TempDir(), trouble: func() error { return nil }}
	box, _ := inbox.Open(t.Context(), r.dir) // a folder is not looked at yet
	r.Config = Config{
		Inbox: box, Table: d.Table, Clock: r, Reported: func(jobs.Report) {}, Finished: func(Outcome) {},
		Ingest: func(ctx context.Context, name string, u inbox.Upload, unchanged func() error) (jobs.Report, error) {
			if err := errors.Join(r.trouble(), unchanged()); err != nil {
				return jobs.Report{}, err
			}
			return d.Runner().Ingest(ctx, jobs.Batch{Name: name, Rows: ingest.NewReader(u.Sources, ingest.Options{})}, jobs.IngestOptions{Inbox: name})
		},
	}
	return r
}

func (r *rig) Sleep(ctx context.Context, d time.Duration) error {
	r.sleeps = append(r.sleeps, d)
	return r.Clock.Sleep(ctx, d)
}

// upload writes a batch that adds nodes, dated now.
func (r *rig) upload(name string, ids ...string) {
	path := filepath.Join(r.dir, name)
	if err := errors.Join(os.WriteFile(path, []byte("id\n"+strings.Join(ids, "\n")), 0o600), os.Chtimes(path, r.Now(), r.Now())); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) once(want State) Outcome {
	r.Helper()
	o := New(r.Config).Once(r.Context(), time.Hour)
	if o.State != want {
		r.Fatalf("got %+v, want the state %s", o, want)
	}
	return o
}

// run runs the schedule until each step has been told the end of one run.
func (r *rig) run(text string, steps ...func(Outcome)) {
	spec, err := ParseSpec(text)
	if err != nil {
		r.Fatal(err)
	}
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	r.Finished = func(o Outcome) {
		steps[0](o)
		if steps = steps[1:]; len(steps) == 0 {
			stop()
		}
	}
	New(r.Config).Run(ctx, spec)
}

func (r *rig) expect(when string, state State, taken int, then func()) func(Outcome) {
	return func(o Outcome) {
		if now := r.Now().Format("Jan 2 15:04:05"); now != when || o.State != state || len(o.Taken) != taken {
			r.Errorf("at %s: %+v; want at %s the state %s and %d taken", now, o, when, state, taken)
		}
		if then != nil {
			then()
		}
	}
}

func TestItCatchesUpAndThenKeepsItsTimes(t *testing.T) {
	r := newRig(t)
	r.upload("week1.csv", "a")
	r.upload("week2.csv", "b")
	r.run("TZ=UTC 0 3 * * TUE",
		r.expect("Jan 7 00:00:00", Idle, 2, func() { r.upload("week3.csv", "c") }),
		r.expect("Jan 8 03:00:00", Idle, 1, func() { r.Pass(20 * 24 * time.Hour) }),
		// The times that were missed make one run.
		r.expect("Jan 28 03:00:00", Idle, 0, nil),
		r.expect("Jan 29 03:00:00", Idle, 0, nil))
}

func TestASlowUploadIsTakenWhenItEnds(t *testing.T) {
	r := newRig(t)
	r.Settle = 8 * time.Second
	r.upload("week1.csv", "a")
	r.run("TZ=UTC @weekly",
		r.expect("Jan 7 00:00:00", Waiting, 0, func() { r.upload("week1.csv", "a", "b") }),
		r.expect("Jan 7 00:00:05", Waiting, 0, nil),
		r.expect("Jan 7 00:00:10", Waiting, 0, nil),
		r.expect("Jan 7 00:00:13", Idle, 1, nil))
}

func TestFilesThatChangeWhileTheyAreReadAreReadAgain(t *testing.T) {
	r := newRig(t)
	r.Settle = time.Minute
	r.upload("week1.csv", "a")
	r.trouble = func() error {
		r.upload("week1.csv", "a", "b")
		r.trouble = func() error { return nil }
		return nil
	}
	if o := r.once(Idle); len(o.Taken) != 1 || o.Taken[0].Nodes != 2 || !slices.Equal(r.sleeps, []time.Duration{time.Minute, time.Minute}) {
		t.Errorf("%+v, after sleeps of %v", o, r.sleeps)
	}
}

// failing returns trouble that lasts so many tries.
func failing(tries int, err error) func() error {
	return func() error {
		if tries--; tries < 0 {
			return nil
		}
		return err
	}
}

func TestOnlyPassingFaultsAreRetried(t *testing.T) {
	r := newRig(t)
	r.upload("week1.csv", "a")
	r.trouble = failing(1, errors.New("access denied"))
	r.once(Failed)
	r.trouble = failing(3, fault.Passing(errors.New("throttled")))
	if o := r.once(Idle); len(o.Taken) != 1 || !slices.Equal(r.sleeps, []time.Duration{time.Second, 2 * time.Second, 4 * time.Second}) {
		t.Errorf("%+v, after sleeps of %v", o, r.sleeps)
	}
}

func TestAnOutageDoesNotCostAWeek(t *testing.T) {
	r := newRig(t)
	r.upload("week1.csv", "a")
	r.trouble = failing(patience, datastore.ErrBusy)
	r.run("TZ=UTC @weekly", r.expect("Jan 7 00:00:31", Failed, 0, nil), r.expect("Jan 7 00:05:31", Idle, 1, nil))
}

func TestAPanicFailsOneRun(t *testing.T) {
	r := newRig(t)
	r.upload("week1.csv", "a")
	r.trouble = func() error { panic("a bug") }
	r.run("TZ=UTC @daily",
		r.expect("Jan 7 00:00:00", Failed, 0, func() { r.trouble = failing(0, nil) }),
		r.expect("Jan 8 00:00:00", Idle, 1, nil))
}
