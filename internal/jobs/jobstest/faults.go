package jobstest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
)

// scenario prepares a deployment, and returns the job to break.
type scenario struct {
	name    string
	prepare func(*Deployment) Job
}

// With two versions retained, three weeks are enough to retire, reuse and prune.
var scenarios = []scenario{
	{"first load", func(d *Deployment) Job { return Ingest(d.NextBatch(), false) }},
	{"ingest", func(d *Deployment) Job {
		d.Weeks(2)
		return Ingest(d.NextBatch(), false)
	}},
	{"ingest after a broken one", func(d *Deployment) Job {
		d.Weeks(2)
		d.Break(Ingest(d.NextBatch(), false))
		return Ingest(d.NextBatch(), false)
	}},
	{"rollback", func(d *Deployment) Job {
		d.Retention.SpareLabel = true
		d.Weeks(2)
		d.Break(Ingest(d.NextBatch(), false))
		return Rollback(0)
	}},
	{"rerun", func(d *Deployment) Job {
		d.Weeks(3)
		return Rerun(1, d.Correction(1), false)
	}},
	{"prune", func(d *Deployment) Job {
		d.Retention.Grace = time.Hour
		d.Weeks(1)
		d.Do(Pin(0))
		d.Weeks(2)
		d.Do(Unpin(0))
		d.Clock.Pass(time.Hour)
		d.Retention = jobs.Retention{Count: 1}
		return Prune(jobs.PruneOptions{Journal: true})
	}},
	{"migrate", func(d *Deployment) Job {
		into := d.Placement
		d.Placement = NoGraph.In("")
		d.Weeks(2)
		return Migrate(into)
	}},
}

var errInjected = errors.New("an injected fault")

// Break runs a job that dies in the middle of its first write to the database,
// or without a database at its second commit.
func (d *Deployment) Break(job Job) {
	d.t.Helper()
	var commits atomic.Int32
	_, err := d.breakAt(job, diesHalfway, func(c call) bool {
		return c.doHalf != nil || c.name == "table.Commit" && commits.Add(1) == 2 && !d.hasGraph()
	})
	if !errors.Is(err, errInjected) {
		d.t.Fatalf("%s was to break, and ended with %v", job.name, err)
	}
}

// failure is a way in which a call goes wrong.
type failure string

const (
	refused     failure = "refused"           // the call has no effect
	replyLost   failure = "reply lost"        // it has its effect
	dies        failure = "dies after"        // so it does, and no later call gets through
	diesHalfway failure = "dies in the midst" // it has a part of its effect
)

// breakAt runs a job in which the first call that is picked fails.
func (d *Deployment) breakAt(job Job, how failure, pick func(call) bool) (struck bool, err error) {
	d.t.Helper()
	var fired atomic.Bool
	through := &interceptor{around: func(c call) error {
		if fired.Load() && (how == dies || how == diesHalfway) {
			return errInjected
		}
		if !pick(c) || fired.Swap(true) {
			return c.do()
		}
		switch {
		case how == replyLost || how == dies:
			return errors.Join(c.do(), errInjected)
		case how == diesHalfway && c.doHalf != nil:
			return errors.Join(c.doHalf(), errInjected)
		}
		return errInjected
	}}
	_, err = d.try(job, through)
	d.must(through.dropLease(d.t.Context()), "let the lease run out")
	d.Check()
	return fired.Load(), err
}

// site is a job's nth call of a kind. Calls of different kinds overlap, so that
// is the only order that holds from one run to the next.
type site struct {
	name           string
	nth            int32
	writes, halves bool
}

func (s site) String() string { return fmt.Sprint(s.name, " ", s.nth) }

func (s site) picker() func(call) bool {
	var seen atomic.Int32
	return func(c call) bool { return c.name == s.name && seen.Add(1) == s.nth }
}

// trial runs a subtest on a deployment that has been prepared for the job.
type trial func(name string, test func(*Deployment, Job))

// eachSite visits every store call of every scenario.
func (s Suite) eachSite(t *testing.T, visit func(site, trial)) {
	sampler, tried := rand.New(rand.NewPCG(1, 2)), 0
	s.EachLayout(t, func(t *testing.T, layout Layout) {
		for seed, sc := range scenarios {
			if layout == NoGraph && sc.name == "migrate" {
				continue
			}
			run := func(s Suite, name string, test func(*Deployment, Job)) {
				t.Run(sc.name+"/"+name, func(t *testing.T) {
					d := s.Deploy(t, layout, uint64(seed))
					d.Retention.Count = 2
					test(d, sc.prepare(d))
				})
			}
			var sites []site
			// A job makes the same calls on any stores, so they are listed in memory.
			run(Suite{}, "unbroken", func(d *Deployment, job Job) { sites = d.sitesOf(job) })
			for _, at := range sites {
				visit(at, func(name string, test func(*Deployment, Job)) {
					if !t.Failed() && sampler.IntN(max(s.Sample, 1)) == 0 {
						tried++
						run(s, at.String()+"/"+name, test)
					}
				})
			}
		}
	})
	if t.Logf("%d cases tried", tried); tried == 0 {
		t.Error("the sample is empty")
	}
}

func (d *Deployment) sitesOf(job Job) (sites []site) {
	var mu sync.Mutex
	counts := map[string]int32{}
	_, err := d.try(job, &interceptor{around: func(c call) error {
		mu.Lock()
		counts[c.name]++
		sites = append(sites, site{c.name, counts[c.name], c.writes, c.doHalf != nil})
		mu.Unlock()
		return c.do()
	}})
	d.must(err, "%s", job.name)
	d.Check()
	return sites
}

// Faults fails each store call of each job in turn, and goes on with the same
// job or with another batch. Every readable version must equal the model
// throughout, and in the end no trace may be left.
func (s Suite) Faults(t *testing.T) {
	s.eachSite(t, func(at site, try trial) {
		failures := []failure{refused}
		if at.writes {
			failures = append(failures, replyLost, dies)
		}
		if at.halves {
			failures = append(failures, diesHalfway)
		}
		for _, how := range failures {
			for _, same := range []bool{true, false} {
				try(fmt.Sprintf("%s/same job %t", how, same), func(d *Deployment, job Job) { d.recover(job, at, how, same) })
			}
		}
	})
}

func (d *Deployment) recover(job Job, at site, how failure, same bool) {
	before := d.seen
	if struck, _ := d.breakAt(job, how, at.picker()); !struck {
		d.t.Fatal("the job did not get to that call")
	}
	if same {
		entered := slices.ContainsFunc(d.seen.Entries, func(e datastore.Entry) bool {
			_, known := before.Entry(e.Version)
			return e.Status == graph.Pending && !known
		})
		if report := d.Do(job); report.Continued != entered {
			d.t.Fatalf("the same job must take up its own version, and no other: %s", describe(d.seen))
		}
	}
	d.Weeks(1)
	d.Verify()
}
