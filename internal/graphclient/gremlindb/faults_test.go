//go:build integration

package gremlindb_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb"
	"github.com/graphver/graphver/internal/testkit/services"
)

// ring returns the writes of n vertices, each with an edge to the next.
func ring(n int) (m graphclient.Mutation) {
	id := func(i int) string { return fmt.Sprintf("v%04d", i%n) }
	for i := range n {
		properties := graph.NewProperties(graph.Property{Key: "rank", Value: graph.Int(int64(i))})
		m.PutVertices = append(m.PutVertices, graphclient.Vertex{ID: id(i), Label: "stop", Properties: properties})
		m.PutEdges = append(m.PutEdges, graphclient.Edge{
			EdgeID: graphclient.EdgeID{Key: "e" + id(i), Copy: "0"}, From: id(i), To: id(i + 1), Label: "leg", Expired: 9, Properties: properties,
		})
	}
	return m
}

// holds checks that a database has what a mutation puts, each once, and no more.
func holds(t *testing.T, client graphclient.Client, want graphclient.Mutation) {
	t.Helper()
	reader, err := client.Read(t.Context())
	must(t, err)
	defer reader.Close()
	var got graphclient.Mutation
	must(t, reader.ScanVertices(t.Context(), func(v graphclient.Vertex) bool { got.PutVertices = append(got.PutVertices, v); return true }))
	must(t, reader.ScanEdges(t.Context(), graphclient.EdgeFilter{}, func(e graphclient.Edge) bool { got.PutEdges = append(got.PutEdges, e); return true }))
	if !sameSet(got.PutVertices, want.PutVertices) || !sameSet(got.PutEdges, want.PutEdges) {
		t.Fatalf("the database has %.2000v, want %.2000v", fmt.Sprint(got), fmt.Sprint(want))
	}
}

func sameSet[E comparable](got, want []E) bool {
	return len(got) == len(want) && !slices.ContainsFunc(want, func(e E) bool { return !slices.Contains(got, e) })
}

func newProxy(t *testing.T, d database) *services.Proxy {
	proxy, err := services.NewProxy(d.server.Addr())
	must(t, err)
	t.Cleanup(proxy.Close)
	return proxy
}

// onRetry is a log's hook that hears of each retry.
type onRetry func()

func (f onRetry) Run(_ *zerolog.Event, _ zerolog.Level, message string) {
	if strings.Contains(message, "again") {
		f()
	}
}

func TestConnectionsCutInMidBatch(t *testing.T) {
	eachServer(t, func(t *testing.T, create func(testing.TB) database) {
		d, m := create(t), ring(120)
		proxy := newProxy(t, d)
		client := openFenced(t, d.at(proxy.Addr())+"&batch=40")
		// Each retry sets up the next cut, a little later, so that every kind of request loses a reply.
		var retries atomic.Int32
		ctx := zerolog.New(io.Discard).Hook(onRetry(func() { proxy.CutAfter(4 + int(retries.Add(1))) })).WithContext(t.Context())
		proxy.CutAfter(2)
		must(t, client.Write(ctx, 1, m))
		if holds(t, open(t, d.url()), m); retries.Load() < 3 {
			t.Errorf("only %d requests were cut", retries.Load())
		}
	})
}

func TestARestartInMidBatch(t *testing.T) {
	// restart writes the vertices, and restarts the server when half of the edges are on their way.
	restart := func(t *testing.T, d database, m graphclient.Mutation) error {
		edges := func(yield func(graphclient.Edge) bool) {
			for i, e := range m.PutEdges {
				if i == len(m.PutEdges)/2 {
					must(t, errors.Join(d.server.Terminate(), d.server.Restart()))
				}
				if !yield(e) {
					return
				}
			}
		}
		return openFenced(t, d.url()+"&batch=40").Load(t.Context(), 1, slices.Values(m.PutVertices), edges)
	}
	// A server of its own spares it the opening of all the other tests' graphs.
	server, err := services.Gremlin(services.QuickJVM...)
	must(t, err)
	defer server.Stop()
	t.Run("a graph on disk is completed", func(t *testing.T) {
		d, m := newDatabase(t, server, services.TinkerOnDisk), ring(120)
		must(t, restart(t, d, m))
		holds(t, open(t, d.url()), m)
	})
	t.Run("a graph that was in memory is not built upon", func(t *testing.T) {
		if err := restart(t, newDatabase(t, server, services.TinkerGraph), ring(120)); err == nil || !strings.Contains(err.Error(), "emptied or restored") {
			t.Errorf("got %v", err)
		}
	})
}

func TestARequestTooLargeForTheServerIsHalved(t *testing.T) {
	d, m := tinkerGraph(t), ring(300)
	addr, err := d.server.NewListener("maxContentLength: 8192\n")
	must(t, err)
	must(t, openFenced(t, d.at(addr)).Write(t.Context(), 1, m))
	holds(t, open(t, d.url()), m)
}

func TestDataThatIsNotOursStays(t *testing.T) {
	eachServer(t, func(t *testing.T, create func(testing.TB) database) {
		d, m := create(t), ring(3)
		client := openFenced(t, d.url())
		must(t, client.Write(t.Context(), 1, m))
		d.groovy(t, `g.addV('theirs').property(T.id,'other').addE('likes').to(__.V('v0000')).iterate(); []`)
		holds(t, client, m)
		if err := client.Write(t.Context(), 1, graphclient.Mutation{PutVertices: []graphclient.Vertex{{ID: "other", Label: "stop"}}}); err == nil || errors.Is(err, fault.ErrPassing) {
			t.Errorf("writing over another's vertex: %v", err)
		}
		must(t, client.Write(t.Context(), 1, graphclient.Mutation{DropEdges: m.PutEdges, DropVertices: []string{"other", "v0000", "v0001", "v0002"}}))
		holds(t, client, graphclient.Mutation{PutVertices: m.PutVertices[:1]})
		if left := d.groovy(t, `g.V('other').hasLabel('theirs').out('likes').id()`); len(left) != 1 {
			t.Errorf("the other's edge leads to %v", left)
		}
	})
}

func TestSigningInShowsNoPassword(t *testing.T) {
	const password = "s3cr3t"
	d := tinkerGraph(t)
	settings, err := d.server.Authentication("me", password)
	must(t, err)
	addr, err := d.server.NewListener(settings)
	must(t, err)
	var log bytes.Buffer
	ctx := zerolog.New(&log).WithContext(t.Context())
	for _, user := range []string{"", "me:" + password + "x@", "you:" + password + "@"} {
		if _, err := gremlindb.Open(ctx, d.at(user+addr)); err == nil || errors.Is(err, fault.ErrPassing) || strings.Contains(err.Error()+log.String(), password) {
			t.Errorf("as %q: %v %s", user, err, &log)
		}
	}
	t.Setenv("GRAPHVER_GRAPH_PASSWORD", password)
	client := openFenced(t, d.at("me@"+addr))
	must(t, client.Write(ctx, 1, ring(3)))
	holds(t, client, ring(3))
}
