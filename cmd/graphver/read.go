package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/export"
	"github.com/graphver/graphver/internal/reader"
	"github.com/graphver/graphver/internal/view"
)

// source is the flags that pick what a command reads.
type source struct {
	version *graph.Version
	from    string
	raw     bool
}

func sourceFlags(cmd *cobra.Command) *source {
	s := new(source)
	versionFlag(cmd, &s.version)
	cmd.Flags().Var(newChoice(&s.from, "engine", "graph"), "from", "the store to read")
	return s
}

func versionFlag(cmd *cobra.Command, version **graph.Version) {
	cmd.Flags().Var(setter{"V", func(text string) error {
		v, err := parseVersion(text)
		*version = &v
		return err
	}}, "version", "the version to read (default the head)")
}

// read prints what write makes of a version, once that is known to be whole.
func (a *app) read(ctx context.Context, d *deploy.Deployment, s *source, write func(io.Writer, view.Graph) error) (err error) {
	r := reader.New(reader.NewCache(d.Table, 0), d.Mirror, d.OpenGraphReadOnly)
	defer r.Close()
	var out spool
	defer out.discard()
	visit := func(_ datastore.Entry, g view.Graph) error {
		out.discard()
		return write(&out, g)
	}
	switch {
	case s.raw:
		err = r.Raw(ctx, visit)
	case s.from == "graph":
		err = r.FromGraph(ctx, s.version, visit)
	default:
		err = r.FromEngine(ctx, s.version, visit)
	}
	if err != nil {
		return err
	}
	return out.release(a.stdout)
}

func (a *app) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "export",
		Short:   "Write a whole version to standard output",
		Long:    "Nodes come first and then edges, each by id. Ingest reads jsonl and csv back as the same graph.",
		Example: "  graphver export > head.jsonl\n  graphver export --version 3 --format csv > v3.csv",
		Args:    cobra.NoArgs,
	}
	var format string
	s := sourceFlags(cmd)
	cmd.Flags().Var(newChoice(&format, "jsonl", "csv", "graphml"), "format", "the file format")
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, _ []string) error {
		return a.read(cmd.Context(), d, s, func(w io.Writer, g view.Graph) error { return export.Graph(cmd.Context(), w, g, export.Format(format)) })
	})
	return cmd
}
