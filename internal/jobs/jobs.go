// Package jobs is the only place that orders writes. Every job takes the lease,
// reads the version table, and moves it from one true statement to the next:
//
//   - Before a store is touched, the table says so: a PENDING entry, a slot being
//     written, an unpruned entry, a migration. So the next writer can
//     finish or undo whatever a crash broke off, from the table alone.
//   - The journal is written before the graph database, so it can always say
//     where a broken version's traces are.
//   - A version is retired before anything that it shows is rewritten.
//   - A job that meets an error cleans nothing, because it cannot know what took
//     effect. The next job does, after reading the table.
//
// Versions form a tree by Entry.Parent. A slot of the graph database moves along
// a line of its own, by the difference from what it holds, which is why a
// rollback need not touch the database.
package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/mirror"
)

// A job's error may also wrap datastore.ErrBusy or datastore.ErrNotReadable.
var (
	// ErrRefused means that the batch does not fit, and that nothing was changed.
	ErrRefused = batch.ErrRefused
	// ErrHeld means that a READY version must be activated or discarded first.
	ErrHeld = errors.New("held for approval")
	// ErrPaused refuses an inbox batch after a rollback.
	ErrPaused = errors.New("the schedule is paused")
	// ErrInconsistent means that a store does not hold what the table says.
	ErrInconsistent = errors.New("the stores disagree")
)

// Config is what a Runner works with.
type Config struct {
	Table   datastore.Store
	Journal *journal.Journal
	// Mirror is the engine over Journal. A replica may share its own.
	Mirror *mirror.Mirror
	// OpenGraph connects to the database at a Placement.Graph. A job calls it only
	// if it needs the database, and closes the client.
	OpenGraph func(ctx context.Context, url string) (graphclient.Client, error)
	// Placement is where the first version goes. From then on the table's counts.
	Placement datastore.Placement
	Retention Retention
	// Holder names this process to a writer that finds the lease taken.
	Holder string
	// Clock is the system's if nil.
	Clock Clock
	// Progress, if not nil, is called from the job's goroutine as each stage begins.
	Progress func(Stage)
}

// Retention says which versions stay readable, besides the pinned ones.
type Retention struct {
	// Count is how many of the newest are kept: at least one.
	Count int
	// Age also keeps the versions published within it, except under labels.
	Age time.Duration
	// SpareLabel adds a label, so that Count versions stay readable during a write.
	SpareLabel bool
	// Grace is how long a retired version's data stays untouched in the database.
	Grace time.Duration
}

// Clock tells and passes time.
type Clock interface {
	Now() time.Time
	// Sleep returns the context's error if that ends first.
	Sleep(ctx context.Context, d time.Duration) error
}

// SystemClock is the real Clock.
type SystemClock struct{}

func (SystemClock) Now() time.Time { return time.Now() }

func (SystemClock) Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Stage is a step of a job, in words fit for a progress bar.
type Stage string

// The stages.
const (
	StageRead     Stage = "reading the batch"
	StageCheck    Stage = "checking the batch"
	StageReplay   Stage = "replaying a later batch"
	StageClear    Stage = "clearing a broken version"
	StageGrace    Stage = "waiting for a retired label's grace to end"
	StageJournal  Stage = "writing the journal"
	StageGraph    Stage = "writing the graph database"
	StageReadBack Stage = "reading back"
	StagePrune    Stage = "pruning"
	StageVerify   Stage = "verifying"
)

// Runner runs jobs on one deployment. It keeps nothing between them, and is safe
// for concurrent use: a second writer gets datastore.ErrBusy.
type Runner struct{ config Config }

// New does no I/O.
func New(config Config) *Runner {
	if config.Clock == nil {
		config.Clock = SystemClock{}
	}
	if config.Progress == nil {
		config.Progress = func(Stage) {}
	}
	config.Retention.Count = max(config.Retention.Count, 1)
	return &Runner{config}
}
