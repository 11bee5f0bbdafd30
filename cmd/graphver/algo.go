package main

import (
	"context"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/view"
)

func (a *app) algoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "algo",
		Short: "Run a graph function on a version",
		Long:  "Each result is one line of JSON.",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("name a function: khop, kcore, path or components")
		},
	}
	cmd.AddCommand(
		graphFunction(a, &cobra.Command{
			Use: "khop ID K", Short: "The nodes within K hops of a node, nearest first", Args: cobra.ExactArgs(2),
			Example: "  graphver algo khop Alice 2 --direction out",
		}, func(ctx context.Context, g view.Graph, args []string, o algo.Options) ([]algo.Reached, error) {
			k, err := parseK(args[1])
			if err != nil {
				return nil, err
			}
			return algo.KHop(ctx, g, args[0], k, o)
		}),
		graphFunction(a, &cobra.Command{
			Use: "kcore K", Short: "The largest set of nodes in which each has K neighbours", Args: cobra.ExactArgs(1),
			Example: "  graphver algo kcore 3",
		}, func(ctx context.Context, g view.Graph, args []string, o algo.Options) ([]string, error) {
			k, err := parseK(args[0])
			if err != nil {
				return nil, err
			}
			return algo.KCore(ctx, g, k, o)
		}),
		graphFunction(a, &cobra.Command{
			Use: "path FROM TO", Short: "A path with the fewest edges, or no line if there is none", Args: cobra.ExactArgs(2),
			Example: "  graphver algo path Alice Dave --version 1",
		}, func(ctx context.Context, g view.Graph, args []string, o algo.Options) ([]algo.Path, error) {
			path, found, err := algo.ShortestPath(ctx, g, args[0], args[1], o)
			if !found {
				return nil, err
			}
			return []algo.Path{path}, err
		}),
		graphFunction(a, &cobra.Command{
			Use: "components", Short: "The connected components, largest first; strongly connected with a direction", Args: cobra.NoArgs,
			Example: "  graphver algo components --label knows",
		}, func(ctx context.Context, g view.Graph, _ []string, o algo.Options) ([]algo.Component, error) {
			return algo.Components(ctx, g, o)
		}),
	)
	return cmd
}

func graphFunction[R algo.Reached | algo.Path | algo.Component | string](a *app, cmd *cobra.Command, function func(context.Context, view.Graph, []string, algo.Options) ([]R, error)) *cobra.Command {
	var options algo.Options
	var direction string
	s := sourceFlags(cmd)
	cmd.Flags().Var(newChoice(&direction, "both", "out", "in"), "direction", "which way to follow edges")
	cmd.Flags().StringArrayVar(&options.Labels, "label", nil, "follow only the edges with this `label`; repeatable")
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, args []string) error {
		options.Direction = map[string]view.Direction{"both": view.Both, "out": view.Out, "in": view.In}[direction]
		return a.read(cmd.Context(), d, s, func(w io.Writer, g view.Graph) error {
			results, err := function(cmd.Context(), g, args, options)
			for i := 0; i < len(results) && err == nil; i++ {
				err = writeJSON(w, results[i])
			}
			return err
		})
	})
	return cmd
}

func parseK(text string) (int, error) {
	k, err := strconv.Atoi(text)
	if err != nil || k < 0 {
		return 0, usagef("K is a whole number, not %q", text)
	}
	return k, nil
}
