package balancer

import (
	"errors"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
)

// newPool returns a pool with a clock that the test moves.
func newPool(statuses ...api.Status) (*pool, *time.Time) {
	now := time.Now()
	p := &pool{maxInFlight: 100, log: new(zerolog.Nop()), now: func() time.Time { return now }}
	for _, status := range statuses {
		b := &backend{problem: errUnchecked}
		status.Ready, p.backends = true, append(p.backends, b)
		p.report(b, status, 0, nil)
	}
	return p, &now
}

func TestASlowReplicaWinsItsTrafficBack(t *testing.T) {
	p, now := newPool(api.Status{}, api.Status{})
	// share plays one client for twenty seconds, and returns the part that the first replica answered.
	share := func(first, second time.Duration) float64 {
		requests, latency := map[*backend]float64{}, map[*backend]time.Duration{p.backends[0]: first, p.backends[1]: second}
		for end := now.Add(20 * time.Second); now.Before(end); {
			ticket, _ := p.choose(need{}, nil)
			requests[ticket.backend]++
			*now = now.Add(latency[ticket.backend])
			p.release(ticket, answered)
		}
		return requests[p.backends[0]] / (requests[p.backends[0]] + requests[p.backends[1]])
	}
	if got := share(50*time.Millisecond, time.Millisecond); got > 0.01 {
		t.Errorf("while slow it gets %.3f", got)
	}
	if got := share(time.Millisecond, 2*time.Millisecond); got < 0.7 {
		t.Errorf("once it is the faster it gets %.3f", got)
	}
}

func TestChoosesAmongThoseThatHoldTheVersion(t *testing.T) {
	p, _ := newPool(
		api.Status{Version: 3, Versions: []graph.Version{3}},
		api.Status{Version: 3, Versions: []graph.Version{1, 3}, Stale: true},
		api.Status{Version: 2, Versions: []graph.Version{1, 2}, Queries: 50},
		api.Status{Version: 4, Versions: []graph.Version{4}, Queries: 20, Writable: true},
		api.Status{Version: 4, Versions: []graph.Version{1, 4}, Writable: true},
	)
	p.report(p.backends[4], api.Status{}, 0, errors.New("down"))
	for want, n := range map[int]need{
		0: {},
		2: {Selector: api.Selector{Version: new(graph.Version(1))}},
		3: {Selector: api.Selector{MinVersion: new(graph.Version(4))}},
	} {
		ticket, _ := p.choose(n, nil)
		if p.release(ticket, untimed); ticket.backend != p.backends[want] {
			t.Errorf("want replica %d, and it chose %+v", want, ticket.status)
		}
	}
}

func TestReplicaAddresses(t *testing.T) {
	if backends, err := parseBackends([]string{"a.example:1", "http://a.example:1/"}); err != nil || len(backends) != 1 {
		t.Errorf("one replica spelt twice gives %d, %v", len(backends), err)
	}
	for _, bad := range [][]string{nil, {""}, {"ftp://a.example"}, {"http://user:secret@a.example"}, {"http://a.example?x"}} {
		if _, err := parseBackends(bad); err == nil {
			t.Errorf("%q is accepted", bad)
		}
	}
}
