package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/fixtures"
)

const demoQuery = "g.V('Alice').out().values('phoneNumber').order()"

func (a *app) demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Publish three example weeks and query each version",
		Long: `The demo ingests three small batches under the labels layout with proxy nodes. It works
in a temporary folder, unless --store names one to keep.`,
		Example: "  graphver demo\n  graphver demo --store demo && graphver serve --store demo",
		Args:    cobra.NoArgs,
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		scratch, err := os.MkdirTemp("", "graphver-demo-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		weeks, err := fs.Sub(fixtures.Batches, "social")
		if err == nil {
			err = os.CopyFS(scratch, weeks)
		}
		if err != nil {
			return fmt.Errorf("unpack the example: %w", err)
		}
		store := filepath.Join(scratch, "store")
		if cmd.Flags().Changed("store") && a.store != os.Getenv(variableOf("store")) {
			store = a.store
		}
		if entries, _ := os.ReadDir(store); len(entries) > 0 {
			return usagef("%s is not empty; the demo needs a new folder", store)
		}
		return a.playDemo(cmd.Context(), scratch, store)
	}
	return cmd
}

func (a *app) playDemo(ctx context.Context, weeks, store string) error {
	for _, args := range [][]string{
		{"ingest", "--layout", "labels", "--state", "proxy", "--retain", "3", "week0"},
		{"ingest", "week1"},
		{"ingest", "week2"},
		{"versions"},
		{"query", "--version", "0", demoQuery},
		{"query", "--version", "1", demoQuery},
		{"query", "--version", "2", demoQuery},
		{"query", "--raw", "g.V('Alice_proxy_out').outE('A').inV().outE('A').inV().values('phoneNumber').order()"},
	} {
		shown, last := slices.Clone(args), len(args)-1
		switch args[0] {
		case "ingest":
			args[last] = filepath.Join(weeks, args[last])
		case "query":
			shown[last] = `"` + shown[last] + `"`
		}
		a.printf("$ graphver %s", strings.Join(shown, " "))
		// The environment may point at a real deployment, which the demo must not touch.
		step := &app{stdin: a.stdin, stdout: a.stdout, stderr: a.stderr, ignoreEnvironment: true}
		root := step.rootCommand()
		root.SetArgs(append(args, "--store", store))
		if err := root.ExecuteContext(ctx); err != nil {
			return err
		}
		a.printf("")
	}
	return nil
}
