package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/jobs"
)

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "verify",
		Short:   "Compare the journal, the engine and the graph database",
		Long:    "Every retained version is read from each store, and the elements that differ are named.",
		Example: "  graphver verify\n  graphver verify --repair",
		Args:    cobra.NoArgs,
	}
	repair := cmd.Flags().Bool("repair", false, "mend the engine and the database from the journal")
	a.jsonFlag(cmd)
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
		p := a.newProgress()
		v, err := d.Runner("graphver verify", p.stage).Verify(cmd.Context(), *repair)
		if p.finish(); err != nil && !errors.Is(err, jobs.ErrInconsistent) {
			return err
		}
		if !a.json {
			a.printVerification(v)
		} else if printErr := a.printJSON(v); err == nil {
			return printErr
		}
		if err != nil {
			return reportedError{err}
		}
		return nil
	})
	return cmd
}

func (a *app) printVerification(v jobs.Verification) {
	for _, p := range v.Problems {
		problem := p.Error
		if problem == "" {
			problem = "differs from the journal in " + counted(int64(p.Count), "element")
		}
		if p.Repaired {
			problem += " (repaired)"
		}
		a.printf("version %d, %s: %s", p.Version, p.Store, problem)
		for _, d := range p.Differences {
			a.printf("  %s", d)
		}
	}
	if len(v.Versions) == 0 {
		a.printf("nothing to verify: no version has been published")
	} else if v.OK {
		a.printf("ok: %s, the same in %s", versionList(v.Versions), strings.Join(v.Stores, ", "))
	}
}

func (a *app) pruneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prune",
		Short: "Remove stored data that no retained version needs",
		Long: `Each ingest prunes by itself, so this is for data whose grace has since ended, or
for a prune that was broken off. It works in small chunks and may be interrupted.`,
		Example: "  graphver prune --dry-run\n  graphver prune --dangling\n  graphver prune --journal",
		Args:    cobra.NoArgs,
	}
	var options jobs.PruneOptions
	dryRunFlag(cmd, &options.DryRun)
	cmd.Flags().BoolVar(&options.Dangling, "dangling", false, "publish a version without the nodes that have no edges")
	// Here the bare flag trims, and with a value it names the journal as everywhere else.
	const trim = "true"
	cmd.Flags().VarPF(setter{"URL", func(text string) error {
		if text == trim {
			options.Journal = true
		} else if text != "false" {
			a.settings.Journal = text
		}
		return nil
	}}, "journal", "", "trim the history behind a checkpoint that covers every retained version; --journal=URL names the journal").NoOptDefVal = trim
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if options.Journal && a.settings.Journal == "" && os.Getenv(variableOf("journal")) != trim {
			a.settings.Journal = os.Getenv(variableOf("journal"))
		}
		return a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
			return a.runJob(cmd, d, func(runner *jobs.Runner, _ *progress) (jobs.Report, error) {
				return runner.Prune(cmd.Context(), options)
			})
		})(cmd, args)
	}
	return cmd
}

func (a *app) migrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "migrate --graph URL [--layout LAYOUT] [--state STATE]",
		Short: "Move the retained versions to another database or layout",
		Long: `The retained versions are built in the new database from the journal while readers
go on, then verified, and one write to the version table switches every reader.
The old database is left as it is.`,
		Example: `  graphver migrate --graph postgres://graphver@db.example.com/graph
  graphver migrate --graph sqlite:labels.db --layout labels --state proxy`,
		Args: cobra.NoArgs,
	}
	var options jobs.MigrateOptions
	dryRunFlag(cmd, &options.DryRun)
	cmd.Flags().BoolVar(&options.Overwrite, "overwrite", false, "replace what graphver has stored in the new database")
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		wanted := a.settings
		if wanted.Graph == "" {
			return usagef("--graph names the database to move to; a new layout needs a new database too, such as sqlite:new.db")
		}
		a.settings.Graph, a.settings.Layout, a.settings.State = "", "", ""
		return a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
			to, err := d.Target(cmd.Context(), wanted)
			if err != nil {
				return err
			}
			return a.runJob(cmd, d, func(runner *jobs.Runner, _ *progress) (jobs.Report, error) {
				return runner.Migrate(cmd.Context(), to, options)
			})
		})(cmd, args)
	}
	return cmd
}
