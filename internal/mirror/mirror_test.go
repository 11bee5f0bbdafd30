package mirror

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/testkit/model"
)

// store is a journal with its history, which counts the diffs that it serves.
type store struct {
	*journal.Journal
	t       *testing.T
	dir     string
	random  model.Random
	graphs  map[graph.Version]model.Graph
	entries []datastore.Entry
	diffs   atomic.Int64
}

func newStore(t *testing.T, seed uint64, versions int) *store {
	s := &store{
		Journal: journal.New(new(blob.Memory)), t: t, dir: filepath.Join(t.TempDir(), "image"),
		random: model.NewRandom(seed), graphs: map[graph.Version]model.Graph{delta.None: model.New()},
	}
	for parent := delta.None; len(s.entries) < versions; {
		parent = s.write(parent).Version
	}
	return s
}

func (s *store) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *store) Diff(ctx context.Context, from, to graph.Version) (*delta.Delta, error) {
	s.diffs.Add(1)
	return s.Journal.Diff(ctx, from, to)
}

func (s *store) write(parent graph.Version) datastore.Entry {
	g := s.random.Next(s.graphs[parent])
	entry := datastore.Entry{Version: graph.Version(len(s.entries)), Parent: parent, Summary: g.Summary()}
	s.graphs[entry.Version], s.entries = g, append(s.entries, entry)
	s.must(s.Write(s.t.Context(), journal.Header{Version: entry.Version, Parent: parent, Summary: entry.Summary}, s.change(entry)))
	return entry
}

func (s *store) change(entry datastore.Entry) *delta.Delta {
	return model.Diff(s.graphs[entry.Parent], s.graphs[entry.Version])
}

func (s *store) mirror() *Mirror { return New(s.dir, s) }

func (s *store) pick(versions ...graph.Version) (entries []datastore.Entry) {
	for _, v := range versions {
		entries = append(entries, s.entries[v])
	}
	return entries
}

// sync checks that m then shows exactly these versions, and returns how many diffs that took.
func (s *store) sync(m *Mirror, versions ...graph.Version) int64 {
	s.t.Helper()
	before := s.diffs.Load()
	s.must(m.Sync(s.t.Context(), s.pick(versions...)))
	s.shows(m, versions...)
	return s.diffs.Load() - before
}

func (s *store) shows(m *Mirror, versions ...graph.Version) {
	s.t.Helper()
	if !slices.Equal(m.Versions(), versions) {
		s.t.Fatalf("want the versions %v, got %v", versions, m.Versions())
	}
	for _, entry := range s.entries {
		err := m.Read(s.t.Context(), entry.Version, func(g *engine.Snapshot) error { return s.graphs[entry.Version].Check(g) })
		if slices.Contains(versions, entry.Version) {
			s.must(err)
		} else if !errors.Is(err, ErrNotHeld) {
			s.t.Fatalf("version %d is not listed, but reading it gives %v", entry.Version, err)
		}
	}
}

func (s *store) costs(want, got int64, what string) {
	s.t.Helper()
	if got != want {
		s.t.Errorf("%s took %d diffs, not %d", what, got, want)
	}
}

func TestFollowsHistoriesWithPinsAndRollbacks(t *testing.T) {
	for seed := range uint64(6) {
		s := newStore(t, seed, 1)
		replica, readable := s.mirror(), []graph.Version{0}
		s.sync(replica, 0)
		for range 25 {
			if len(readable) > 1 && s.random.IntN(5) == 0 {
				readable = readable[:len(readable)-1]
			}
			if readable = append(readable, s.write(readable[len(readable)-1]).Version); len(readable) > 4 {
				old := s.random.IntN(2)
				readable = slices.Delete(readable, old, old+1)
			}
			s.costs(1, s.sync(s.mirror(), readable...), "a new version")
			s.costs(0, s.sync(replica, readable...), "following the image")
		}
	}
}

func TestAnOlderTableDoesNotUndoTheImage(t *testing.T) {
	s := newStore(t, 1, 4)
	s.sync(s.mirror(), 1, 2, 3)
	s.costs(1, s.sync(s.mirror(), 0, 1, 2), "an older table")
	s.costs(0, s.sync(s.mirror(), 1, 2, 3), "the newer table again")
}

func TestWorksWithoutAnImage(t *testing.T) {
	s := newStore(t, 1, 3)
	file := filepath.Join(t.TempDir(), "file")
	s.must(os.WriteFile(file, nil, 0o666))
	for _, dir := range []string{"", filepath.Join(file, "image")} {
		m := New(dir, s)
		s.sync(m)
		s.sync(m, 0, 1)
		s.costs(1, s.sync(m, 1, 2), "catching up in memory")
	}
}

func TestAnotherStoresImageIsNotTrusted(t *testing.T) {
	for _, foreign := range [][]graph.Version{{0, 1}, {1, 2}, {3}, {4, 5}} {
		other, s := newStore(t, 1, 6), newStore(t, 2, 4)
		other.sync(New(s.dir, other), foreign...)
		s.sync(s.mirror(), 2, 3)
		s.costs(0, s.sync(s.mirror(), 2, 3), "reading the rebuilt image")
	}
}

func TestCrossesAGapInTheJournal(t *testing.T) {
	s := newStore(t, 1, 6)
	m := s.mirror()
	s.sync(m, 0, 1)
	s.must(s.Checkpoint(t.Context(), 4, model.Diff(model.New(), s.graphs[4])))
	s.must(s.Trim(t.Context(), 4))
	s.sync(m, 4, 5)
}

func TestWhatCannotBeBuiltLeavesTheRestVisible(t *testing.T) {
	s := newStore(t, 1, 3)
	m := s.mirror()
	s.sync(m, 0, 1)
	wrong := s.pick(0, 1, 2)
	wrong[2].Checksum++
	if err := m.Sync(t.Context(), wrong); !errors.Is(err, engine.ErrMismatch) {
		t.Errorf("a summary that the journal does not give: %v", err)
	}
	s.shows(m, 0, 1)
	s.must(s.Discard(t.Context(), 2))
	if err := m.Sync(t.Context(), s.pick(0, 1, 2)); !errors.Is(err, journal.ErrMissing) {
		t.Errorf("a lost change: %v", err)
	}
	s.shows(m, 0, 1)
}

func TestDamageIsRebuilt(t *testing.T) {
	for name, harm := range map[string]func([]byte) []byte{
		"truncated": func(data []byte) []byte { return data[:len(data)/2] },
		"zeroed":    func(data []byte) []byte { return make([]byte, len(data)) },
		"altered":   func(data []byte) []byte { data[len(data)-1]++; return data },
	} {
		for _, pattern := range []string{"manifest", "*.segment"} {
			for _, next := range [][]graph.Version{{0, 1}, {1, 2}} {
				t.Run(name, func(t *testing.T) {
					s := newStore(t, 1, 3)
					s.sync(s.mirror(), 0, 1)
					paths, _ := filepath.Glob(filepath.Join(s.dir, pattern))
					for _, path := range paths {
						data, err := os.ReadFile(path)
						s.must(errors.Join(err, os.Remove(path), os.WriteFile(path, harm(data), 0o666)))
					}
					if s.sync(s.mirror(), next...) < 2 {
						t.Error("nothing was rebuilt")
					}
					s.costs(0, s.sync(s.mirror(), next...), "reading the rebuilt image")
				})
			}
		}
	}
}

func TestRebuildStartsAfresh(t *testing.T) {
	s := newStore(t, 1, 2)
	m := s.mirror()
	s.sync(m, 0, 1)
	s.must(m.Rebuild(t.Context()))
	s.shows(m, 0, 1)
	s.costs(4, s.diffs.Load(), "building twice")
}

func TestAStagedVersionCountsOnlyOnceListed(t *testing.T) {
	s := newStore(t, 1, 2)
	m := s.mirror()
	s.must(m.Stage(t.Context(), s.entries[0], s.change(s.entries[0])))
	s.shows(m)
	s.costs(0, s.sync(m, 0), "a staged first load")

	s.must(m.Stage(t.Context(), s.entries[1], s.change(s.entries[1])))
	s.must(s.Discard(t.Context(), 1))
	s.write(0)
	s.costs(1, s.sync(m, 0, 2), "the version after a failed one")

	next := s.write(2)
	s.must(m.Stage(t.Context(), next, new(delta.Delta)))
	s.costs(1, s.sync(m, 0, 2, 3), "a version staged from the wrong change")
}

func TestReadersAndSeveralWritersShareAnImage(t *testing.T) {
	s := newStore(t, 1, 30)
	var running sync.WaitGroup
	for range 3 {
		m := s.mirror()
		ctx, done := context.WithCancel(t.Context())
		running.Go(func() {
			defer done()
			for v := range len(s.entries) - 2 {
				if err := m.Sync(ctx, s.entries[v:v+3]); err != nil {
					t.Error(err)
				}
			}
		})
		running.Go(func() {
			for i := 0; ctx.Err() == nil; i++ {
				v := graph.Version(i % len(s.entries))
				if g, found := m.Snapshot(v); found {
					if err := s.graphs[v].Check(g); err != nil {
						t.Errorf("version %d: %v", v, err)
					}
				}
			}
		})
	}
	running.Wait()
	s.costs(0, s.sync(s.mirror(), 27, 28, 29), "reading the shared image")
}
