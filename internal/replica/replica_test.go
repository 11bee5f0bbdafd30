package replica_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/memstore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/mirror"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
	"github.com/graphver/graphver/internal/testkit/model"
)

// published returns a deployment with n versions, and more graphs to publish.
func published(t *testing.T, retain, n int) (*memdeploy.Deployment, []model.Graph) {
	d, history := memdeploy.New(t, retain), model.NewRandom(1).History(n+8)
	for _, g := range history[:n] {
		d.Publish(g)
	}
	return d, history[n:]
}

func mustSync(t *testing.T, r *replica.Replica) {
	t.Helper()
	if err := r.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func wantHeld(t *testing.T, d *memdeploy.Deployment, r *replica.Replica, versions ...graph.Version) {
	t.Helper()
	state := r.State()
	if !slices.Equal(state.Versions(), versions) || state.Position.Head != slices.Max(versions) {
		t.Fatalf("holds %v with head %d, want %v", state.Versions(), state.Position.Head, versions)
	}
	for _, v := range versions {
		held, _ := state.Held(v)
		if err := d.Graphs[v].Check(held.Graph); err != nil {
			t.Fatalf("version %d: %v", v, err)
		}
	}
}

func TestFollowsRandomOperations(t *testing.T) {
	for seed := range uint64(8) {
		random, d := model.NewRandom(seed), memdeploy.New(t, 3)
		r, head := d.Replica(), d.Publish(random.Next(model.New()))
		for range 30 {
			switch readable := d.Current().Readable(); random.IntN(6) {
			case 0:
				head = readable[random.IntN(len(readable))].Version
				d.Rollback(head)
			case 1:
				d.Trim()
			default:
				head = d.Publish(random.Next(d.Graphs[head]))
			}
			if random.IntN(3) == 0 {
				var want []graph.Version
				for _, e := range d.Current().Readable() {
					want = append(want, e.Version)
				}
				mustSync(t, r)
				wantHeld(t, d, r, want...)
			}
		}
	}
}

func TestReloadsAfterAGap(t *testing.T) {
	d, later := published(t, 2, 1)
	r := d.Replica()
	mustSync(t, r)
	for _, g := range later[:5] {
		d.Publish(g)
	}
	d.Trim()
	if _, err := journal.New(d.Blobs).Diff(t.Context(), 0, 5); !errors.Is(err, journal.ErrMissing) {
		t.Fatalf("the journal has no gap: %v", err)
	}
	mustSync(t, r)
	wantHeld(t, d, r, 4, 5)
}

func TestAHeldVersionIsNeverTheHead(t *testing.T) {
	d, _ := published(t, 3, 1)
	r, held := d.Replica(), d.Hold("held", `{"id":"new"}`)
	if v, err := r.Resolve(t.Context(), replica.Want{}); err != nil || v.Version != 0 {
		t.Fatalf("the head is %d, %v", v.Version, err)
	}
	if v, err := r.Resolve(t.Context(), replica.Want{Version: &held}); err != nil || v.Status != graph.Ready {
		t.Fatalf("by its number it is %q, %v", v.Status, err)
	}
	if _, err := r.Resolve(t.Context(), replica.Want{Min: &held}); !errors.Is(err, datastore.ErrNotReadable) {
		t.Fatalf("as a minimum: %v", err)
	}
	d.Activate(held)
	if v, err := r.Resolve(t.Context(), replica.Want{Min: &held}); err != nil || v.Version != held {
		t.Fatalf("after activation the head is %d, %v", v.Version, err)
	}
}

func TestServesWhileStale(t *testing.T) {
	for _, store := range []string{"table", "journal"} {
		t.Run(store, func(t *testing.T) {
			d, later := published(t, 1, 1)
			r, down := d.Replica(), map[string]*atomic.Bool{"table": &d.TableDown, "journal": &d.JournalDown}[store]
			mustSync(t, r)
			down.Store(true)
			next := d.Publish(later[0])
			if _, err := r.Resolve(t.Context(), replica.Want{Min: &next}); !errors.Is(err, replica.ErrBehind) {
				t.Fatalf("a minimum that it cannot reach: %v", err)
			}
			if err := r.Health().Problem; !errors.Is(err, memdeploy.ErrDown) {
				t.Fatalf("its problem is %v", err)
			}
			wantHeld(t, d, r, 0)
			down.Store(false)
			r.Follow(time.Millisecond)
			memdeploy.Eventually(t, "it is well again", func() bool { return r.Health().Problem == nil })
			wantHeld(t, d, r, next)
		})
	}
}

func TestARollbackNeedsNoJournal(t *testing.T) {
	d, _ := published(t, 3, 3)
	r := d.Replica()
	mustSync(t, r)
	seen := r.State().Position
	d.JournalDown.Store(true)
	d.Rollback(1)
	floor := api.Position{Revision: d.Current().Revision, Head: 1}
	if v, err := r.Resolve(t.Context(), replica.Want{Floor: &floor}); err != nil || v.Version != 1 {
		t.Fatalf("the head is %d, %v", v.Version, err)
	}
	if v, err := r.Resolve(t.Context(), replica.Want{Floor: &seen}); err != nil || v.Version != 1 {
		t.Fatalf("for a client that saw version 2 the head is %d, %v", v.Version, err)
	}
	if _, err := r.Resolve(t.Context(), replica.Want{Version: new(graph.Version(2))}); !errors.Is(err, datastore.ErrRetired) {
		t.Fatalf("the version that was rolled back: %v", err)
	}
}

// tamperedJournal lets a test stand between a mirror and the journal.
type tamperedJournal func(ctx context.Context, from, to graph.Version) (*delta.Delta, error)

func (j tamperedJournal) Diff(ctx context.Context, from, to graph.Version) (*delta.Delta, error) {
	return j(ctx, from, to)
}

func TestFollowsARollbackDuringALoad(t *testing.T) {
	d, later := published(t, 5, 2)
	loading := make(chan struct{})
	r := replica.New(t.Context(), d.Table, mirror.New("", tamperedJournal(func(ctx context.Context, from, to graph.Version) (*delta.Delta, error) {
		if to == 2 {
			close(loading)
			<-ctx.Done()
			return nil, ctx.Err()
		}
		return journal.New(d.Blobs).Diff(ctx, from, to)
	})))
	defer r.Close()
	mustSync(t, r)
	d.Publish(later[0])
	r.Follow(time.Hour)
	<-loading
	if state := r.State(); state.Position.Head != 1 || state.Lag() != 1 {
		t.Fatalf("during the load the head is %d and the lag %d", state.Position.Head, state.Lag())
	}
	d.Rollback(0)
	mustSync(t, r)
	wantHeld(t, d, r, 0)
}

func TestRefusesAVersionWhoseChecksumDiffers(t *testing.T) {
	d, _ := published(t, 3, 2)
	r := replica.New(t.Context(), d.Table, mirror.New("", tamperedJournal(func(ctx context.Context, from, to graph.Version) (*delta.Delta, error) {
		change, err := journal.New(d.Blobs).Diff(ctx, from, to)
		if to == 1 && err == nil {
			change.Nodes.Add(delta.NodeChange{New: graph.Node{ID: "intruder", Label: "x"}})
		}
		return change, err
	})))
	defer r.Close()
	if err := r.Sync(t.Context()); err == nil {
		t.Fatal("the wrong graph was accepted")
	}
	wantHeld(t, d, r, 0)
}

func TestOutlivesItsTable(t *testing.T) {
	d, _ := published(t, 3, 2)
	table := &struct{ datastore.Store }{d.Table}
	r := replica.New(t.Context(), table, mirror.New("", journal.New(d.Blobs)))
	defer r.Close()
	mustSync(t, r)
	table.Store = new(memstore.Store)
	if err := r.Sync(t.Context()); err == nil || r.Health().Problem == nil {
		t.Fatal("a table that vanished did not make it stale")
	}
	wantHeld(t, d, r, 0, 1)
	table.Store = d.Table
	mustSync(t, r)
}

func TestFreesARetiredVersionOnceItsReaderLetsGo(t *testing.T) {
	d, later := published(t, 1, 1)
	r := d.Replica()
	held, err := r.Resolve(t.Context(), replica.Want{})
	if err != nil {
		t.Fatal(err)
	}
	d.Publish(later[0])
	mustSync(t, r)
	if err := d.Graphs[0].Check(held.Graph); err != nil {
		t.Fatalf("under its reader: %v", err)
	}
	snapshot := weak.Make(held.Graph)
	memdeploy.Eventually(t, "it is freed", func() bool {
		runtime.GC()
		return snapshot.Value() == nil
	})
}
