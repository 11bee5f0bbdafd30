package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/jobs"
)

// runJob shows a job's progress, and then its report.
func (a *app) runJob(cmd *cobra.Command, d *deploy.Deployment, job func(*jobs.Runner, *progress) (jobs.Report, error)) error {
	p := a.newProgress()
	report, err := job(d.Runner("graphver "+cmd.Name(), p.stage), p)
	if p.finish(); err != nil {
		return err
	}
	logWarnings(cmd.Context(), report)
	if a.json {
		return a.printJSON(report)
	}
	a.printReport(report)
	return nil
}

func logWarnings(ctx context.Context, r jobs.Report) {
	log := zerolog.Ctx(ctx)
	for _, warning := range r.Warnings {
		log.Warn().Msg(warning)
	}
	for _, fault := range r.Faults {
		log.Warn().Msgf("left out: %s", fault.Error())
	}
	for _, check := range r.Checks {
		if !check.Passed {
			log.Warn().Msgf("let through by --force: %s", check)
		}
	}
}

// printReport writes what a job did on one line, and then what to do next, if anything.
func (a *app) printReport(r jobs.Report) {
	parts := []string{headline(r)}
	if r.Rejected > 0 {
		parts = append(parts, counted(r.Rejected, "bad row")+" left out")
	}
	if len(r.Replayed) > 0 {
		parts = append(parts, fmt.Sprintf("replayed %q", r.Replayed))
	}
	for _, change := range []struct {
		versions []graph.Version
		became   string
	}{{r.Failed, "FAILED"}, {r.RolledBack, "ROLLED_BACK"}, {r.Deleted, "retired"}} {
		if len(change.versions) > 0 {
			parts = append(parts, versionList(change.versions)+" "+change.became)
		}
	}
	if r.Outcome == jobs.Unchanged && len(r.Waiting) > 0 {
		parts = append(parts, "the data of "+versionList(r.Waiting)+" stays for now")
	}
	if r.Trimmed != nil {
		parts = append(parts, fmt.Sprintf("the journal starts at version %d, without %s", r.Trimmed.Checkpoint, counted(int64(len(r.Trimmed.Versions)), "earlier change")))
	}
	line := strings.Join(parts, "; ")
	if r.DryRun {
		a.printf("dry run, nothing changed. It would say: %s", line)
		for _, check := range r.Checks {
			a.printf("  %s", check)
		}
		return
	}
	a.printf("%s", line)
	if next := nextStep(r); next != "" {
		a.printf("%s", next)
	}
}

func headline(r jobs.Report) string {
	switch r.Outcome {
	case jobs.Resumed:
		return "the schedule is running again"
	case jobs.Pruned:
		return prunedLine(r)
	}
	if r.Entry == nil {
		return "nothing to do: no version has been published"
	}
	version := fmt.Sprintf("version %d", r.Version)
	if r.Label != "" {
		version += " (label " + r.Label + ")"
	}
	size := counted(r.Nodes, "node") + ", " + counted(r.Edges, "edge")
	changes := fmt.Sprintf("from %q: %s (%s), %s (%s)", r.Batch, counted(r.Nodes, "node"), tally(r.NodeChanges), counted(r.Edges, "edge"), tally(r.EdgeChanges))
	switch r.Outcome {
	case jobs.Published:
		return fmt.Sprintf("published %s %s", version, changes)
	case jobs.Held:
		return fmt.Sprintf("holding %s as READY %s", version, changes)
	case jobs.Skipped:
		return fmt.Sprintf("skipped: this batch is already in %s; --again applies it once more", version)
	case jobs.RolledBack:
		return fmt.Sprintf("rolled back: %s is the head, with %s", version, size)
	case jobs.Pinned:
		return fmt.Sprintf("pinned %s: it stays readable until `graphver unpin %d`", version, r.Version)
	case jobs.Unpinned:
		return "unpinned " + version
	case jobs.Migrated:
		return fmt.Sprintf("migrated: the retained versions are in their new place, and the head is %s", version)
	default:
		return fmt.Sprintf("nothing to do: %s is unchanged, with %s", version, size)
	}
}

func prunedLine(r jobs.Report) string {
	line := "nothing to prune"
	if len(r.Pruned) > 0 {
		line = "pruned the data of " + versionList(r.Pruned)
	}
	if len(r.Waiting) > 0 {
		line += "; that of " + versionList(r.Waiting) + " stays for now"
	}
	return line
}

func nextStep(r jobs.Report) string {
	switch {
	case r.Outcome == jobs.Held:
		return fmt.Sprintf("Check it with `graphver query --version %d`. `graphver activate %[1]d` publishes it, and rolling back to the head discards it.", r.Version)
	case r.Outcome == jobs.RolledBack && r.Paused != "" && len(r.RolledBack) > 0:
		return fmt.Sprintf("The schedule is paused. Replace the bad batch with `graphver rerun %d PATH`, or mend the inbox and run `graphver resume`.", r.RolledBack[0])
	case r.Paused != "":
		return "The schedule is paused; `graphver resume` starts it again."
	case r.Outcome == jobs.Migrated:
		return "Point services that query the database directly at the new one. The old one is untouched: drop it when they have moved."
	default:
		return ""
	}
}
