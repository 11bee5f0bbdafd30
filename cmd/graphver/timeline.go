package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/export"
	"github.com/graphver/graphver/internal/timeline"
)

// diffSummary is the JSON of diff.
type diffSummary struct {
	From        graph.Version `json:"from"`
	To          graph.Version `json:"to"`
	NodeChanges delta.Counts  `json:"nodeChanges"`
	EdgeChanges delta.Counts  `json:"edgeChanges"`
}

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "diff V W",
		Short:   "Show what changes from one version to another",
		Long:    "It reads the journal, so it also compares versions that are retired or rolled back.",
		Example: "  graphver diff 1 2\n  graphver diff 2 1 --rows | graphver ingest --name undo-week2 -",
		Args:    cobra.ExactArgs(2),
	}
	rows := cmd.Flags().Bool("rows", false, "print the changes as JSON Lines rows that ingest accepts")
	a.jsonFlag(cmd)
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, args []string) error {
		from, fromErr := parseVersion(args[0])
		to, toErr := parseVersion(args[1])
		if err := cmp.Or(fromErr, toErr); err != nil {
			return err
		}
		table, err := d.Table.Read(cmd.Context())
		if err != nil {
			return err
		}
		change, err := timeline.Diff(cmd.Context(), table, d.Journal, from, to)
		switch {
		case err != nil:
			return err
		case *rows:
			return export.Delta(a.stdout, change)
		case a.json:
			return a.printJSON(diffSummary{from, to, change.Nodes.Counts(), change.Edges.Counts()})
		}
		a.printf("version %d to version %d\nnodes: %s\nedges: %s", from, to, inWords(change.Nodes.Counts()), inWords(change.Edges.Counts()))
		return nil
	})
	return cmd
}

func inWords(c delta.Counts) string {
	return fmt.Sprintf("%d added, %d updated, %d removed", c.Added, c.Updated, c.Removed)
}

func (a *app) historyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history ID",
		Short:   "Show what happened to a node or an edge",
		Long:    "An edge that was given no id has the id FROM|LABEL|TO.",
		Example: "  graphver history Bob\n  graphver history 'Alice|edge|Bob' --json",
		Args:    cobra.ExactArgs(1),
		RunE: a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, args []string) error {
			table, err := d.Table.Read(cmd.Context())
			if err != nil {
				return err
			}
			history, err := timeline.HistoryOf(cmd.Context(), table, d.Journal, args[0])
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(history)
			}
			printEvents(a, history.Node)
			printEvents(a, history.Edge)
			if len(history.Node)+len(history.Edge) == 0 {
				a.printf("no version from %d on changes a node or an edge with the id %q", history.Since, history.ID)
			} else if history.Since > 0 {
				a.printf("The journal was trimmed: it has nothing before version %d.", history.Since)
			}
			return nil
		}),
	}
	a.jsonFlag(cmd)
	return cmd
}

func printEvents[E interface {
	graph.Element
	AppendJSON([]byte) []byte
}](a *app, events []timeline.Event[E]) {
	for _, e := range events {
		shown := e.After
		if e.Op == graph.Removed {
			shown = e.Before
		}
		a.printf("version %d (%s, %q): %s %s", e.Version, e.Status, e.Batch, e.Op, shown.AppendJSON(nil))
	}
}
