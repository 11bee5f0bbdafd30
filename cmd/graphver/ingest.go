package main

import (
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/jobs"
)

func (a *app) ingestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ingest PATH...",
		Short: "Publish files as the next version",
		Long: `All the files and folders given are one batch. Readers see all of it or none.
A path may be an s3:// URL, or - for standard input.

The first ingest remembers the store's settings. After a crash, run the same
command again.`,
		Example: `  graphver ingest week0/
  graphver ingest --layout labels --state proxy --retain 3 week0/
  graphver ingest --full --edge-key from,to,label snapshot/
  graphver ingest --dry-run --json week1/`,
		Args: cobra.MinimumNArgs(1),
	}
	var options jobs.IngestOptions
	in := inputFlags(cmd)
	name := nameFlag(cmd)
	dryRunFlag(cmd, &options.DryRun)
	cmd.Flags().BoolVar(&options.Again, "again", false, "apply a batch although one with its name and content is in the head")
	a.jsonFlag(cmd)
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, paths []string) error {
		options.Hold = in.hold
		return a.publish(cmd, d, in, *name, paths, options.DryRun, func(runner *jobs.Runner, b jobs.Batch) (jobs.Report, error) {
			return runner.Ingest(cmd.Context(), b, options)
		})
	})
	return cmd
}

func (a *app) rerunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rerun V PATH...",
		Short: "Replace the batch that made a version, and replay the later ones",
		Long: `The corrected files take the place of the batch that made V, the later batches
are applied over them, and the outcome is published as one new version. If a later
row no longer fits, it is named and nothing changes.`,
		Example: `  graphver rerun 4 week4-corrected/ --dry-run
  graphver rerun 4 week4-corrected/`,
		Args: cobra.MinimumNArgs(2),
	}
	var options jobs.RerunOptions
	in := inputFlags(cmd)
	name := nameFlag(cmd)
	dryRunFlag(cmd, &options.DryRun)
	a.jsonFlag(cmd)
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, args []string) error {
		v, err := parseVersion(args[0])
		if err != nil {
			return err
		}
		options.Hold = in.hold
		return a.publish(cmd, d, in, *name, args[1:], options.DryRun, func(runner *jobs.Runner, b jobs.Batch) (jobs.Report, error) {
			return runner.Rerun(cmd.Context(), v, b, options)
		})
	})
	return cmd
}

func nameFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("name", "", "the batch's `name` (default after its paths)")
}
