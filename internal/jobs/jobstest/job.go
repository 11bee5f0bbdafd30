package jobstest

import (
	"context"
	"fmt"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
)

// Job is a command, with the model of what it does.
type Job struct {
	name   string
	run    func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error)
	expect func(*Deployment) expectation
	// noDryRun is for a command that removes nothing, and so has none.
	noDryRun bool
}

// expectation is what a job must do to the deployment as it now is.
type expectation struct {
	err error
	// outcome is not checked if it is empty.
	outcome jobs.Outcome
	// makes is the version that the job writes, if any.
	makes *version
	// pins says what becomes of a version's pin.
	pins map[graph.Version]bool
	// rollsBack lists the versions that become ROLLED_BACK.
	rollsBack []graph.Version
	// tidies means that afterwards nothing is left for a prune to do.
	tidies bool
}

func (d *Deployment) held() (*version, bool) {
	i := slices.IndexFunc(d.seen.Entries, func(e datastore.Entry) bool { return e.Status == graph.Ready })
	if i < 0 {
		return nil, false
	}
	return d.versions[d.seen.Entries[i].Version], true
}

// making is the expectation of a job that publishes a history.
func (d *Deployment) making(steps []step, own int, hold bool) expectation {
	if held, found := d.held(); found && hold && held.steps[held.own].batch == steps[own].batch {
		return expectation{outcome: jobs.Held}
	} else if found {
		return expectation{err: jobs.ErrHeld}
	}
	g, fits := replay(steps)
	if !fits {
		return expectation{err: jobs.ErrRefused}
	}
	made := &version{g, steps, own}
	if hold {
		return expectation{outcome: jobs.Held, makes: made, tidies: true}
	}
	return expectation{outcome: jobs.Published, makes: made, rollsBack: d.superseded(made), tidies: true}
}

// superseded returns the ACTIVE versions that have the step which a version replaces.
func (d *Deployment) superseded(by *version) (versions []graph.Version) {
	for _, e := range d.seen.Entries {
		if e.Status == graph.Active && len(d.versions[e.Version].steps) > by.own {
			versions = append(versions, e.Version)
		}
	}
	return versions
}

// Ingest is the job that publishes or holds a batch.
func Ingest(b *Batch, hold bool) Job {
	return Job{name: fmt.Sprintf("ingest %s (full: %t, hold: %t)", b.Name, b.Full, hold),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Ingest(ctx, b.ForJobs(), jobs.IngestOptions{DryRun: dryRun, Hold: hold})
		},
		expect: func(d *Deployment) expectation {
			head := d.versions[d.Head()]
			if !b.Full && slices.ContainsFunc(head.steps, func(s step) bool { return s.batch == b }) {
				return expectation{outcome: jobs.Skipped}
			}
			want := d.making(append(slices.Clip(head.steps), step{batch: b}), len(head.steps), hold)
			if b.Full && want.makes != nil && len(head.steps) > 0 && head.graph.Equal(want.makes.graph) == nil {
				return expectation{outcome: jobs.Unchanged, tidies: true}
			}
			return want
		}}
}

// Rerun is the job that replaces the batch of a version, which is in the head's
// history or in the one that was last rolled back.
func Rerun(v graph.Version, b *Batch, hold bool) Job {
	return Job{name: fmt.Sprintf("rerun %d %s (hold: %t)", v, b.Name, hold),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Rerun(ctx, v, b.ForJobs(), jobs.RerunOptions{DryRun: dryRun, Hold: hold})
		},
		expect: func(d *Deployment) expectation {
			steps := slices.Clone(d.versions[d.Head()].steps)
			if placeOf(steps, v) < 0 {
				steps = slices.Clone(d.undone.steps)
			}
			own := placeOf(steps, v)
			if start := d.seen.Control.JournalStart; start > 0 && len(d.versions[start].steps) > own {
				return expectation{err: datastore.ErrRetired}
			}
			if steps[own].batch == b {
				return expectation{outcome: jobs.Skipped}
			}
			steps[own].batch = b
			return d.making(steps, own, hold)
		}}
}

// Rollback is the job that makes a version the head.
func Rollback(v graph.Version) Job {
	return Job{name: fmt.Sprint("rollback ", v),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Rollback(ctx, v, dryRun)
		},
		expect: onReadable(v, func(d *Deployment, target datastore.Entry) expectation {
			if _, hasHead := d.seen.Head(); hasHead && target.Status == graph.Ready {
				return expectation{err: jobs.ErrHeld}
			}
			want := expectation{outcome: jobs.Unchanged}
			for _, e := range d.seen.Readable() {
				if e.Version > v || e.Status == graph.Ready {
					want.outcome, want.rollsBack = jobs.RolledBack, append(want.rollsBack, e.Version)
				}
			}
			return want
		})}
}

// Activate is the job that publishes a held version.
func Activate(v graph.Version) Job {
	return Job{name: fmt.Sprint("activate ", v),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Activate(ctx, v, dryRun)
		},
		expect: onReadable(v, func(d *Deployment, e datastore.Entry) expectation {
			if e.Status == graph.Active {
				return expectation{outcome: jobs.Unchanged}
			}
			return expectation{outcome: jobs.Published, rollsBack: d.superseded(d.versions[v]), tidies: true}
		})}
}

// Pin is the job that keeps a version past retention.
func Pin(v graph.Version) Job {
	return Job{name: fmt.Sprint("pin ", v), noDryRun: true,
		run: func(ctx context.Context, r *jobs.Runner, _ bool) (jobs.Report, error) { return r.Pin(ctx, v) },
		expect: onReadable(v, func(*Deployment, datastore.Entry) expectation {
			return expectation{pins: map[graph.Version]bool{v: true}}
		})}
}

// Unpin undoes Pin.
func Unpin(v graph.Version) Job {
	return Job{name: fmt.Sprint("unpin ", v),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Unpin(ctx, v, dryRun)
		},
		expect: func(*Deployment) expectation { return expectation{pins: map[graph.Version]bool{v: false}} }}
}

func onReadable(v graph.Version, expect func(*Deployment, datastore.Entry) expectation) func(*Deployment) expectation {
	return func(d *Deployment) expectation {
		if e, _ := d.seen.Entry(v); e.Readable() {
			return expect(d, e)
		}
		return expectation{err: datastore.ErrNotReadable}
	}
}

// Prune is the job that removes what no readable version needs.
func Prune(options jobs.PruneOptions) Job {
	return Job{name: fmt.Sprintf("prune %+v", options),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Prune(ctx, jobs.PruneOptions{DryRun: dryRun, Dangling: options.Dangling, Journal: options.Journal})
		},
		expect: func(d *Deployment) expectation {
			head := d.versions[d.Head()]
			want := d.making(append(slices.Clip(head.steps), step{}), len(head.steps), false)
			if !options.Dangling || want.makes != nil && len(want.makes.graph.Nodes) == len(head.graph.Nodes) {
				return expectation{tidies: true}
			}
			return want
		}}
}

// Migrate is the job that moves to another placement, over whatever is there.
func Migrate(to datastore.Placement) Job {
	return Job{name: fmt.Sprintf("migrate %+v", to),
		run: func(ctx context.Context, r *jobs.Runner, dryRun bool) (jobs.Report, error) {
			return r.Migrate(ctx, to, jobs.MigrateOptions{DryRun: dryRun, Overwrite: true})
		},
		expect: func(d *Deployment) expectation {
			switch {
			case len(d.seen.Readable()) == 0:
				return expectation{err: datastore.ErrNotReadable}
			case d.seen.Control.Placement == to:
				return expectation{outcome: jobs.Unchanged}
			}
			return expectation{outcome: jobs.Migrated, tidies: true}
		}}
}
