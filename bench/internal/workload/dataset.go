package workload

import (
	"fmt"
	"path/filepath"
	"slices"
)

const probeCount = 1000

// Size is the shape of a history.
type Size struct{ Nodes, WeekRows int }

// Edges returns the number of edges in the first load.
func (s Size) Edges() int { return s.Nodes * EdgesPerNode }

// Version is a batch on disk, with what every system must answer once it is applied.
type Version struct {
	Number int
	Dir    string
	Totals Totals
	// Probes are the ids from which reads start. Answers has one entry for each.
	Probes  []string
	Answers map[Read][]string
}

// Generate writes a first load and the weeks after it into dir.
func Generate(dir string, seed uint64, size Size, weeks int) ([]Version, error) {
	g := newGraph(seed, size.Nodes)
	probes, versions := g.probes(probeCount), make([]Version, weeks+1)
	for number := range versions {
		v := Version{Number: number, Dir: filepath.Join(dir, fmt.Sprint("week", number)), Probes: probes, Answers: map[Read][]string{}}
		var b batch
		if number == 0 {
			b = g.whole()
		} else {
			b = g.nextWeek(size.WeekRows)
		}
		if err := b.save(v.Dir); err != nil {
			return nil, err
		}
		v.Totals = g.totals()
		for _, read := range Reads {
			v.Answers[read] = g.answers(read, probes)
		}
		versions[number] = v
	}
	return versions, nil
}

// CheckTotals compares a system's totals with the model's.
func (v Version) CheckTotals(got Totals) error {
	if got != v.Totals {
		return fmt.Errorf("version %d has %+v, not %+v", v.Number, got, v.Totals)
	}
	return nil
}

// CheckAnswers compares a system's answers for the probes with the model's.
func (v Version) CheckAnswers(read Read, got []string) error {
	want := v.Answers[read]
	if slices.Equal(got, want) {
		return nil
	}
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			return fmt.Errorf("%s from %s in version %d gave %q, not %q", read, v.Probes[i], v.Number, got[i], want[i])
		}
	}
	return fmt.Errorf("%s in version %d gave %d answers, not %d", read, v.Number, len(got), len(want))
}

// Sampled returns the version with every nth probe, for a system that is slow to ask.
func (v Version) Sampled(n int) Version {
	thin := func(all []string) (some []string) {
		for chunk := range slices.Chunk(all, n) {
			some = append(some, chunk[0])
		}
		return some
	}
	answers := map[Read][]string{}
	for read, all := range v.Answers {
		answers[read] = thin(all)
	}
	v.Probes, v.Answers = thin(v.Probes), answers
	return v
}
