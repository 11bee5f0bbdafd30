package jobs

import (
	"context"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/stored"
)

func (v *verifier) checkGraph(ctx context.Context, repair bool) (problems []Problem, err error) {
	if v.db, err = v.config.open(ctx, v.Control.Placement); err != nil {
		return nil, err
	}
	if repair {
		if err := v.db.takeOver(ctx, v.fence); err != nil {
			return nil, err
		}
	}
	problems, err = v.compareGraph(ctx)
	stuck := slices.ContainsFunc(v.with(graph.Failed), func(e datastore.Entry) bool { return len(v.writing(e.Version)) > 0 })
	if err != nil || !repair || len(problems) == 0 && !stuck || !v.journalIsWhole() {
		return problems, err
	}
	left, err := v.repairGraph(ctx)
	if err != nil {
		return nil, err
	}
	return markRepaired(problems, left), v.tidy(ctx)
}

// compareGraph also compares the versions that later ones will be written on top
// of, because damage there would come back in those.
func (v *verifier) compareGraph(ctx context.Context) (problems []Problem, err error) {
	held, err := v.db.Held(ctx)
	if err != nil {
		return nil, err
	}
	for _, slot := range v.contents() {
		want, known := v.truth.Snapshot(slot.Version)
		if !known {
			continue
		}
		found, err := v.db.Compare(ctx, slot, want)
		if err != nil {
			return nil, err
		}
		// Which marks must be there is for markProblem to say.
		found = slices.DeleteFunc(found, func(d stored.Difference) bool { return d.Kind == "mark" })
		if len(found) > 0 {
			p := Problem{Version: slot.Version, Store: InGraph, Label: slot.Letter}
			p.name(found)
			problems = append(problems, p)
		}
	}
	if p, found := v.markProblem(held); found {
		p.Error = "it " + p.Error
		problems = append(problems, p)
	}
	return problems, nil
}

// repairGraph mends the database in place, which leaves the sound versions
// readable, or else builds it anew. It returns the problems that are left.
func (v *verifier) repairGraph(ctx context.Context) ([]Problem, error) {
	v.failPending("it was broken off, and then the graph database was repaired")
	if err := v.flush(ctx); err != nil {
		return nil, err
	}
	held, err := v.db.Held(ctx)
	if err != nil {
		return nil, err
	}
	if len(held) > 0 && !v.blank() {
		if err := v.mendInPlace(ctx); err != nil {
			return nil, err
		}
		if left, err := v.compareGraph(ctx); err != nil || len(left) == 0 {
			return nil, err
		}
	}
	// Between these steps the marks are missing, so no writer builds on the database.
	if err := v.db.write.Wipe(ctx); err != nil {
		return nil, err
	}
	v.forgetUnpruned()
	v.planBuild()
	if err := v.commit(ctx); err != nil {
		return nil, err
	}
	if err := v.build(ctx); err != nil {
		return nil, err
	}
	return v.compareGraph(ctx)
}

// mendInPlace also takes every half-written slot back to what it held, with no
// need of the broken version's journal.
func (v *verifier) mendInPlace(ctx context.Context) error {
	v.begin(ctx, StageGraph)
	for i, s := range v.Control.Slots {
		if s.Writing != nil && *s.Writing != delta.None {
			v.Control.Slots[i].Writing = nil
		}
	}
	contents := v.contents()
	keep := slices.Clone(contents)
	_, inUse := v.planSweeps(v.now())
	for _, version := range inUse {
		keep = append(keep, stored.Slot{Version: version})
	}
	for _, slot := range contents {
		want, _ := v.truth.Snapshot(slot.Version)
		if _, err := v.db.write.Repair(ctx, slot, want, keep); err != nil {
			return err
		}
	}
	if _, err := v.db.write.PruneAll(ctx, keep); err != nil {
		return err
	}
	if err := v.markID(ctx); err != nil {
		return err
	}
	return v.commit(ctx)
}
