//go:build integration

package gremlindb_test

import (
	"context"
	"os"
	"sync"
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/testkit/services"
)

// Each server starts when a test first needs it, and serves all of them.
var (
	started []interface{ Stop() }

	gremlinServer = once(func() (*services.GremlinServer, error) { return services.Gremlin(services.QuickJVM...) })
	janusServer   = once(func() (*services.GremlinServer, error) { return services.JanusGraph(services.QuickJVM...) })
	motoServer    = once(services.Moto)
)

func once[Server interface{ Stop() }](start func() (Server, error)) func(testing.TB) Server {
	get := sync.OnceValues(func() (Server, error) {
		server, err := start()
		if err == nil {
			started = append(started, server)
		}
		return server, err
	})
	return func(t testing.TB) Server {
		server, err := get()
		must(t, err)
		return server
	}
}

func TestMain(m *testing.M) {
	code := m.Run()
	for _, server := range started {
		server.Stop()
	}
	os.Exit(code)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// database is one graph of a server.
type database struct {
	server *services.GremlinServer
	source string
}

func newDatabase(t testing.TB, server *services.GremlinServer, graph services.Graph) database {
	source, err := server.NewGraph(graph)
	must(t, err)
	return database{server, source}
}

func tinkerGraph(t testing.TB) database {
	return newDatabase(t, gremlinServer(t), services.TinkerGraph)
}
func janusGraph(t testing.TB) database { return newDatabase(t, janusServer(t), services.JanusInMemory) }

func eachServer(t *testing.T, test func(t *testing.T, create func(testing.TB) database)) {
	t.Run("TinkerGraph", func(t *testing.T) { test(t, tinkerGraph) })
	t.Run("JanusGraph", func(t *testing.T) { test(t, janusGraph) })
}

func (d database) url() string { return d.server.URL(d.source) }

// at returns the URL of the graph behind a proxy or another listener.
func (d database) at(addr string) string { return "ws://" + addr + "?retry=1m&source=" + d.source }

// groovy runs a script as a user of the database would.
func (d database) groovy(t testing.TB, script string) []graphson.Value {
	t.Helper()
	results, err := d.server.Submit(d.source, transport.Request{Script: script})
	must(t, err)
	return results
}

func open(t testing.TB, url string) graphclient.Client {
	t.Helper()
	client, err := gremlindb.Open(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { must(t, client.Close()) })
	return client
}

// openFenced returns the writer with fence 1.
func openFenced(t testing.TB, url string) graphclient.Client {
	t.Helper()
	client := open(t, url)
	must(t, client.Fence(t.Context(), 1))
	return client
}

func opener(url string) func(context.Context) (graphclient.Client, error) {
	return func(ctx context.Context) (graphclient.Client, error) { return gremlindb.Open(ctx, url) }
}
