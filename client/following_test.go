package client_test

import (
	"errors"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/publish"
)

func TestWatchFollowsPublishesAndRollbacks(t *testing.T) {
	eachSource(t, func(t *testing.T, source string) {
		store := newStore(t, deploy.Settings{})
		c := openSource(t, source, store, client.Options{})
		if _, err := c.Head(t.Context()); !errors.Is(err, client.ErrNoSuchVersion) {
			t.Errorf("the head of an empty store: %v", err)
		}
		next, stop := iter.Pull(c.Watch(t.Context()))
		defer stop()
		expect := func(v graph.Version) *client.Handle {
			h, _ := next()
			if h.Version() != v {
				t.Fatalf("the head is %d, want %d", h.Version(), v)
			}
			return h
		}
		publishGraph(t, store, chain(0))
		expect(0)
		publishGraph(t, store, chain(1))
		bad := expect(1)
		must(runner(t, store).Rollback(t.Context(), 0, false))
		expect(0)
		if _, err := bad.Node(t.Context(), "n0"); !errors.Is(err, client.ErrRetired) {
			t.Errorf("a read of the rolled-back version: %v", err)
		}

		publishGraph(t, store, chain(2), publish.Hold())
		if held := must(c.At(t.Context(), 2)); held.Info().Status != graph.Ready || len(must(c.Versions(t.Context()))) != 1 {
			t.Errorf("the held version is %+v, and listed in %+v", held.Info(), must(c.Versions(t.Context())))
		}
		must(runner(t, store).Activate(t.Context(), 2, false))
		expect(2)

		_ = c.Close()
		if _, more := next(); more {
			t.Error("the watch outlived the client")
		}
	})
}

// With one version retained, every publish retires and prunes the one being read.
func TestReadsAreWholeWhileVersionsAreRetired(t *testing.T) {
	const last = 8
	for _, layout := range []string{"timeslice", "labels"} {
		store := newStore(t, deploy.Settings{Layout: layout, Retain: 1})
		publishGraph(t, store, chain(0))
		var readers sync.WaitGroup
		for _, source := range sources {
			// The table is cached for longer than a version lives.
			c := openSource(t, source, store, client.Options{Refresh: 200 * time.Millisecond})
			readers.Go(func() {
				for seen := graph.Version(0); seen < last && !t.Failed(); time.Sleep(time.Millisecond) {
					err := c.Read(t.Context(), func(h *client.Handle) error {
						stamps, err := client.Decode[graph.Version](h.Gremlin(t.Context(), "g.V().union(values('v'), outE().values('v'))", nil))
						if seen = h.Version(); err == nil && !slices.Equal(stamps, slices.Repeat([]graph.Version{seen}, 40)) {
							t.Errorf("%s, %s: version %d read as %v", layout, source, seen, stamps)
						}
						return err
					})
					if err != nil && !errors.Is(err, client.ErrRetired) {
						t.Errorf("%s, %s: %v", layout, source, err)
					}
				}
			})
		}
		for v := 1; v <= last; v++ {
			publishGraph(t, store, chain(v))
		}
		readers.Wait()
	}
}

func TestReadStartsAgainOnTheNewHead(t *testing.T) {
	eachSource(t, func(t *testing.T, source string) {
		store := newStore(t, deploy.Settings{Retain: 1})
		publishGraph(t, store, chain(0))
		var read []graph.Version
		err := openSource(t, source, store, client.Options{}).Read(t.Context(), func(h *client.Handle) error {
			if read = append(read, h.Version()); len(read) == 1 {
				publishGraph(t, store, chain(1))
				eventually(t, "the handle fails", func() bool { return failure(h.Node(t.Context(), "n0")) != nil })
			}
			return failure(h.Node(t.Context(), "n0"))
		})
		if err != nil || !slices.Equal(read, []graph.Version{0, 1}) {
			t.Errorf("read %v: %v", read, err)
		}
	})
}

func TestReplicasCoverForEachOther(t *testing.T) {
	store := newStore(t, deploy.Settings{Graph: "none"})
	publishGraph(t, store, chain(0))
	policy := guard.Policy{ReadToken: "the read token of this test"}
	prompt, lagging := startReplica(t, store, refresh, policy), startReplica(t, store, time.Hour, policy)
	o := client.Options{Replicas: []string{prompt.URL, lagging.URL}, Refresh: time.Nanosecond}
	if _, err := client.Open(t.Context(), o); err == nil {
		t.Error("opened without the token")
	}
	o.Token = policy.ReadToken
	c := open(t, o)

	publishGraph(t, store, chain(1))
	eventually(t, "version 1 is seen", func() bool { return must(c.Head(t.Context())).Version() == 1 })
	for i := range 8 {
		if i == 4 {
			prompt.Close()
		}
		if h := must(c.Head(t.Context())); h.Version() != 1 || must(h.Node(t.Context(), "n0")) != chain(1).Nodes["n0"] {
			t.Fatalf("read %d went back to version %d", i, h.Version())
		}
	}
}

func TestAReplicaWithoutItsTableAnswersAndSaysSo(t *testing.T) {
	for _, source := range []string{"engine", "replicas"} {
		table := filepath.Join(t.TempDir(), "table")
		store := newStore(t, deploy.Settings{Graph: "none", Datastore: table})
		publishGraph(t, store, chain(0))
		c := openSource(t, source, store, client.Options{})
		if err := errors.Join(c.Stale(t.Context()), os.Rename(table, table+".away"), os.WriteFile(table, nil, 0o644)); err != nil {
			t.Fatal(err)
		}
		eventually(t, source+" is stale", func() bool { return c.Stale(t.Context()) != nil })
		if must(must(c.Head(t.Context())).Node(t.Context(), "n0")) != chain(0).Nodes["n0"] {
			t.Errorf("%s gave another node", source)
		}
	}
}
