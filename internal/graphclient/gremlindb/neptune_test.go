//go:build integration

package gremlindb_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/graphclienttest"
	"github.com/graphver/graphver/internal/graphclient/gremlindb"
	"github.com/graphver/graphver/internal/jobs/jobstest"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/testkit/model"
)

// oneWriter suits the TinkerGraph behind the stand-in, which has no transactions.
const oneWriter = "&writers=1"

func TestConformanceOnTheNeptuneStandIn(t *testing.T) {
	graphclienttest.Run(t, graphclienttest.Config{
		Open:       func(t *testing.T) graphclient.Client { return open(t, newStandIn(t).url()+oneWriter) },
		Traversals: 100, Translated: 0.5,
	})
}

func TestNeptuneWantsTLSAndASignature(t *testing.T) {
	s := newStandIn(t)
	open(t, s.url())
	refused := func(url, want string) {
		t.Helper()
		if _, err := gremlindb.Open(t.Context(), url); err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, fault.ErrPassing) || strings.Contains(err.Error(), "s3cr3t") {
			t.Errorf("%s: got %v, want %s", url, err, want)
		}
	}
	refused("neptune://"+s.addr, "certificate")
	refused(s.url()+"&iam=false", "AccessDeniedException")
	refused(s.url()+"&region=eu-west-1", "AccessDeniedException")
	t.Setenv("AWS_SESSION_TOKEN", "token-s3cr3t")
	open(t, s.url())
	t.Setenv("AWS_SECRET_ACCESS_KEY", "wrong-s3cr3t")
	refused(s.url(), "AccessDeniedException")
}

func TestNeptuneErrors(t *testing.T) {
	for code, want := range map[string]struct{ final, redials bool }{
		"ConcurrentModificationException": {}, "ThrottlingException": {}, "ConstraintViolationException": {},
		"ReadOnlyViolationException": {redials: true}, "MalformedQueryException": {final: true}, "AccessDeniedException": {final: true},
	} {
		t.Run(code, func(t *testing.T) {
			s, refusals := newStandIn(t), 0
			client := openFenced(t, s.url()+oneWriter)
			s.refuseWith(func(script string) string {
				if !strings.Contains(script, "addV(") || refusals == 2 {
					return ""
				}
				refusals++
				return code
			})
			err := client.Write(t.Context(), 1, ring(5))
			if (err != nil) != want.final || (s.connections > 1) != want.redials || err != nil && !strings.Contains(err.Error(), code) {
				t.Fatalf("after %d refusals and %d connections: %v", refusals, s.connections, err)
			}
			if err == nil {
				holds(t, client, ring(5))
			}
		})
	}
}

func TestWritesShrinkAfterATimeout(t *testing.T) {
	s, timeouts := newStandIn(t), 0
	client := openFenced(t, s.url()+oneWriter)
	s.refuseWith(func(script string) string {
		if !strings.Contains(script, "addV(") || strings.Count(script, "'v0") <= 20 {
			return ""
		}
		timeouts++
		return "TimeLimitExceededException"
	})
	must(t, client.Write(t.Context(), 1, ring(400)))
	// At the first size, each of the six batches would time out three times.
	if holds(t, client, ring(400)); timeouts == 0 || timeouts > 12 {
		t.Errorf("%d timeouts", timeouts)
	}
}

// The replica takes the writer's transactions one by one, long after the flips.
func TestALaggingReplicaShowsAVersionWholeOrNotAtAll(t *testing.T) {
	jobstest.Suite{}.EachLayout(t, func(t *testing.T, layout jobstest.Layout) {
		writer, replica := newStandIn(t), newStandIn(t)
		url := writer.url() + oneWriter
		d := jobstest.Suite{Graph: func(*testing.T) jobstest.Opener { return opener(url) }}.Deploy(t, layout, 1)
		d.Retention.Count = 2
		d.Weeks(3)
		store, err := stored.New(open(t, url+"&reader="+replica.addr), layout.Layout, layout.State)
		must(t, err)
		absent, whole := 0, 0
		for _, script := range writer.scripts {
			if !strings.Contains(script, ".property(") {
				continue
			}
			must(t, replica.run(script))
			whole = 0
			for _, e := range d.Read().Readable() {
				g, err := store.View(t.Context(), stored.Slot{Version: e.Version, Letter: e.Label})
				if errors.Is(err, stored.ErrNotHeld) {
					absent++
					continue
				}
				must(t, err)
				got, err := model.Read(g)
				must(t, errors.Join(err, g.Confirm(t.Context()), g.Close(), d.Model(e.Version).Equal(got)))
				whole++
			}
		}
		if absent == 0 || whole != 2 {
			t.Errorf("a version was absent %d times, and in the end %d are whole", absent, whole)
		}
	})
}
