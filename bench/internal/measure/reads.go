package measure

import (
	"time"

	"github.com/graphver/graphver/bench/internal/workload"
)

// Reader answers one read from one node, by appending its results.
type Reader func(dst []string, read workload.Read, id string) ([]string, error)

// Entrant is a reader, and the version that it reads.
type Entrant struct {
	Read    Reader
	Version workload.Version
}

// Latencies has the seconds that each kind of read takes.
type Latencies map[workload.Read]float64

// Pace says how reads are timed: in Runs runs of length Run, after WarmUp.
type Pace struct {
	Runs        int
	WarmUp, Run time.Duration
}

// Check compares every answer with the model's.
func (e Entrant) Check() error {
	for _, read := range workload.Reads {
		answers := make([]string, len(e.Version.Probes))
		for i, id := range e.Version.Probes {
			results, err := e.Read(nil, read, id)
			if err != nil {
				return err
			}
			answers[i] = workload.Answer(results)
		}
		if err := e.Version.CheckAnswers(read, answers); err != nil {
			return err
		}
	}
	return nil
}

// Race checks the entrants, and returns their median latencies. They take turns,
// so that a change in the machine's speed falls on all.
func (p Pace) Race(entrants ...Entrant) ([]Latencies, error) {
	latencies := make([]Latencies, len(entrants))
	for i, e := range entrants {
		if err := e.Check(); err != nil {
			return nil, err
		}
		latencies[i] = Latencies{}
	}
	for _, read := range workload.Reads {
		samples := make([][]float64, len(entrants))
		for run, length := 0, p.WarmUp; run <= p.Runs; run, length = run+1, p.Run {
			for i, e := range entrants {
				mean, err := e.mean(read, length)
				if err != nil {
					return nil, err
				}
				samples[i] = append(samples[i], mean)
			}
		}
		for i := range entrants {
			latencies[i][read] = Median(samples[i][1:])
		}
	}
	return latencies, nil
}

func (e Entrant) mean(read workload.Read, length time.Duration) (seconds float64, err error) {
	// A look at the clock is not free beside a read in memory.
	const readsPerLook = 10
	var results []string
	for start, done := time.Now(), 1; ; done++ {
		if results, err = e.Read(results[:0], read, e.Version.Probes[done%len(e.Version.Probes)]); err != nil {
			return 0, err
		}
		if done%readsPerLook == 0 {
			if taken := time.Since(start); taken >= length {
				return taken.Seconds() / float64(done), nil
			}
		}
	}
}
