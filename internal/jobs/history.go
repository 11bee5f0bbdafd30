package jobs

import (
	"fmt"
	"iter"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// step is one batch in a version's history.
type step struct {
	// Entry is that of the version that first applied the batch, which has its rows.
	datastore.Entry
	// in is the ancestor that applies it. The two differ once a rerun has replayed it.
	in graph.Version
}

// history returns the batches that lead from nothing to a version, in order.
func history(t datastore.Table, v graph.Version) []step {
	var steps []step
	for _, e := range t.Ancestry(v) {
		if len(e.Steps) == 0 {
			steps = append(steps, step{e, e.Version})
		}
		for _, origin := range e.Steps {
			first, _ := t.Entry(origin)
			steps = append(steps, step{first, e.Version})
		}
	}
	return steps
}

// headVersion returns delta.None before the first version.
func headVersion(t datastore.Table) graph.Version {
	if head, ok := t.Head(); ok {
		return head.Version
	}
	return delta.None
}

func commonAncestor(t datastore.Table, a, b graph.Version) graph.Version {
	for a != b {
		e, found := t.Entry(max(a, b))
		if !found {
			return delta.None
		}
		a, b = min(a, b), e.Parent
	}
	return a
}

// Inbox says which inbox batches are done. It follows from the head's history,
// so it moves with the very commit that publishes a version or rolls it back.
type Inbox struct {
	// Last is the batch that was last taken from the inbox, or empty.
	Last string
	// Done has the version that stands for each batch that was taken. One that a
	// rerun replaced is done; one that was rolled back is not.
	Done map[string]graph.Version
	// Applied is Done by Entry.Batch, and so has the batches ingested by hand too.
	Applied map[string]graph.Version
}

// ReadInbox returns the state of the inbox at a revision of the table.
func ReadInbox(t datastore.Table) Inbox {
	inbox := Inbox{Done: map[string]graph.Version{}, Applied: map[string]graph.Version{}}
	for _, s := range history(t, headVersion(t)) {
		for origin := range replaced(t, s.Entry) {
			inbox.Applied[origin.Batch] = s.in
		}
		for _, name := range s.Inbox {
			inbox.Last, inbox.Done[name] = name, s.in
		}
	}
	return inbox
}

// maxInboxNames bounds an entry, however many batches in a row change nothing.
const maxInboxNames = 256

// passInbox records an inbox batch that made no version, on the last batch of the
// head's history. The first name stays, because it may be that batch's own.
func (d *draft) passInbox(name string) {
	steps := history(d.Table, headVersion(d.Table))
	e := steps[len(steps)-1].Entry
	if e.Inbox = append(slices.Clone(e.Inbox), name); len(e.Inbox) > maxInboxNames {
		e.Inbox = slices.Delete(e.Inbox, 1, 2)
	}
	d.put(e)
}

// replaced yields an entry, the one whose batch it replaced, and so on.
func replaced(t datastore.Table, e datastore.Entry) iter.Seq[datastore.Entry] {
	return func(yield func(datastore.Entry) bool) {
		for e := e; yield(e) && e.Replaces != nil; {
			e, _ = t.Entry(*e.Replaces)
		}
	}
}

// rerunPlan is what a rerun applies, starting from the graph of parent.
type rerunPlan struct {
	parent graph.Version
	steps  []step
	// target is the index of the step that the corrected batch replaces.
	target int
	// inHead is false if the steps were rolled back.
	inHead bool
}

// planRerun finds the batch that made v in the head's history, or else in the
// newest history that was rolled back to the head.
func planRerun(t datastore.Table, v graph.Version) (rerunPlan, error) {
	e, found := t.Entry(v)
	if !found || !written(e) {
		_, err := t.Resolve(&v)
		return rerunPlan{}, err
	}
	head := headVersion(t)
	tips := []graph.Version{head}
	for _, tip := range slices.Backward(t.Entries) {
		undone := tip.Status == graph.RolledBack && (!tip.Published.IsZero() || tip.Version == v)
		if undone && tip.Version >= v && commonAncestor(t, head, tip.Version) == head {
			tips = append(tips, tip.Version)
		}
	}
	for _, tip := range tips {
		plan, found := planAlong(t, history(t, tip), v)
		if !found {
			continue
		}
		if start := t.Control.JournalStart; start > 0 && plan.parent < start {
			return plan, fmt.Errorf("what came before version %d is %w, because the journal was trimmed up to version %d; ingest a correcting batch instead", v, datastore.ErrRetired, start)
		}
		plan.inHead = tip == head
		return plan, nil
	}
	return rerunPlan{}, fmt.Errorf("version %d is %s and %w, and the head, version %d, does not lead to it; ingest the corrected files, or rerun a version of the head's history",
		v, e.Status, datastore.ErrRetired, head)
}

func planAlong(t datastore.Table, steps []step, v graph.Version) (rerunPlan, bool) {
	for target, s := range steps {
		for origin := range replaced(t, s.Entry) {
			if origin.Version == v {
				first := slices.IndexFunc(steps, func(other step) bool { return other.in == s.in })
				in, _ := t.Entry(s.in)
				return rerunPlan{parent: in.Parent, steps: steps[first:], target: target - first}, true
			}
		}
	}
	return rerunPlan{}, false
}
