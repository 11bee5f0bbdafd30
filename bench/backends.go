package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/systems"
	"github.com/graphver/graphver/bench/internal/workload"
	"github.com/graphver/graphver/internal/testkit/services"
)

// backEnd is a kind of graph database in which the layouts are compared.
type backEnd struct {
	name  string
	graph workload.Size
	// sampling thins the probes.
	sampling int
	// create returns the URL of a new, empty database.
	create func() (string, error)
	size   func(ctx context.Context, system systems.Graphver, store string) (float64, error)
	format func(size float64) string
	stop   func()
}

func (s *session) backEnds() []func() (backEnd, error) {
	if s.alone {
		return []func() (backEnd, error){s.inSQLite}
	}
	return []func() (backEnd, error){s.inSQLite, s.inPostgres, s.inGremlinServer}
}

func (s *session) inSQLite() (backEnd, error) {
	return backEnd{
		name: "SQLite", graph: s.sqlLayouts, sampling: 5, format: page.Bytes, stop: func() {},
		create: func() (string, error) { return "sqlite", nil },
		size: func(_ context.Context, _ systems.Graphver, store string) (float64, error) {
			return measure.DiskSize(filepath.Join(store, "graph.db"))
		},
	}, nil
}

func (s *session) inPostgres() (backEnd, error) {
	server, err := services.Postgres()
	if err != nil {
		return backEnd{}, err
	}
	// The settings file keeps no password.
	if err := os.Setenv("PGPASSWORD", services.PostgresPassword); err != nil {
		server.Stop()
		return backEnd{}, err
	}
	size := func(ctx context.Context, system systems.Graphver, _ string) (bytes float64, err error) {
		conn, err := pgx.Connect(ctx, system.Graph)
		if err != nil {
			return 0, err
		}
		defer conn.Close(ctx)
		err = conn.QueryRow(ctx, "SELECT sum(pg_total_relation_size(relid))::float8 FROM pg_stat_user_tables").Scan(&bytes)
		return bytes, err
	}
	return backEnd{name: "PostgreSQL", graph: s.sqlLayouts, sampling: 10, create: server.NewDatabase, size: size, format: page.Bytes, stop: server.Stop}, nil
}

func (s *session) inGremlinServer() (backEnd, error) {
	server, err := startGremlin()
	if err != nil {
		return backEnd{}, err
	}
	create := func() (string, error) {
		source, err := server.NewGraph(services.TinkerGraph)
		return server.URL(source), err
	}
	// TinkerGraph has no files, so its size is the number of vertices and edges.
	size := func(ctx context.Context, system systems.Graphver, store string) (total float64, err error) {
		for _, query := range []string{"g.V().count()", "g.E().count()"} {
			var count float64
			output, _, err := system.Stopwatch.Run(ctx, system.Binary, "query", "--store", store, "--raw", query)
			if err == nil {
				_, err = fmt.Sscan(string(output), &count)
			}
			if err != nil {
				return 0, err
			}
			total += count
		}
		return total, nil
	}
	elements := func(n float64) string { return page.Number(n) + " elements" }
	return backEnd{name: "Gremlin Server", graph: s.serverLayouts, sampling: 25, create: create, size: size, format: elements, stop: server.Stop}, nil
}
