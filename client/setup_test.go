package client_test

import (
	"context"
	"maps"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/publish"
)

const refresh = 10 * time.Millisecond

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openDeployment(t *testing.T, store string, settings deploy.Settings) *deploy.Deployment {
	d := must(deploy.Open(t.Context(), store, settings))
	t.Cleanup(func() { _ = d.Close() })
	return d
}

// newStore returns a store with its settings and no version.
func newStore(t *testing.T, settings deploy.Settings) string {
	store := t.TempDir()
	d := openDeployment(t, store, settings)
	if err := d.Remember(must(d.Table.Read(t.Context())).Control.Placement); err != nil {
		t.Fatal(err)
	}
	return store
}

func publishGraph(t *testing.T, store string, g model.Graph, options ...publish.Option) {
	t.Helper()
	if _, err := publish.Snapshot(t.Context(), store, "week", maps.Values(g.Nodes), maps.Values(g.Edges), options...); err != nil {
		t.Error(err)
	}
}

func runner(t *testing.T, store string) *jobs.Runner {
	return openDeployment(t, store, deploy.Settings{}).Runner("test", nil)
}

// startReplica serves a store. With a long poll it catches up only when asked to.
func startReplica(t *testing.T, store string, poll time.Duration, policy guard.Policy) *httptest.Server {
	d := openDeployment(t, store, deploy.Settings{})
	r := replica.New(t.Context(), d.Table, d.Mirror)
	t.Cleanup(r.Close)
	if err := r.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
	r.Follow(poll)
	var handler http.Handler = must(server.New(server.Options{Replica: r, Blobs: d.Blobs, Policy: policy, Limits: server.DefaultLimits()}))
	s := httptest.NewServer(handler)
	t.Cleanup(s.Close)
	return s
}

func open(t *testing.T, o client.Options) *client.Client {
	c := must(client.Open(t.Context(), o))
	t.Cleanup(func() { _ = c.Close() })
	return c
}

var sources = []string{"engine", "graph", "replicas"}

func openSource(t *testing.T, source, store string, o client.Options) *client.Client {
	if o.Refresh == 0 {
		o.Refresh = refresh
	}
	if source == "replicas" {
		o.Replicas = []string{startReplica(t, store, refresh, guard.Policy{}).URL}
	} else {
		o.Store, o.FromGraph = store, source == "graph"
	}
	return open(t, o)
}

func eachSource(t *testing.T, test func(t *testing.T, source string)) {
	for _, source := range sources {
		t.Run(source, func(t *testing.T) { test(t, source) })
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for !holds() {
		if time.Sleep(refresh / 2); ctx.Err() != nil {
			t.Fatalf("never: %s", what)
		}
	}
}
