package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/jobs"
)

// versionJob completes a command that runs a job on the version that it is given.
func (a *app) versionJob(cmd *cobra.Command, job func(*jobs.Runner, context.Context, graph.Version) (jobs.Report, error)) *cobra.Command {
	a.jsonFlag(cmd)
	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, args []string) error {
		v, err := parseVersion(args[0])
		if err != nil {
			return err
		}
		return a.runJob(cmd, d, func(runner *jobs.Runner, _ *progress) (jobs.Report, error) { return job(runner, cmd.Context(), v) })
	})
	return cmd
}

// removingJob is versionJob for a job that may retire versions, and so has a dry run.
func (a *app) removingJob(cmd *cobra.Command, job func(*jobs.Runner, context.Context, graph.Version, bool) (jobs.Report, error)) *cobra.Command {
	var dryRun bool
	dryRunFlag(cmd, &dryRun)
	return a.versionJob(cmd, func(runner *jobs.Runner, ctx context.Context, v graph.Version) (jobs.Report, error) {
		return job(runner, ctx, v, dryRun)
	})
}

func (a *app) activateCommand() *cobra.Command {
	return a.removingJob(&cobra.Command{
		Use:     "activate V",
		Short:   "Publish a version that is held as READY",
		Example: "  graphver ingest --hold week5/\n  graphver activate 5",
	}, (*jobs.Runner).Activate)
}

func (a *app) rollbackCommand() *cobra.Command {
	return a.removingJob(&cobra.Command{
		Use:   "rollback V",
		Short: "Make a retained version the head again",
		Long: `One write to the version table makes V the head, whatever the graph's size. Later
versions become ROLLED_BACK, and the schedule pauses until resume or rerun.
Rolling back to the head discards a held version.`,
		Example: "  graphver rollback 3 --dry-run\n  graphver rollback 3",
	}, (*jobs.Runner).Rollback)
}

func (a *app) pinCommand() *cobra.Command {
	return a.versionJob(&cobra.Command{
		Use:     "pin V",
		Short:   "Keep a version past retention",
		Example: "  graphver pin 3",
	}, (*jobs.Runner).Pin)
}

func (a *app) unpinCommand() *cobra.Command {
	return a.removingJob(&cobra.Command{
		Use:     "unpin V",
		Short:   "Let retention apply to a version again",
		Example: "  graphver unpin 3",
	}, (*jobs.Runner).Unpin)
}

func (a *app) resumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "resume",
		Short:   "Let the schedule go on after a rollback",
		Long:    "The schedule then takes the rolled-back batches again, so mend or remove the bad one first.",
		Example: "  graphver resume",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
			return a.runJob(cmd, d, func(runner *jobs.Runner, _ *progress) (jobs.Report, error) { return runner.Resume(cmd.Context()) })
		}),
	}
	a.jsonFlag(cmd)
	return cmd
}
