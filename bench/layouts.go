package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/systems"
	"github.com/graphver/graphver/bench/internal/workload"
)

var retentions = []int{2, 3, 8}

// layoutCost is one row of the comparison.
type layoutCost struct {
	size, week float64
	reads      measure.Latencies
}

func (s *session) layouts(ctx context.Context) (text string, err error) {
	for _, start := range s.backEnds() {
		b, err := start()
		if err != nil {
			return "", err
		}
		table, err := s.compareLayouts(ctx, b)
		if b.stop(); err != nil {
			return "", fmt.Errorf("%s: %w", b.name, err)
		}
		text += fmt.Sprintf("**%s**: %s nodes, %s edges, %s rows a week.\n\n%s\n", b.name,
			page.Number(float64(b.graph.Nodes)), page.Number(float64(b.graph.Edges())), page.Number(float64(b.graph.WeekRows)), table)
	}
	return text, nil
}

func (s *session) compareLayouts(ctx context.Context, b backEnd) (page.Table, error) {
	// The timed weeks come after retention has begun to prune.
	history, err := s.generate(b.graph, slices.Max(retentions)+runs-1)
	if err != nil {
		return nil, err
	}
	copies, err := s.fullCopies(ctx, b, history)
	if err != nil {
		return nil, fmt.Errorf("full copies: %w", err)
	}
	table := readHeading("Retained", "Layout", "Stored", "A week")
	for _, retain := range retentions {
		add := func(name string, c layoutCost) {
			table.Add(latencyRow(c.reads, fmt.Sprint(retain), name, b.format(c.size), page.Seconds(c.week))...)
		}
		for _, layout := range []string{"timeslice", "labels"} {
			for _, state := range []string{"split", "proxy"} {
				c, err := s.layoutCost(ctx, b, history[:retain+runs], "--layout", layout, "--state", state, "--retain", fmt.Sprint(retain))
				if err != nil {
					return nil, fmt.Errorf("%s, %s, %d retained: %w", layout, state, retain, err)
				}
				add(layout+", "+state, c)
			}
		}
		add("a full copy each", layoutCost{float64(retain) * copies.size, copies.week, copies.reads})
	}
	return table, nil
}

// layoutCost writes a history into a new database, and reads its last version.
func (s *session) layoutCost(ctx context.Context, b backEnd, history []workload.Version, flags ...string) (c layoutCost, err error) {
	system := s.engine
	if system.Graph, err = b.create(); err != nil {
		return c, err
	}
	system.Flags = flags
	store, writes, err := s.fill(ctx, system, history)
	if err != nil {
		return c, err
	}
	defer os.RemoveAll(store)
	head := history[len(history)-1]
	if err := system.Check(ctx, store, head); err != nil {
		return c, err
	}
	c.week = writes[max(0, len(writes)-runs):].Median().Wall
	if c.size, err = b.size(ctx, system, store); err != nil {
		return c, err
	}
	client, err := system.Open(ctx, store)
	if err != nil {
		return c, err
	}
	defer client.Close()
	entrant, err := systems.Entrant(ctx, client, head.Sampled(b.sampling))
	if err != nil {
		return c, err
	}
	latencies, err := measure.Pace{Runs: runs, WarmUp: s.pace.WarmUp / 2, Run: s.pace.Run / 4}.Race(entrant)
	if err == nil {
		c.reads = latencies[0]
	}
	return c, err
}

// fullCopies loads each of the last versions whole into a database of its own,
// and returns the median cost of one.
func (s *session) fullCopies(ctx context.Context, b backEnd, history []workload.Version) (layoutCost, error) {
	source := s.engine
	source.Flags = []string{"--retain", fmt.Sprint(runs)}
	store, _, err := s.fill(ctx, source, history)
	if err != nil {
		return layoutCost{}, err
	}
	var sizes, loads []float64
	var last layoutCost
	for _, v := range history[len(history)-runs:] {
		exported, _, err := source.Stopwatch.Run(ctx, source.Binary, "export", "--store", store, "--version", fmt.Sprint(v.Number))
		v.Number, v.Dir = 0, filepath.Join(store, "whole.jsonl")
		if err == nil {
			err = os.WriteFile(v.Dir, exported, 0o666)
		}
		if err == nil {
			last, err = s.layoutCost(ctx, b, []workload.Version{v})
		}
		if err != nil {
			return last, err
		}
		sizes, loads = append(sizes, last.size), append(loads, last.week)
	}
	return layoutCost{measure.Median(sizes), measure.Median(loads), last.reads}, nil
}
