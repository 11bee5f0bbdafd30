package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/timeline"
)

func (a *app) versionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "versions",
		Short:   "Show the version table",
		Long:    "Changes are shown as +added ~updated -removed.",
		Example: "  graphver versions\n  graphver versions --json | jq '.[] | select(.status == \"ACTIVE\")'",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
			table, err := d.Table.Read(cmd.Context())
			if err != nil {
				return err
			}
			if len(table.Entries) == 0 {
				zerolog.Ctx(cmd.Context()).Warn().Msgf("there are no versions in %s; `graphver ingest` makes the first", a.store)
			}
			if a.json {
				return a.printJSON(timeline.Versions(table))
			}
			return a.printVersions(table)
		}),
	}
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) printVersions(table datastore.Table) error {
	entries := table.Listed()
	if len(entries) == 0 {
		return nil
	}
	labelled := slices.ContainsFunc(entries, func(e datastore.Entry) bool { return e.Label != "" })
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(cells ...string) {
		if !labelled {
			cells = slices.Delete(cells, 1, 2)
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	row("VERSION", "LABEL", "STATUS", "NODES", "EDGES", "NODE CHANGES", "EDGE CHANGES", "BATCH", "STARTED (UTC)", "NOTE")
	head, _ := table.Head()
	for _, e := range entries {
		if e.Version < 0 {
			row(fmt.Sprint(e.Version), e.Label, string(e.Status), "", "", "", "", "", "", "")
			continue
		}
		row(fmt.Sprint(e.Version), cmp.Or(e.Label, "-"), string(e.Status), fmt.Sprint(e.Nodes), fmt.Sprint(e.Edges), tally(e.NodeChanges), tally(e.EdgeChanges),
			oneLine(e.Batch), e.Started.UTC().Format("2006-01-02 15:04"), oneLine(noteOn(e, head.Version)))
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		a.printf("%s", strings.TrimRight(line, " \n"))
	}
	if table.Control.Paused != "" {
		a.printf("The schedule is paused (%s); `graphver resume` starts it again.", table.Control.Paused)
	}
	return nil
}

func noteOn(e datastore.Entry, head graph.Version) string {
	var notes []string
	if e.Status == graph.Active && e.Version == head {
		notes = append(notes, "head")
	}
	if e.Pinned {
		notes = append(notes, "pinned")
	}
	if e.Reason != "" {
		notes = append(notes, e.Reason)
	}
	return strings.Join(notes, ", ")
}
