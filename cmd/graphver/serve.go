package main

import (
	"context"
	"fmt"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/view"
)

// serving is the flags of a replica.
type serving struct {
	*listening
	limits    server.Limits
	poll      time.Duration
	viewsFile string
}

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a replica: queries, the change feed and the console",
		Long: `A replica holds the retained versions in memory and follows the version table. It needs
no graph database to read. It prints its URL, shows the console there, and describes its
routes at /openapi.yaml. SIGTERM lets the requests under way finish.`,
		Example: `  graphver serve
  graphver serve --listen :8182 --read-token-file read.token --tls-cert cert.pem --tls-key key.pem`,
		Args: cobra.NoArgs,
	}
	s := &serving{listening: listenFlags(cmd, "127.0.0.1:8182"), limits: server.DefaultLimits(), poll: 250 * time.Millisecond}
	flags, limits := cmd.Flags(), &s.limits
	flags.BoolVar(&s.Writes, "allow-writes", false, "take batches at /v1/batches, and definitions of views")
	flags.StringVar(&s.viewsFile, "views", "", "a TOML `file` that defines views at this replica")
	flags.Var(positiveDuration(&s.poll), "poll", "how often to ask the version table for news")
	flags.Var(positiveSize(&limits.MaxResultBytes), "max-result", "the largest answer")
	flags.Var(positiveCount(&limits.MaxQueries), "max-queries", "how many queries run at once")
	flags.DurationVar(&limits.QueueWait, "queue-wait", limits.QueueWait, "how long a further query waits for its turn")
	flags.Var(positiveCount(&limits.MaxStreams), "max-streams", "how many feeds and WebSockets may be open")
	flags.Var(positiveDuration(&limits.Query.Timeout), "query-timeout", "how long a query may run")
	flags.Var(positiveSize(&limits.Query.Memory), "query-memory", "how much a query may hold")
	flags.Var(positiveDuration(&limits.CatchUpWait), "catch-up-wait", "how long a request waits for a version that is still loading")
	flags.DurationVar(&limits.LeaseWait, "lease-wait", limits.LeaseWait, "how long a write waits for another writer")
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error { return a.serve(cmd.Context(), d, s) })
	return cmd
}

func (a *app) serve(ctx context.Context, d *deploy.Deployment, s *serving) error {
	views, err := loadViews(s.viewsFile)
	if err != nil {
		return err
	}
	socket, err := s.open(ctx)
	if err != nil {
		return err
	}
	defer socket.Close()
	r := replica.New(ctx, d.Table, d.Mirror)
	defer r.Close()
	s.limits.Clients = s.Clients
	options := server.Options{Replica: r, Blobs: d.Blobs, Views: views, Policy: s.Policy, Limits: s.limits}
	if s.Writes {
		writer := &storeWriter{app: a}
		defer writer.close()
		options.Publisher = writer
	}
	handler, err := server.New(options)
	if err != nil {
		return usagef("%s: %w", s.viewsFile, err)
	}
	r.Follow(s.poll)
	return a.listen(ctx, socket, handler)
}

func loadViews(file string) (views map[string]api.View, err error) {
	if file == "" {
		return nil, nil
	}
	found, err := toml.DecodeFile(file, &views)
	if err != nil {
		return nil, usagef("read the views in %s: %w", file, err)
	}
	if unknown := found.Undecoded(); len(unknown) > 0 {
		return nil, usagef("%s: unknown key %q; a view has labels, ids, gremlin and edgeLabels", file, unknown[0].String())
	}
	return views, nil
}

// storeWriter publishes a replica's writes, one group at a time. It opens the
// store for itself, anew until there is a version: a replica may be started before
// the first ingest, and must write with the settings which that has fixed.
type storeWriter struct {
	app        *app
	deployment *deploy.Deployment
	settled    bool
}

func (w *storeWriter) Publish(ctx context.Context, compute func(context.Context, datastore.Table, view.Graph) (jobs.Computed, error)) (report jobs.Report, err error) {
	if !w.settled {
		w.close()
		if w.deployment, err = deploy.Open(ctx, w.app.store, w.app.settings); err != nil {
			return report, fmt.Errorf("open the store for writing: %w", err)
		}
	}
	report, err = w.deployment.Runner("serve", nil).Publish(ctx, compute)
	w.settled = w.settled || report.Entry != nil
	return report, err
}

func (w *storeWriter) close() {
	if w.deployment != nil {
		_ = w.deployment.Close() // every write was committed before its answer
	}
}
