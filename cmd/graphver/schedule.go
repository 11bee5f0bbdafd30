package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/inbox"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/schedule"
)

// scheduling is the schedule command's flags, and what they are wired to.
type scheduling struct {
	*app
	input                              *input
	inbox, cron, webhookURL, listen    string
	once, requireMarker, pruneDangling bool
	settle, maxWait                    time.Duration

	spec    *schedule.Spec
	webhook *schedule.Webhook
	monitor *schedule.Monitor
}

func (a *app) scheduleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schedule --inbox DIR (--cron SPEC | --once)",
		Short: "Take the batches of an inbox, unattended",
		Long: `Each subfolder or file in the inbox is a batch. They are taken in natural name order
(week2 before week10), one at a time and exactly once. A refused batch stops the
queue, and one that turns up behind the head is reported and not applied.

With --cron the inbox is taken at the start, to catch up, and then at each time.`,
		Example: `  graphver schedule --inbox /srv/inbox --cron "CRON_TZ=UTC 0 3 * * MON" --listen 127.0.0.1:9102
  graphver schedule --inbox s3://bucket/weekly --once --require-success`,
		Args: cobra.NoArgs,
	}
	s, flags := &scheduling{app: a, input: inputFlags(cmd)}, cmd.Flags()
	flags.StringVar(&s.inbox, "inbox", "", "the `folder` or s3:// URL where batches arrive")
	flags.StringVar(&s.cron, "cron", "", "when to take batches: a cron `spec` of five fields, or a word such as @weekly")
	flags.BoolVar(&s.once, "once", false, "take what is there and exit, for system cron and Kubernetes")
	flags.BoolVar(&s.requireMarker, "require-success", false, "take a batch only when it has a _SUCCESS marker")
	flags.DurationVar(&s.settle, "settle", 30*time.Second, "how long the files of a batch with no marker must be unchanged")
	flags.DurationVar(&s.maxWait, "max-wait", 5*time.Minute, "with --once, the longest to wait for files to settle")
	flags.BoolVar(&s.pruneDangling, "prune-dangling", false, "after each batch, publish a version without the nodes that have no edges")
	flags.StringVar(&s.listen, "listen", "", "serve /metrics and /healthz at this `address`")
	flags.StringVar(&s.webhookURL, "webhook", "", "post JSON to this `URL` when a batch is refused or late, or a run fails")
	a.jsonFlag(cmd)
	cmd.RunE = a.withStore(s.run)
	return cmd
}

func (s *scheduling) check() (err error) {
	switch {
	case s.inbox == "":
		return usagef("--inbox is required")
	case s.once == (s.cron != ""):
		return usagef("give either --cron or --once")
	case s.settle < 0:
		return usagef("--settle cannot be negative")
	case s.cron != "":
		s.spec, err = schedule.ParseSpec(s.cron)
	}
	if err == nil && s.webhookURL != "" {
		s.webhook, err = schedule.NewWebhook(s.webhookURL, jobs.SystemClock{})
	}
	if err != nil {
		return usageError{err}
	}
	return s.input.settle()
}

func (s *scheduling) run(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
	ctx := cmd.Context()
	if err := s.check(); err != nil {
		return err
	}
	config, err := s.config(ctx, d)
	if err != nil {
		return err
	}
	if s.listen != "" {
		stop, err := s.serveMonitor(ctx, d)
		if err != nil {
			return err
		}
		defer stop()
	}
	if s.once {
		if o := schedule.New(config).Once(ctx, s.maxWait); o.Err != nil {
			return reportedError{o.Err}
		}
		return nil
	}
	if s.spec.Warning != "" {
		zerolog.Ctx(ctx).Warn().Msg(s.spec.Warning)
	}
	schedule.New(config).Run(ctx, s.spec)
	zerolog.Ctx(ctx).Info().Msg("stopped; the next start goes on from here")
	return nil
}

func (s *scheduling) config(ctx context.Context, d *deploy.Deployment) (schedule.Config, error) {
	box, err := inbox.Open(ctx, s.inbox)
	if err != nil {
		return schedule.Config{}, err
	}
	table, err := d.Table.Read(ctx)
	if err == nil {
		err = d.Remember(table.Control.Placement)
	}
	if err != nil && !errors.Is(err, fault.ErrPassing) {
		return schedule.Config{}, err
	}
	runner := d.Runner("graphver schedule", nil)
	config := schedule.Config{
		Inbox: box, Table: d.Table, RequireMarker: s.requireMarker, Settle: s.settle, Clock: jobs.SystemClock{},
		Reported: func(r jobs.Report) { s.reported(ctx, r) },
		Finished: func(o schedule.Outcome) { s.finished(ctx, o) },
		Ingest: func(ctx context.Context, name string, upload inbox.Upload, unchanged func() error) (jobs.Report, error) {
			if err := s.input.settle(); err != nil {
				return jobs.Report{}, err
			}
			b := s.input.batchOf(d, name, upload.Sources, &progress{})
			defer b.finish(ctx)
			b.Rows = steadyRows{b.Rows, unchanged}
			return runner.Ingest(ctx, b.Batch, jobs.IngestOptions{Inbox: name, Hold: s.input.hold})
		},
	}
	if s.pruneDangling {
		config.PruneDangling = func(ctx context.Context) (jobs.Report, error) {
			return runner.Prune(ctx, jobs.PruneOptions{Dangling: true})
		}
	}
	return config, nil
}

// steadyRows fails if the files changed while they were read, whatever the reading
// made of them.
type steadyRows struct {
	jobs.Rows
	unchanged func() error
}

func (r steadyRows) Each(ctx context.Context, yield func(*ingest.Row) error) error {
	err := r.Rows.Each(ctx, yield)
	return cmp.Or(r.unchanged(), err)
}

func (s *scheduling) serveMonitor(ctx context.Context, d *deploy.Deployment) (stop func(), err error) {
	listener, err := net.Listen("tcp", s.listen)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	s.monitor = schedule.NewMonitor(d.Table)
	server := &http.Server{Handler: s.monitor, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second}
	go func() { _ = server.Serve(listener) }() // it ends by Close
	zerolog.Ctx(ctx).Info().Msgf("metrics and health at http://%s", listener.Addr())
	return func() { _ = server.Close() }, nil
}

func (s *scheduling) reported(ctx context.Context, r jobs.Report) {
	if logWarnings(ctx, r); !s.json {
		s.printReport(r)
	}
	if s.monitor != nil {
		s.monitor.Reported(r)
	}
}

func (s *scheduling) finished(ctx context.Context, o schedule.Outcome) {
	log := zerolog.Ctx(ctx)
	for _, name := range o.Late {
		log.Warn().Msgf("batch %q turned up behind the head and is not applied; ingest it by hand, put its rows in a rerun, or remove it", name)
	}
	switch {
	case s.json:
		_ = s.printJSON(o) // a closed output must not stop the schedule
	case o.State == schedule.Idle && len(o.Taken) == 0:
		s.printf("nothing to do: the inbox has no new batch")
	case o.Err == nil && o.Detail != "":
		s.printf("%s", o.Detail)
	}
	if s.monitor != nil {
		s.monitor.Finished(ctx, o)
	}
	if s.webhook != nil && ctx.Err() == nil {
		s.webhook.Finished(ctx, o)
	}
	if !s.once && o.State != schedule.Waiting {
		log.Err(o.Err).Str("state", string(o.State)).Time("next", s.spec.Next(time.Now())).Msg("run finished")
	}
}
