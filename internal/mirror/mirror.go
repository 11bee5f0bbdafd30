// Package mirror keeps an engine in step with the journal. The engine's image
// is only a cache: whatever is wrong with it, the mirror rebuilds it, and a
// version becomes visible only if its summary is the version table's.
package mirror

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
)

// ErrNotHeld means that the last Sync did not list the version, or could not build it.
var ErrNotHeld = errors.New("not in the engine")

// Journal is what a mirror needs of the journal.
type Journal interface {
	// Diff returns the net change between two versions; from may be delta.None.
	Diff(ctx context.Context, from, to graph.Version) (*delta.Delta, error)
}

// Mirror is safe for concurrent use, and needs no closing. Readers never wait
// for Sync or Stage, unless they have found damage.
type Mirror struct {
	dir     string
	journal Journal
	current atomic.Pointer[state]

	writer sync.Mutex
	staged *engine.Engine
}

// state is what one Sync made.
type state struct {
	// engine may have further versions, which nobody has vouched for.
	engine  *engine.Engine
	wanted  wanted
	visible []graph.Version
}

// New returns a mirror that shows no version until the first Sync. If dir is
// empty or cannot be written, what the mirror builds stays in memory.
func New(dir string, journal Journal) *Mirror {
	m := &Mirror{dir: dir, journal: journal}
	m.current.Store(&state{engine: new(engine.Engine)})
	return m
}

// Versions returns the visible versions in ascending order.
func (m *Mirror) Versions() []graph.Version { return slices.Clone(m.current.Load().visible) }

// Size returns the bytes that the engine takes, on the heap or mapped.
func (m *Mirror) Size() int64 { return m.current.Load().engine.Size() }

// Snapshot returns a visible version, or the empty graph for delta.None. If its
// reads find damage, the next Sync rebuilds.
func (m *Mirror) Snapshot(v graph.Version) (*engine.Snapshot, bool) {
	return m.current.Load().snapshot(v)
}

func (s *state) snapshot(v graph.Version) (*engine.Snapshot, bool) {
	if _, visible := slices.BinarySearch(s.visible, v); !visible && v != delta.None {
		return nil, false
	}
	return s.engine.Snapshot(v)
}

// Read runs read on a visible version. If that finds damage, Read rebuilds the
// engine and runs it once more, so read must start afresh each time, and check
// the snapshot's Err before it passes anything on.
func (m *Mirror) Read(ctx context.Context, v graph.Version, read func(*engine.Snapshot) error) error {
	seen := m.current.Load()
	err := seen.read(v, read)
	if !errors.Is(err, engine.ErrDamaged) {
		return err
	}
	if err := m.heal(ctx, seen); err != nil && !slices.Contains(m.Versions(), v) {
		return err
	}
	return m.current.Load().read(v, read)
}

func (s *state) read(v graph.Version, read func(*engine.Snapshot) error) error {
	snapshot, found := s.snapshot(v)
	if !found {
		return fmt.Errorf("version %d is %w", v, ErrNotHeld)
	}
	if err := snapshot.Err(); err != nil {
		return err
	}
	err := read(snapshot)
	if damage := snapshot.Err(); damage != nil {
		return damage
	}
	return err
}

// heal rebuilds once, however many readers found the damage.
func (m *Mirror) heal(ctx context.Context, damaged *state) error {
	m.writer.Lock()
	defer m.writer.Unlock()
	current := m.current.Load()
	if current.engine.Err() == nil && !current.inherits(damaged) {
		return nil
	}
	return m.rebuild(ctx, current.wanted, damaged.engine.Err())
}

// inherits reports whether s still has the damage that was found in an earlier state.
func (s *state) inherits(damaged *state) bool {
	return s == damaged || slices.ContainsFunc(s.visible, func(v graph.Version) bool {
		snapshot, _ := s.snapshot(v)
		return snapshot.Verify() != nil
	})
}

// Sync makes the listed versions visible, and no others. Processes that share a
// directory should all list every readable version, or they undo each other's
// work. If some cannot be built, the others are visible in spite of the error.
func (m *Mirror) Sync(ctx context.Context, entries []datastore.Entry) error {
	m.writer.Lock()
	defer m.writer.Unlock()
	want, current := newWanted(entries), m.current.Load()
	if damage := current.engine.Err(); damage != nil {
		return m.rebuild(ctx, want, damage)
	}
	if slices.Equal(current.visible, want.versions()) && want.missing(current.engine) == 0 {
		return nil
	}
	start, saved := m.nearest(ctx, want)
	err := m.advance(ctx, start, saved, want)
	if errors.Is(err, engine.ErrDamaged) || errors.Is(err, engine.ErrMismatch) && len(start.Versions()) > 0 {
		return m.rebuild(ctx, want, err)
	}
	return err
}

// Rebuild makes the versions of the last Sync afresh from the journal.
func (m *Mirror) Rebuild(ctx context.Context) error {
	m.writer.Lock()
	defer m.writer.Unlock()
	return m.rebuild(ctx, m.current.Load().wanted, nil)
}

func (m *Mirror) rebuild(ctx context.Context, want wanted, cause error) error {
	if cause != nil {
		zerolog.Ctx(ctx).Warn().Err(cause).Msg("rebuilding the engine from the journal")
	}
	m.staged = nil
	return m.advance(ctx, new(engine.Engine), false, want)
}

// Stage builds a version that is still being written from d, its change from
// entry.Parent, and so saves the Sync that lists it from reading the journal.
// Until then it is neither visible nor saved, so a version that fails needs no
// clean-up. Whatever Stage cannot build is left to that Sync.
func (m *Mirror) Stage(ctx context.Context, entry datastore.Entry, d *delta.Delta) error {
	m.writer.Lock()
	defer m.writer.Unlock()
	m.staged = nil
	current := m.current.Load()
	if _, found := current.snapshot(entry.Parent); !found {
		return nil
	}
	staged, err := apply(current.engine, entry.Parent, entry, d)
	if err != nil {
		zerolog.Ctx(ctx).Debug().Err(err).Msg("leaving the version to the next sync")
		return ctx.Err()
	}
	m.staged = staged
	return nil
}
