package jobs

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/mirror"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/view"
)

// shownDifferences is how many elements a Problem names.
const shownDifferences = 20

// Verify compares the journal with the version table, and the engine and the
// graph database with the journal, at every readable version. It takes the lease
// only to repair. If problems are left, the error wraps ErrInconsistent and the
// report lists them.
func (r *Runner) Verify(ctx context.Context, repair bool) (Verification, error) {
	var report Verification
	_, err := r.run(ctx, !repair, func(ctx context.Context, w *writer) (err error) {
		report, err = (&verifier{writer: w}).verify(ctx, repair)
		return err
	})
	if err != nil || report.OK {
		return report, err
	}
	advice := `"graphver verify --repair" mends them from the journal`
	if slices.ContainsFunc(report.Problems, func(p Problem) bool { return p.Store == InJournal }) {
		advice = "the journal is the truth, so restore the files named from a backup"
	} else if repair {
		advice = `build a new database with "graphver migrate"`
	}
	return report, fmt.Errorf("%w; %s", ErrInconsistent, advice)
}

type verifier struct {
	*writer
	// truth is built from the journal alone, with no image.
	truth *mirror.Mirror
}

func (v *verifier) verify(ctx context.Context, repair bool) (Verification, error) {
	v.begin(ctx, StageVerify)
	report := Verification{Versions: versionsOf(v.Readable()), Stores: []string{InJournal, InEngine}}
	checks := []func(context.Context, bool) ([]Problem, error){v.checkJournal, v.checkEngine}
	if v.hasGraph() && len(v.Control.Slots) > 0 {
		report.Stores, checks = append(report.Stores, InGraph), append(checks, v.checkGraph)
	}
	for _, check := range checks {
		problems, err := check(ctx, repair)
		if err != nil {
			return Verification{}, err
		}
		report.Problems = append(report.Problems, problems...)
	}
	if !repair && len(report.Problems) > 0 {
		if err := v.excuseRetired(ctx, &report); err != nil {
			return Verification{}, err
		}
	}
	report.OK = !slices.ContainsFunc(report.Problems, func(p Problem) bool { return !p.Repaired })
	return report, nil
}

// excuseRetired drops the problems that a writer at work meanwhile explains: only
// what was readable throughout had to stay as it was.
func (v *verifier) excuseRetired(ctx context.Context, report *Verification) error {
	now, err := v.config.Table.Read(ctx)
	if err != nil || now.Revision == v.Revision {
		return err
	}
	gone := func(version graph.Version) bool {
		before, _ := v.Entry(version)
		after, _ := now.Entry(version)
		return !before.Readable() || !after.Readable()
	}
	report.Versions = slices.DeleteFunc(report.Versions, gone)
	report.Problems = slices.DeleteFunc(report.Problems, func(p Problem) bool { return gone(p.Version) })
	return nil
}

// inconclusive tells an error that says nothing about the data from one that does.
func inconclusive(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || errors.Is(err, fault.ErrPassing) || errors.Is(err, fault.ErrNewerFormat))
}

func journalMismatch(e datastore.Entry) error {
	return fmt.Errorf("%w: the journal gives another graph for version %d than the version table describes", ErrInconsistent, e.Version)
}

// checkJournal builds the truth, and reads the rows that a rerun would replay.
func (v *verifier) checkJournal(ctx context.Context, _ bool) (problems []Problem, err error) {
	needed := v.needed()
	v.truth = mirror.New("", v.config.Journal)
	buildErr := v.truth.Sync(ctx, needed)
	if buildErr != nil && !journalLost(buildErr) && !errors.Is(buildErr, engine.ErrMismatch) {
		return nil, buildErr
	}
	for _, e := range needed {
		if _, built := v.truth.Snapshot(e.Version); !built {
			_, cause := v.config.Journal.Diff(ctx, delta.None, e.Version)
			if cause == nil {
				cause = journalMismatch(e)
			}
			problems = append(problems, Problem{Version: e.Version, Store: InJournal, Error: cause.Error()})
		}
	}
	for _, s := range history(v.Table, headVersion(v.Table)) {
		if !hasRows(s.Entry) || s.in <= v.Control.JournalStart {
			continue
		}
		if _, err := v.config.Journal.Attachment(ctx, s.Version, rowsAttachment); journalLost(err) {
			problems = append(problems, Problem{Version: s.Version, Store: InJournal, Error: err.Error()})
		} else if err != nil {
			return nil, err
		}
	}
	return problems, nil
}

// needed returns the entries of the readable versions and of those that a slot holds.
func (d *draft) needed() []datastore.Entry {
	return slices.DeleteFunc(slices.Clone(d.Entries), func(e datastore.Entry) bool {
		return !e.Readable() && !slices.ContainsFunc(d.Control.Slots, func(s datastore.Slot) bool { return s.Holds == e.Version })
	})
}

func (v *verifier) checkEngine(ctx context.Context, repair bool) ([]Problem, error) {
	problems, err := v.compareEngine(ctx)
	if err != nil || !repair || len(problems) == 0 {
		return problems, err
	}
	if !v.journalIsWhole() {
		return problems, nil // a damaged image is still better than none
	}
	if err := v.config.Mirror.Rebuild(ctx); err != nil {
		return nil, fmt.Errorf("rebuild the engine: %w", err)
	}
	left, err := v.compareEngine(ctx)
	return markRepaired(problems, left), err
}

func (v *verifier) journalIsWhole() bool { return len(v.truth.Versions()) == len(v.needed()) }

// markRepaired returns the problems found before a repair, and those left after it.
func markRepaired(found, left []Problem) []Problem {
	found = slices.DeleteFunc(found, func(p Problem) bool {
		return slices.ContainsFunc(left, func(l Problem) bool { return l.Version == p.Version })
	})
	for i := range found {
		found[i].Repaired = true
	}
	return append(found, left...)
}

func (v *verifier) compareEngine(ctx context.Context) (problems []Problem, err error) {
	syncErr := v.syncEngine(ctx)
	if inconclusive(ctx, syncErr) {
		return nil, syncErr
	}
	for _, e := range v.Readable() {
		p := Problem{Version: e.Version, Store: InEngine}
		got, held := v.config.Mirror.Snapshot(e.Version)
		want, known := v.truth.Snapshot(e.Version)
		if !held {
			p.Error = "it cannot be built"
		} else if damage := got.Verify(); damage != nil {
			p.Error = damage.Error()
		} else if summarize(got) == e.Summary {
			continue
		} else if p.Error = "it does not match the version's checksum"; known {
			p.name(differences(want, got))
		}
		problems = append(problems, p)
	}
	return problems, ctx.Err()
}

// summarize reads the edges through their nodes, as queries do.
func summarize(g view.Graph) (s delta.Summary) {
	var hops []view.Hop
	var inward delta.Checksum
	for node := range g.Nodes() {
		s.Nodes, s.Checksum = s.Nodes+1, s.Checksum+delta.NodeHash(view.Node(g, node))
		hops = g.AppendHops(hops[:0], node, view.Out, nil)
		for _, hop := range hops {
			hash := delta.EdgeHash(view.Edge(g, hop.Edge))
			s.Edges, s.Checksum, inward = s.Edges+1, s.Checksum+hash, inward+hash
		}
		hops = g.AppendHops(hops[:0], node, view.In, nil)
		for _, hop := range hops {
			inward -= delta.EdgeHash(view.Edge(g, hop.Edge))
		}
	}
	s.Checksum += inward // zero if both directions agree
	return s
}

func differences(want, got view.Graph) []stored.Difference {
	return slices.Concat(
		differing("node", want, got, view.Graph.Nodes, view.NodeByID),
		differing("edge", want, got, view.Graph.Edges, view.EdgeByID))
}

func differing[E graph.Element](kind string, want, got view.Graph, all func(view.Graph) iter.Seq[view.Ref], byID func(view.Graph, string) E) (found []stored.Difference) {
	var none E
	for ref := range all(want) {
		switch id := want.ID(ref); byID(got, id) {
		case byID(want, id):
		case none:
			found = append(found, stored.Difference{Kind: kind, ID: id, Problem: "is missing"})
		default:
			found = append(found, stored.Difference{Kind: kind, ID: id, Problem: "differs"})
		}
	}
	for ref := range all(got) {
		if id := got.ID(ref); byID(want, id) == none {
			found = append(found, stored.Difference{Kind: kind, ID: id, Problem: "should not be there"})
		}
	}
	return found
}

func (p *Problem) name(differences []stored.Difference) {
	p.Count, p.Differences = len(differences), differences[:min(len(differences), shownDifferences)]
}
