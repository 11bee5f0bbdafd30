package main

import (
	"context"
	"math"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/systems"
	"github.com/graphver/graphver/bench/internal/workload"
)

var readTitles = map[workload.Read]string{workload.Lookup: "Node look-up", workload.OneHop: "One hop", workload.TwoHops: "Two-hop count"}

// eachRead returns a row's first cells, and then one for each kind of read.
func eachRead(cell func(workload.Read) string, first ...string) []string {
	for _, read := range workload.Reads {
		first = append(first, cell(read))
	}
	return first
}

func readHeading(first ...string) page.Table {
	return page.Table{eachRead(func(read workload.Read) string { return readTitles[read] }, first...)}
}

func latencyRow(l measure.Latencies, first ...string) []string {
	return eachRead(func(read workload.Read) string { return page.Seconds(l[read]) }, first...)
}

func best(read workload.Read, all []measure.Latencies) float64 {
	least := math.Inf(1)
	for _, l := range all {
		least = min(least, l[read])
	}
	return least
}

// raceVersions times reads of the versions through the Go client.
func (s *session) raceVersions(ctx context.Context, system systems.Graphver, pace measure.Pace, versions ...workload.Version) ([]measure.Latencies, error) {
	store, _, err := s.fill(ctx, system, s.history[:retained])
	if err != nil {
		return nil, err
	}
	c, err := system.Open(ctx, store)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	entrants := make([]measure.Entrant, len(versions))
	for i, v := range versions {
		if entrants[i], err = systems.Entrant(ctx, c, v); err != nil {
			return nil, err
		}
	}
	return pace.Race(entrants...)
}

func (s *session) reads(ctx context.Context) (string, error) {
	head, oldest := s.history[retained-1], s.history[0]
	// A difference of a tenth is within the noise of five long runs, but not of many short ones.
	pace := measure.Pace{Runs: 5 * s.pace.Runs, WarmUp: s.pace.WarmUp, Run: s.pace.Run / 5}
	table, ours := readHeading("System"), map[string]measure.Latencies{}
	for _, system := range []systems.Graphver{s.engine, s.sqlite} {
		both, err := s.raceVersions(ctx, system, pace, head, oldest)
		if err != nil {
			return "", err
		}
		name := "graphver, from the engine"
		if system.Graph != systems.NoGraph {
			name = "graphver, from SQLite"
		}
		table.Add(latencyRow(both[0], name)...)
		table.Add(latencyRow(both[1], name+", oldest version")...)
		worst := 0.0
		for _, read := range workload.Reads {
			worst = max(worst, both[1][read]/both[0][read])
		}
		ours[system.Name()] = both[0]
		s.atMost("Reading the oldest version"+name[len("graphver"):], 1.1, "the head's time", worst, 1)
	}
	var theirs []measure.Latencies
	for _, peer := range s.peers(s.duckDB, s.ladybug, s.raphtory) {
		store, _, err := s.fill(ctx, peer, s.history[:retained])
		if err != nil {
			return "", err
		}
		l, err := peer.Reads(ctx, store, head, s.pace)
		if err != nil {
			return "", err
		}
		theirs = append(theirs, l)
		table.Add(latencyRow(l, peer.Name())...)
	}
	for _, read := range workload.Reads {
		if !s.alone {
			s.faster(readTitles[read]+", in process", 1, "the best peer", ours[s.engine.Name()][read], best(read, theirs))
		}
	}
	return table.String(), nil
}
