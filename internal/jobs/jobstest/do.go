package jobstest

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
)

// Do runs a job, which must do just what the model says, and checks every store.
func (d *Deployment) Do(job Job) jobs.Report {
	d.t.Helper()
	d.t.Log(job.name)
	want, before := job.expect(d), d.seen
	report, err := job.run(d.t.Context(), d.Runner(), false)
	if !errors.Is(err, want.err) || want.outcome != "" && report.Outcome != want.outcome || len(report.Warnings) > 0 {
		d.t.Fatalf("got %q, error %v, warnings %q; want %q, error %v", report.Outcome, err, report.Warnings, want.outcome, want.err)
	}
	if !d.follow(want) {
		d.t.Fatalf("the job succeeded, but the table is %s", describe(d.seen))
	}
	if err != nil && d.seen.Revision != before.Revision {
		d.t.Fatalf("a job that was refused changed the table to %s", describe(d.seen))
	}
	if !slices.Equal(report.RolledBack, d.withStatus(want.rollsBack, graph.RolledBack)) {
		d.t.Fatalf("the report has %v rolled back, want %v", report.RolledBack, want.rollsBack)
	}
	if d.Check(); want.tidies {
		d.checkTidy()
	}
	return report
}

// Try runs a job that may fail anywhere. It must take effect whole or not at all.
func (d *Deployment) Try(job Job) (jobs.Report, error) { return d.try(job, nil) }

func (d *Deployment) try(job Job, through *interceptor) (jobs.Report, error) {
	d.t.Helper()
	want := job.expect(d)
	report, err := job.run(d.t.Context(), d.runner(through), false)
	d.t.Logf("%s: %v %q", job.name, err, report.Warnings)
	if tookEffect := d.follow(want); err == nil && !tookEffect {
		d.t.Fatalf("the job succeeded, but the table is %s", describe(d.seen))
	}
	return report, err
}

// rehearse runs a job dry and then in earnest. The first must write to no store,
// and foretell the second.
func (d *Deployment) rehearse(job Job) {
	d.t.Helper()
	foretold, _ := job.run(d.t.Context(), d.runner(&interceptor{around: func(c call) error {
		if c.writes {
			d.t.Errorf("the dry run of %s calls %s", job.name, c.name)
		}
		return c.do()
	}}), true)
	started := d.Clock.Now()
	report := d.Do(job)
	gist := func(r jobs.Report) string {
		return fmt.Sprint(r.Outcome, r.Failed, r.RolledBack, r.Deleted, r.Pruned, r.Trimmed, r.Replayed)
	}
	if waited := d.Clock.Now().After(started); !waited && gist(foretold) != gist(report) {
		d.t.Fatalf("the dry run said %s, and the job did %s", gist(foretold), gist(report))
	}
}

func (d *Deployment) withStatus(versions []graph.Version, status graph.Status) []graph.Version {
	return slices.DeleteFunc(slices.Clone(versions), func(v graph.Version) bool {
		e, _ := d.seen.Entry(v)
		return e.Status != status
	})
}

// follow brings the model up to the table, which may have changed only in ways
// that a job allows. It reports whether the job took effect.
func (d *Deployment) follow(want expectation) (tookEffect bool) {
	d.t.Helper()
	before, oldHead := d.seen, d.Head()
	d.seen = d.Read()
	made := d.adopt(before, want)
	for _, old := range before.Entries {
		if problem := d.judge(before, old, want); problem != "" {
			d.t.Fatalf("version %d %s:\nbefore %s\nafter  %s", old.Version, problem, describe(before), describe(d.seen))
		}
	}
	rolledBack, spared := len(d.withStatus(want.rollsBack, graph.RolledBack)), len(d.withStatus(want.rollsBack, graph.Active))
	if spared > 0 && (rolledBack > 0 || made) {
		d.t.Fatalf("the job took effect in part:\nbefore %s\nafter  %s", describe(before), describe(d.seen))
	}
	if d.Head() > oldHead {
		d.undone = nil
	} else if d.Head() < oldHead && d.undone == nil {
		d.undone = d.versions[oldHead]
	}
	if before.Control.GraphID != d.seen.Control.GraphID {
		d.built = d.Clock.Now()
	}
	for v, pinned := range want.pins {
		if e, _ := d.seen.Entry(v); e.Pinned != pinned {
			return false
		}
	}
	return spared == 0 && made == (want.makes != nil)
}

// adopt gives the version that a job made readable, if any, its model.
func (d *Deployment) adopt(before datastore.Table, want expectation) (made bool) {
	d.t.Helper()
	for _, e := range d.seen.Readable() {
		if old, _ := before.Entry(e.Version); old.Readable() {
			continue
		}
		if made || want.makes == nil || (e.Status == graph.Ready) != (want.outcome == jobs.Held) || d.seen.Entries[len(d.seen.Entries)-1].Version != e.Version {
			d.t.Fatalf("version %d should not have become %s: %s", e.Version, e.Status, describe(d.seen))
		}
		own := &want.makes.steps[want.makes.own]
		own.madeBy = append(slices.Clip(own.madeBy), e.Version)
		d.versions[e.Version], made = want.makes, true
	}
	return made
}

var mayBecome = map[graph.Status][]graph.Status{
	graph.Pending: {graph.Ready, graph.Active, graph.Failed},
	graph.Ready:   {graph.Active, graph.RolledBack},
	graph.Active:  {graph.Deleted, graph.RolledBack},
}

// judge returns what is wrong with what became of an entry.
func (d *Deployment) judge(before datastore.Table, old datastore.Entry, want expectation) (problem string) {
	e, found := d.seen.Entry(old.Version)
	pinned, repinned := want.pins[old.Version]
	switch {
	case !found || e.Summary != old.Summary || e.Parent != old.Parent || !reflect.DeepEqual(e.Steps, old.Steps):
		return "no longer means the same graph"
	case e.Readable() && e.Pinned != old.Pinned && (!repinned || e.Pinned != pinned):
		return "has another pin"
	case e.Status == old.Status:
		return ""
	case !slices.Contains(mayBecome[old.Status], e.Status):
		return "took a status that it cannot come to"
	case e.Status == graph.RolledBack && !slices.Contains(want.rollsBack, e.Version):
		return "was rolled back"
	case e.Status != graph.Deleted:
		return ""
	case old.Pinned && (!repinned || pinned):
		return "was deleted in spite of its pin"
	}
	// Without a spare label, the oldest version makes room for the one being written.
	makesRoom := d.hasLabels() && want.makes != nil && !d.Retention.SpareLabel && d.Retention.Count > 1
	if d.pastRetention(old) || makesRoom && newerActive(before, old) >= d.Retention.Count-1 {
		return ""
	}
	return "was deleted too early"
}

func (d *Deployment) hasGraph() bool { return d.seen.Control.Placement.Graph != datastore.NoGraph }

func (d *Deployment) hasLabels() bool {
	return d.hasGraph() && d.seen.Control.Placement.Layout == "labels"
}

func (d *Deployment) pastRetention(e datastore.Entry) bool {
	young := !d.hasLabels() && d.Clock.Now().Before(e.Published.Add(d.Retention.Age))
	return !young && newerActive(d.seen, e) >= d.Retention.Count
}

func newerActive(table datastore.Table, than datastore.Entry) (n int) {
	for _, e := range table.Entries {
		if e.Status == graph.Active && e.Version > than.Version {
			n++
		}
	}
	return n
}

func describe(table datastore.Table) (text string) {
	for _, e := range table.Entries {
		text += fmt.Sprintf("%d%s:%s ", e.Version, e.Label, e.Status)
	}
	return text
}
