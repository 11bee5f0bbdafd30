package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/page"
	"github.com/graphver/graphver/bench/internal/systems"
	"github.com/graphver/graphver/bench/internal/workload"
)

// cost is what a history cost one system.
type cost struct {
	loads, weeks measure.Runs
	disk         float64 // after the first load
	store        string
}

// costs has a cost for each system's name.
type costs map[string]*cost

func (c costs) load(s systems.System) measure.Usage { return c[s.Name()].loads.Median() }
func (c costs) week(s systems.System) measure.Usage { return c[s.Name()].weeks.Median() }

// compareWrites makes each system's first loads and then its weeks, taking turns,
// and checks the first version and the last.
func (s *session) compareWrites(ctx context.Context, all []systems.System, history []workload.Version, loads func(systems.System) int) (costs, error) {
	c := costs{}
	for _, system := range all {
		c[system.Name()] = new(cost)
	}
	for run := range runs {
		for _, system := range all {
			if run < loads(system) {
				if err := s.firstLoad(ctx, system, history[0], c[system.Name()]); err != nil {
					return nil, fmt.Errorf("%s: %w", system.Name(), err)
				}
			}
		}
	}
	for _, v := range history[1 : runs+1] {
		for _, system := range all {
			if err := s.week(ctx, system, v, c[system.Name()]); err != nil {
				return nil, fmt.Errorf("%s: %w", system.Name(), err)
			}
		}
	}
	return c, nil
}

func (s *session) firstLoad(ctx context.Context, system systems.System, v workload.Version, c *cost) error {
	if err := os.RemoveAll(c.store); err != nil {
		return err
	}
	store, load, err := s.fill(ctx, system, []workload.Version{v})
	if err != nil {
		return err
	}
	if c.store, c.loads = store, append(c.loads, load...); len(c.loads) > 1 {
		return nil
	}
	if c.disk, err = measure.DiskSize(store); err != nil {
		return err
	}
	return system.Check(ctx, store, v)
}

func (s *session) week(ctx context.Context, system systems.System, v workload.Version, c *cost) error {
	if system.Name() == s.plain.Name() {
		return nil
	}
	if err := measure.Settle(ctx); err != nil {
		return err
	}
	week, err := system.Write(ctx, c.store, v)
	if c.weeks = append(c.weeks, week); err != nil || v.Number < runs {
		return err
	}
	return system.Check(ctx, c.store, v)
}

func (c costs) table(all []systems.System) string {
	table := page.Table{{"System", "First load", "Peak memory", "On disk", "A week", "Peak memory"}}
	timeOf := func(u measure.Usage) string {
		if u.Work < u.Wall {
			return fmt.Sprintf("%s (%s)", page.Seconds(u.Wall), page.Seconds(u.Work))
		}
		return page.Seconds(u.Wall)
	}
	for _, system := range all {
		load, week, weekPeak := c.load(system), "", ""
		if len(c[system.Name()].weeks) > 0 {
			week, weekPeak = timeOf(c.week(system)), page.Bytes(c.week(system).Peak)
		}
		table.Add(system.Name(), timeOf(load), page.Bytes(load.Peak), page.Bytes(c[system.Name()].disk), week, weekPeak)
	}
	return table.String()
}

func everyRun(systems.System) int { return runs }

func (s *session) writes(ctx context.Context) (string, error) {
	all := s.beside(s.duckDB, s.ladybug, s.raphtory, s.plain)
	c, err := s.compareWrites(ctx, all, s.history, everyRun)
	if err != nil {
		return "", err
	}
	if !s.alone {
		s.faster("First load, `--graph none`", 1, "Ladybug", c.load(s.engine).Wall, c.load(s.ladybug).Wall)
		s.atMost("First load, `--graph none`", 1.5, "DuckDB's time", c.load(s.engine).Wall, c.load(s.duckDB).Wall)
		s.faster("A week, `--graph none`", 1, "DuckDB", c.week(s.engine).Wall, c.week(s.duckDB).Wall)
		s.atMost("First load into SQLite", 3, "the plain insert's time", c.load(s.sqlite).Wall, c.load(s.plain).Wall)
		s.atMost("A week into SQLite", 0.5, "Ladybug's time", c.week(s.sqlite).Wall, c.week(s.ladybug).Wall)
	}
	return c.table(all), nil
}

// tenfold measures graphver on the plain graph again, so that both sides of each
// ratio come from the same minutes.
func (s *session) tenfold(ctx context.Context) (string, error) {
	size := workload.Size{Nodes: 10 * s.graph.Nodes, WeekRows: s.graph.WeekRows}
	history, err := s.generate(size, runs)
	if err != nil {
		return "", err
	}
	// Five of each of the slower loads would take longer than the rest of the benchmark.
	loads := func(system systems.System) int {
		if system.Name() == s.engine.Name() {
			return runs
		}
		return 1
	}
	all := s.beside(s.duckDB, s.ladybug)
	large, err := s.compareWrites(ctx, all, history, loads)
	if err != nil {
		return "", err
	}
	small, err := s.compareWrites(ctx, s.beside(), s.history, loads)
	if err != nil {
		return "", err
	}
	const memoryLimit = 3e9
	load := large.load(s.engine)
	s.atMost("First load of the tenfold graph, `--graph none`", 12, "the time", load.Wall, small.load(s.engine).Wall)
	s.target("First load of the tenfold graph, `--graph none`", "under "+page.Bytes(memoryLimit), page.Bytes(load.Peak), load.Peak < memoryLimit)
	s.atMost("A week on the tenfold graph, `--graph none`", 2, "the time", large.week(s.engine).Wall, small.week(s.engine).Wall)
	s.atMost("A week on the tenfold graph, into SQLite", 2, "the time", large.week(s.sqlite).Wall, small.week(s.sqlite).Wall)

	_, memory, err := s.replicaCost(ctx, large[s.engine.Name()].store, history[len(history)-retained:])
	if err != nil {
		return "", err
	}
	s.bytesAnEdge("Replica memory, tenfold graph", memory, size)
	return large.table(all), nil
}

func (s *session) fiftyWeeks(ctx context.Context) (string, error) {
	table := page.Table{{"System", "Week 1", fmt.Sprint("Week ", lateWeek), "Weeks run", "Their mean", "The slowest"}}
	for _, system := range []systems.Graphver{s.engine, s.sqlite} {
		early, _, err := s.fill(ctx, system, s.history[:1])
		if err != nil {
			return "", err
		}
		late, err := s.copyOf(ctx, early)
		if err != nil {
			return "", err
		}
		weeks, err := systems.WriteAll(ctx, system, late, s.history[1:lateWeek])
		if err != nil {
			return "", err
		}
		var first, last measure.Runs
		for range runs {
			if err := s.weekOnCopy(ctx, system, early, s.history[1], &first); err != nil {
				return "", err
			}
			if err := s.weekOnCopy(ctx, system, late, s.history[lateWeek], &last); err != nil {
				return "", err
			}
		}
		if system.Graph == systems.NoGraph {
			further, err := systems.WriteAll(ctx, system, late, s.history[lateWeek:])
			if err != nil {
				return "", err
			}
			weeks = append(weeks, further...)
		}
		var mean, slowest float64
		for _, u := range weeks {
			mean, slowest = mean+u.Wall/float64(len(weeks)), max(slowest, u.Wall)
		}
		table.Add(system.Name(), page.Seconds(first.Median().Wall), page.Seconds(last.Median().Wall), fmt.Sprint(len(weeks)), page.Seconds(mean), page.Seconds(slowest))
		s.atMost(fmt.Sprintf("Week %d, %s", lateWeek, system.Where), 1.5, "week 1's time", last.Median().Wall, first.Median().Wall)
	}
	return table.String(), nil
}

// weekOnCopy adds a run of a week that leaves the store as it is, and checks the first.
func (s *session) weekOnCopy(ctx context.Context, system systems.System, store string, v workload.Version, to *measure.Runs) error {
	store, err := s.copyOf(ctx, store)
	if err != nil {
		return err
	}
	defer os.RemoveAll(filepath.Dir(store))
	u, err := system.Write(ctx, store, v)
	if *to = append(*to, u); err != nil || len(*to) > 1 {
		return err
	}
	return system.Check(ctx, store, v)
}

func (s *session) copyOf(ctx context.Context, store string) (string, error) {
	parent, err := s.scratch()
	if err != nil {
		return "", err
	}
	if err := os.CopyFS(filepath.Join(parent, "copy"), os.DirFS(store)); err != nil {
		return "", err
	}
	return filepath.Join(parent, "copy"), measure.Settle(ctx)
}
