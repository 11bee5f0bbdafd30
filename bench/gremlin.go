package main

import (
	"context"
	"time"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/tinker"
	"github.com/graphver/graphver/bench/internal/workload"
	"github.com/graphver/graphver/internal/testkit/services"
)

const rowsPerRequest = 2000

func startGremlin() (*services.GremlinServer, error) {
	return services.Gremlin("-Xms3g", "-Xmx8g", "-XX:+UseParallelGC")
}

// newGraph connects to a new, empty graph.
func newGraph(ctx context.Context, server *services.GremlinServer, kind services.Graph) (*tinker.Conn, error) {
	source, err := server.NewGraph(kind)
	if err != nil {
		return nil, err
	}
	return tinker.Dial(ctx, server.Addr(), source)
}

// writePlain loads the first version in batches, writes the others with so many rows a
// request, and checks the last. It returns each version's seconds.
func writePlain(conn *tinker.Conn, history []workload.Version, rows int) ([]float64, error) {
	seconds := make([]float64, len(history))
	for i, v := range history {
		var err error
		if i == 0 {
			seconds[i], err = conn.Write(v, rowsPerRequest)
		} else {
			seconds[i], err = conn.Write(v, rows)
		}
		if err != nil {
			return nil, err
		}
	}
	return seconds, conn.Check(history[len(history)-1])
}

func (s *session) gremlinWrites(ctx context.Context) (string, error) {
	if s.alone {
		return "This needs Gremlin Server.\n", nil
	}
	history, err := s.generate(s.server, runs+1)
	if err != nil {
		return "", err
	}
	server, err := startGremlin()
	if err != nil {
		return "", err
	}
	defer server.Stop()

	system := s.engine
	system.Graph = server.URL("g")
	store, ours, err := s.fill(ctx, system, history[:runs+1])
	if err == nil {
		err = system.Check(ctx, store, history[runs])
	}
	if err != nil {
		return "", err
	}
	week := ours[1:].Median().Wall
	table := page.Table{{"Writer", "First load, one run", "A week"}, {"graphver", page.Seconds(ours[0].Wall), page.Seconds(week)}}
	system.Graph += "&batch=1&writers=1"
	single, err := system.Write(ctx, store, history[runs+1])
	if err != nil {
		return "", err
	}
	table.Add("graphver, one element a request, one run", "", page.Seconds(single.Wall))
	s.faster("A week into Gremlin Server", 10, "graphver with one element a request", week, single.Wall)
	history = history[:runs+1]
	for _, rows := range []int{rowsPerRequest, 1} {
		conn, err := newGraph(ctx, server, services.TinkerGraph)
		if err != nil {
			return "", err
		}
		defer conn.Close()
		seconds, err := writePlain(conn, history, rows)
		if err != nil {
			return "", err
		}
		theirs := measure.Median(seconds[1:])
		if rows > 1 {
			table.Add("A Groovy script, "+page.Number(float64(rows))+" rows a request", page.Seconds(seconds[0]), page.Seconds(theirs))
			continue
		}
		table.Add("The same script, one request per element", "", page.Seconds(theirs))
		s.faster("A week into Gremlin Server", 10, "the script with one request per element", week, theirs)
	}
	return table.String(), nil
}

func (s *session) wire(ctx context.Context) (string, error) {
	history, head := s.history[:retained], s.history[retained-1]
	store, _, err := s.fill(ctx, s.engine, history)
	if err != nil {
		return "", err
	}
	r, err := s.engine.Serve(ctx, store, head)
	if err != nil {
		return "", err
	}
	defer r.Stop()
	replica, err := tinker.Dial(ctx, r.Addr, "g")
	if err != nil {
		return "", err
	}
	defer replica.Close()
	names, pace := []string{"graphver, script", "graphver, bytecode"}, s.pace
	entrants := bothForms(replica, tinker.Plain(), head)
	if !s.alone {
		server, err := startGremlin()
		if err != nil {
			return "", err
		}
		defer server.Stop()
		// TinkerGraph reads fastest without transactions.
		peer, err := newGraph(ctx, server, services.PlainTinkerGraph)
		if err != nil {
			return "", err
		}
		defer peer.Close()
		if _, err := writePlain(peer, history, rowsPerRequest); err != nil {
			return "", err
		}
		names = append(names, "Gremlin Server, script", "Gremlin Server, bytecode")
		entrants = append(entrants, bothForms(peer, tinker.Stamped(head.Number), head)...)
		// Java reaches its speed only after many thousands of requests.
		pace.WarmUp = 2 * time.Second
		if _, err := pace.Race(entrants[2:]...); err != nil {
			return "", err
		}
	}
	latencies, err := s.pace.Race(entrants...)
	if err != nil {
		return "", err
	}
	table := readHeading("Requests a second")
	for i, l := range latencies {
		table.Add(eachRead(func(read workload.Read) string { return page.Number(1 / l[read]) }, names[i])...)
	}
	for _, read := range workload.Reads {
		if !s.alone {
			s.faster(readTitles[read]+", over the wire", 3, "Gremlin Server", best(read, latencies[:2]), best(read, latencies[2:]))
		}
	}
	return table.String(), nil
}

func bothForms(conn *tinker.Conn, queries tinker.Queries, v workload.Version) []measure.Entrant {
	return []measure.Entrant{{Read: conn.ByScript(queries), Version: v}, {Read: conn.ByBytecode(queries), Version: v}}
}
