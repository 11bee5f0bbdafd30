package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/systems"
	"github.com/graphver/graphver/bench/internal/workload"
)

// replicaCost returns a replica's start and its memory, with a store that retains the versions.
func (s *session) replicaCost(ctx context.Context, store string, versions []workload.Version) (start, memory float64, err error) {
	var starts, memories []float64
	for range runs {
		r, err := s.engine.Serve(ctx, store, versions[len(versions)-1])
		if err != nil {
			return 0, 0, err
		}
		memory, err := r.Memory(versions)
		if r.Stop(); err != nil {
			return 0, 0, err
		}
		starts, memories = append(starts, r.Started), append(memories, memory)
	}
	return measure.Median(starts), measure.Median(memories), nil
}

func (s *session) bytesAnEdge(subject string, memory float64, size workload.Size) {
	const limit = 64
	each := memory / float64(size.Edges())
	s.target(subject, fmt.Sprintf("at most %d bytes an edge", limit), page.Number(each)+" bytes", each <= limit)
}

func (s *session) replica(ctx context.Context) (string, error) {
	var first cost
	for range runs {
		if err := s.firstLoad(ctx, s.engine, s.history[0], &first); err != nil {
			return "", err
		}
	}
	startOne, memoryOne, err := s.replicaCost(ctx, first.store, s.history[:1])
	if err != nil {
		return "", err
	}
	if _, err := systems.WriteAll(ctx, s.engine, first.store, s.history[1:retained]); err != nil {
		return "", err
	}
	start, memory, err := s.replicaCost(ctx, first.store, s.history[:retained])
	if err != nil {
		return "", err
	}
	s.bytesAnEdge("Replica memory", memory, s.graph)
	s.atMost("Replica memory, three versions", 1.15, "that of one", memory, memoryOne)
	s.faster("Replica start from its image", 20, "the first load", start, first.loads.Median().Wall)
	return page.Table{
		{"Versions held", "Memory", "From launch to the first answer"},
		{"1", page.Bytes(memoryOne), page.Seconds(startOne)},
		{fmt.Sprint(retained), page.Bytes(memory), page.Seconds(start)},
	}.String(), nil
}

// publishing times reads from the launch of an ingest until the replica answers from
// the new version, and at rest before that.
func (s *session) publishing(ctx context.Context) (string, error) {
	store, _, err := s.fill(ctx, s.engine, s.history[:1])
	if err != nil {
		return "", err
	}
	// With the default, most of the window would be the quiet wait for the next poll.
	r, err := s.engine.Serve(ctx, store, s.history[0], "--poll", "5ms")
	if err != nil {
		return "", err
	}
	defer r.Stop()
	// The writer takes turns at the usual priority and at the lowest.
	states := [...]string{"At rest", "While a week is published", "The same, by a writer at idle priority"}
	var medians, tails [len(states)][]float64
	const atRest, besideWriter, besideIdleWriter = 0, 1, 2
	record := func(state int, samples []float64) {
		medians[state], tails[state] = append(medians[state], measure.Median(samples)), append(tails[state], measure.Quantile(samples, 0.99))
	}
	for week := 1; week <= 6*runs; week++ {
		system, state := s.engine, besideWriter
		if week%2 == 0 {
			system.Idle, state = !s.alone, besideIdleWriter
		}
		versions, rested := s.history[week-1:week+1], time.Now().Add(s.pace.Run)
		rest, err := timeReads(r, versions, func(int) bool { return time.Now().After(rested) })
		if err != nil {
			return "", err
		}
		writer, failed := errgroup.WithContext(ctx)
		writer.Go(func() error {
			_, err := system.Write(ctx, store, versions[1])
			return err
		})
		busy, readErr := timeReads(r, versions, func(answered int) bool { return answered == week || failed.Err() != nil })
		if err := writer.Wait(); err != nil || readErr != nil {
			return "", cmp.Or(err, readErr)
		}
		record(atRest, rest)
		record(state, busy)
	}
	table := page.Table{{"One hop over HTTP", "Median", "p99"}}
	for i, name := range states {
		table.Add(name, page.Seconds(measure.Median(medians[i])), page.Seconds(measure.Median(tails[i])))
	}
	s.atMost("Read p99 while a version is published", 2, "that at rest", measure.Median(tails[besideWriter]), measure.Median(tails[atRest]))
	s.atMost("The same, by a writer at idle priority", 2, "that at rest", measure.Median(tails[besideIdleWriter]), measure.Median(tails[atRest]))
	return table.String(), nil
}

func timeReads(r *systems.Replica, versions []workload.Version, done func(answered int) bool) (seconds []float64, err error) {
	for {
		start := time.Now()
		answered, err := r.Ask(len(seconds), versions...)
		if seconds = append(seconds, time.Since(start).Seconds()); err != nil || done(answered) {
			return seconds, err
		}
	}
}
