package main

import (
	"bufio"
	"errors"
	"strings"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/search"
)

func (a *app) searchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "search TEXT",
		Short: "Find nodes by the words in their properties",
		Long: `Prints the nodes that have all the words, best first, one JSON line each. Case and accents
do not matter. The index is search.db in the store, and each search brings it up to date
from the journal.`,
		Example: "  graphver search phoneNumber5 --version 1\n  graphver search --prefix phone",
		Args:    cobra.MinimumNArgs(1),
	}
	var version *graph.Version
	versionFlag(cmd, &version)
	prefix := cmd.Flags().Bool("prefix", false, "let each word match the start of a longer one")
	limit := cmd.Flags().Uint32("limit", 0, "print at most `N` nodes (default all)")
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, words []string) error {
		table, err := d.Table.Read(cmd.Context())
		if err != nil {
			return err
		}
		entry, err := table.Resolve(version)
		if err != nil {
			return err
		}
		index := search.Index{Path: d.Path("search.db"), Journal: d.Journal}
		nodes, err := index.Search(cmd.Context(), table, search.Query{Text: strings.Join(words, " "), Prefix: *prefix, Version: entry.Version, Limit: int(*limit)})
		if errors.Is(err, search.ErrNoWords) {
			return usageError{err}
		}
		if err != nil {
			return err
		}
		if len(nodes) == 0 {
			zerolog.Ctx(cmd.Context()).Info().Msgf("no node of version %d has those words", entry.Version)
		}
		out := bufio.NewWriter(a.stdout)
		for _, node := range nodes {
			_, _ = out.Write(append(node.AppendJSON(out.AvailableBuffer()), '\n')) // Flush reports it
		}
		return out.Flush()
	})
	return cmd
}
