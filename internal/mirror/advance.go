package mirror

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/fault"
)

// wanted is the entries of a Sync by ascending version.
type wanted []datastore.Entry

func newWanted(entries []datastore.Entry) wanted {
	return slices.SortedFunc(slices.Values(entries), func(a, b datastore.Entry) int { return cmp.Compare(a.Version, b.Version) })
}

func (w wanted) versions() []graph.Version {
	versions := make([]graph.Version, len(w))
	for i, entry := range w {
		versions[i] = entry.Version
	}
	return versions
}

// keeps spares versions above the wanted ones too: the caller's table may be
// older than the image, which other processes are using.
func (w wanted) keeps(v graph.Version) bool {
	i, found := slices.BinarySearchFunc(w, v, func(e datastore.Entry, v graph.Version) int { return cmp.Compare(e.Version, v) })
	return found || i == len(w)
}

func holds(e *engine.Engine, entry datastore.Entry) bool {
	summary, found := e.Summary(entry.Version)
	return found && summary == entry.Summary
}

func (w wanted) missing(e *engine.Engine) (n int) {
	for _, entry := range w {
		if !holds(e, entry) {
			n++
		}
	}
	return n
}

// contradicts reports whether e has another graph under a wanted number, as an
// image from another store does.
func (w wanted) contradicts(e *engine.Engine) bool {
	return slices.ContainsFunc(w, func(entry datastore.Entry) bool {
		summary, found := e.Summary(entry.Version)
		return found && summary != entry.Summary
	})
}

// nearest returns the engine that lacks the fewest wanted versions, and whether
// it is the image. The image wins a tie, since processes share its memory.
func (m *Mirror) nearest(ctx context.Context, want wanted) (nearest *engine.Engine, saved bool) {
	current := m.current.Load().engine
	image := m.loadImage(ctx, current)
	for _, e := range []*engine.Engine{image, current, m.staged} {
		if e != nil && !want.contradicts(e) && (nearest == nil || want.missing(e) < want.missing(nearest)) {
			nearest = e
		}
	}
	m.staged = nil
	if nearest == nil {
		return new(engine.Engine), false
	}
	return nearest, nearest == image
}

func (m *Mirror) loadImage(ctx context.Context, current *engine.Engine) *engine.Engine {
	if m.dir == "" {
		return nil
	}
	image, err := current.Load(m.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		zerolog.Ctx(ctx).Warn().Err(err).Msg("ignoring the engine's image")
	}
	return image
}

// advance adds the missing versions to start, drops the unwanted, saves and
// publishes. It publishes nothing if it is cancelled or finds start unsound.
func (m *Mirror) advance(ctx context.Context, start *engine.Engine, saved bool, want wanted) error {
	e := start
	var failures []error
	for _, entry := range want {
		if holds(e, entry) {
			continue
		}
		next, err := m.add(ctx, e, entry, want)
		switch {
		case err == nil:
			e = next
		case ctx.Err() != nil || errors.Is(err, engine.ErrDamaged):
			return err
		default:
			failures = append(failures, fmt.Errorf("build version %d from the journal: %w", entry.Version, err))
		}
	}
	e, err := e.Retain(want.keeps)
	if err != nil {
		return err
	}
	if (e != start || !saved) && want.missing(e) < len(want) {
		e = m.save(ctx, e)
	}
	visible := slices.DeleteFunc(slices.Clone(want), func(entry datastore.Entry) bool { return !holds(e, entry) })
	m.current.Store(&state{engine: e, wanted: want, visible: visible.versions()})
	return errors.Join(failures...)
}

// add builds one version from the nearest that e has, or else from nothing.
func (m *Mirror) add(ctx context.Context, e *engine.Engine, entry datastore.Entry, want wanted) (*engine.Engine, error) {
	base := baseFor(e, entry)
	d, err := m.journal.Diff(ctx, base, entry.Version)
	if err != nil && base != delta.None && ctx.Err() == nil && !errors.Is(err, fault.ErrPassing) {
		// The journal may have been trimmed since the base, or the base is another store's.
		base = delta.None
		d, err = m.journal.Diff(ctx, base, entry.Version)
	}
	if err != nil {
		return nil, err
	}
	if base == delta.None && want.missing(e) == len(want) {
		e = new(engine.Engine)
	}
	if e, err = apply(e, base, entry, d); err != nil {
		return nil, err
	}
	// Merging as it goes keeps the segments few while many versions are built.
	return e.Retain(func(v graph.Version) bool { return want.keeps(v) || slices.ContainsFunc(want, awaits(e, v)) })
}

// awaits matches the entries that e lacks and whose parent is v.
func awaits(e *engine.Engine, v graph.Version) func(datastore.Entry) bool {
	return func(entry datastore.Entry) bool { return entry.Parent == v && !holds(e, entry) }
}

// baseFor returns the entry's parent if e has it, or else the version nearest in number.
func baseFor(e *engine.Engine, entry datastore.Entry) graph.Version {
	if _, found := e.Summary(entry.Parent); found && entry.Parent != entry.Version {
		return entry.Parent
	}
	distance := func(v graph.Version) graph.Version { return max(v-entry.Version, entry.Version-v) }
	return slices.MinFunc(append(e.Versions(), delta.None), func(a, b graph.Version) int { return cmp.Compare(distance(a), distance(b)) })
}

func apply(e *engine.Engine, base graph.Version, entry datastore.Entry, d *delta.Delta) (*engine.Engine, error) {
	next, err := e.Apply(base, entry.Version, d)
	if err != nil {
		return nil, err
	}
	if got, _ := next.Summary(entry.Version); got != entry.Summary {
		return nil, fmt.Errorf("%w: it gives %d nodes, %d edges and checksum %s, but the version table has %d, %d and %s",
			engine.ErrMismatch, got.Nodes, got.Edges, got.Checksum, entry.Nodes, entry.Edges, entry.Checksum)
	}
	return next, nil
}

// save returns e itself if it cannot be saved, which costs only the next start.
func (m *Mirror) save(ctx context.Context, e *engine.Engine) *engine.Engine {
	if m.dir == "" {
		return e
	}
	saved, err := e.Save(ctx, m.dir)
	if err == nil {
		return saved
	}
	level := zerolog.WarnLevel
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		level = zerolog.DebugLevel // usual for a reader
	}
	zerolog.Ctx(ctx).WithLevel(level).Err(err).Msg("keeping the engine in memory only")
	return e
}
