package jobstest

import (
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/testkit/model"
)

const day = 24 * time.Hour

// Histories runs seeded random jobs under random settings. Some are rehearsed by
// a dry run and some die at a random call. A failure's log lists the jobs so far.
func (s Suite) Histories(t *testing.T) {
	s.EachLayout(t, func(t *testing.T, layout Layout) {
		for i := range max(s.Seeds, 1) {
			seed := uint64(i*(len(Layouts)+1) + slices.Index(Layouts, layout) + 1)
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { s.Deploy(t, layout, seed).wander(max(s.Steps, 10)) })
		}
	})
}

func (d *Deployment) wander(steps int) {
	d.drawRetention()
	d.Retention.Grace = time.Duration(d.random.IntN(2)) * 2 * day
	if d.oneIn(3) {
		d.Image = d.t.TempDir()
	}
	for range steps {
		d.Clock.Pass(time.Duration(1+d.random.IntN(36)) * time.Hour)
		if d.oneIn(25) {
			d.drawRetention()
		}
		switch job := d.drawJob(); {
		case d.oneIn(6):
			var writes atomic.Int32
			fatal := 2 + d.random.Int32N(14)
			if _, _ = d.breakAt(job, diesHalfway, func(c call) bool { return c.writes && writes.Add(1) == fatal }); d.oneIn(2) {
				d.Do(job)
			}
		case d.oneIn(4) && !job.noDryRun:
			d.rehearse(job)
		default:
			d.Do(job)
		}
		if d.oneIn(8) {
			d.Verify()
		}
	}
	d.Clock.Pass(2 * day)
	d.Do(Prune(jobs.PruneOptions{Journal: true}))
	d.Verify()
}

func (d *Deployment) oneIn(n int) bool { return d.random.IntN(n) == 0 }

func (d *Deployment) drawRetention() {
	d.Retention.Count, d.Retention.SpareLabel = 1+d.random.IntN(4), d.oneIn(3)
	if d.Retention.Age = 0; d.oneIn(3) {
		d.Retention.Age = 5 * day
	}
	d.t.Logf("%+v", d.Retention)
}

func (d *Deployment) drawJob() Job {
	readable := d.seen.Readable()
	if len(readable) == 0 {
		return Ingest(d.NextBatch(), d.oneIn(5))
	}
	some, newest := readable[d.random.IntN(len(readable))].Version, readable[len(readable)-1]
	if newest.Status == graph.Ready && d.oneIn(2) {
		return Activate(newest.Version)
	}
	switch roll := d.random.IntN(40); {
	case roll < 14:
		b := d.NextBatch()
		b.Upsert = d.oneIn(2)
		return Ingest(b, d.oneIn(8))
	case roll < 17:
		return Ingest(d.drawSnapshot(), d.oneIn(8))
	case roll < 18:
		return Ingest(d.batch(d.Model(some), d.random.Next(d.Model(some))), false) // may not fit
	case roll < 24 && d.Head() != delta.None:
		return d.drawRerun()
	case roll < 28:
		return Rollback(some - graph.Version(d.random.IntN(4)/3))
	case roll < 31:
		return Pin(some)
	case roll < 34:
		return Unpin(readable[0].Version)
	case roll < 38:
		return Prune(jobs.PruneOptions{Dangling: d.oneIn(2), Journal: d.oneIn(3)})
	default:
		return Migrate(d.drawPlacement())
	}
}

func (d *Deployment) drawSnapshot() *Batch {
	whole := d.Model(d.Head())
	if len(whole.Nodes) == 0 || !d.oneIn(4) {
		whole = d.random.Next(whole)
	}
	b := d.batch(model.New(), whole)
	b.Full = true
	return b
}

func (d *Deployment) drawRerun() Job {
	steps := d.versions[d.Head()].steps
	if d.undone != nil && d.oneIn(2) {
		steps = d.undone.steps
	}
	own := max(0, len(steps)-1-d.random.IntN(5))
	before, _ := replay(steps[:own])
	after, _ := replay(steps[:own+1])
	b := d.batch(before, d.random.Next(after)) // the later batches may no longer fit
	if madeBy := steps[own].madeBy; d.oneIn(2) {
		b = d.Correction(madeBy[len(madeBy)-1])
	} else if d.oneIn(4) {
		b = d.drawSnapshot()
	}
	return Rerun(steps[own].madeBy[d.random.IntN(len(steps[own].madeBy))], b, d.oneIn(6))
}

// drawPlacement leaves the suite's database for any layout, and comes back in its own.
func (d *Deployment) drawPlacement() datastore.Placement {
	if d.seen.Control.Placement != d.Placement {
		return d.Placement
	}
	layouts := append(slices.Clone(Layouts), NoGraph)
	return layouts[d.random.IntN(len(layouts))].In(OtherGraph)
}
