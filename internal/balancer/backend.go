package balancer

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/graphver/graphver/internal/api"
)

const (
	// latencyWeight is the share of the newest answer in a replica's latency.
	latencyWeight = 0.2
	// forgetting is how fast an idle replica's latency fades. A slow replica thus
	// gets a request now and then, and wins its traffic back once it is well.
	forgetting = time.Second
	// leastLatency keeps load in the score of a replica that has yet to answer.
	leastLatency = 20 * time.Microsecond
	// refusalPenalty is the latency that a refusal for overload counts as.
	refusalPenalty = 100 * time.Millisecond
)

// backend is what the balancer knows of one replica. The pool's lock guards all
// but the URL.
type backend struct {
	url string

	status  api.Status
	problem error // why it is down, or nil
	// up ends when the replica goes down, which recalls the requests that wait on it.
	up     context.Context
	goDown context.CancelFunc

	inFlight  int
	otherLoad int // queries that reach it from elsewhere
	latency   time.Duration
	answered  time.Time
	requests  int64
	failures  int64
}

// fitness ranks replicas before latency and load do. Lower is better.
type fitness int

const (
	fit         fitness = iota
	mustCatchUp         // it will, when it is asked
	stale
	down // tried last, in case the health check is wrong
	unwritable
)

func (b *backend) fitness(need need, floor api.Position) fitness {
	switch s := b.status; {
	case b.problem != nil || !s.Ready:
		return down
	case need.writes && !s.Writable:
		return unwritable
	case s.Stale:
		return stale
	case need.Version != nil && *need.Version != s.Version && !slices.Contains(s.Versions, *need.Version),
		need.MinVersion != nil && s.Version < *need.MinVersion,
		!api.Position{Revision: s.Revision, Head: s.Version}.Covers(floor):
		return mustCatchUp
	default:
		return fit
	}
}

// expectedWait estimates, in seconds, when one more request would be answered.
func (b *backend) expectedWait(now time.Time) float64 {
	latency := b.latency.Seconds()
	if b.inFlight == 0 {
		latency *= math.Exp(-now.Sub(b.answered).Seconds() / forgetting.Seconds())
	}
	return max(latency, leastLatency.Seconds()) * float64(1+b.inFlight+b.otherLoad)
}

// learn folds in one answer's time. After a silence the old figure counts for less.
func (b *backend) learn(took time.Duration, now time.Time) {
	kept := (1 - latencyWeight) * math.Exp(-now.Sub(b.answered).Seconds()/forgetting.Seconds())
	b.latency = time.Duration(kept*float64(b.latency) + (1-kept)*float64(took))
	b.answered = now
}

// setProblem reports whether the replica went up or down.
func (b *backend) setProblem(problem error) (changed bool) {
	changed, b.problem = (problem == nil) != (b.problem == nil), problem
	switch {
	case changed && problem == nil:
		b.up, b.goDown = context.WithCancel(context.Background())
	case changed:
		b.goDown()
	}
	return changed
}
