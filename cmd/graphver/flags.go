package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/deploy"
)

// choice is a flag that takes one of a few words. The first is its default.
type choice struct {
	value *string
	words []string
}

func newChoice(value *string, words ...string) choice {
	*value = words[0]
	return choice{value, words}
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return strings.Join(c.words, "|") }

func (c choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("it is one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

// setter is a flag without a default, whose text goes to a function.
type setter struct {
	argument string
	set      func(string) error
}

func (s setter) String() string        { return "" }
func (s setter) Type() string          { return s.argument }
func (s setter) Set(text string) error { return s.set(text) }

func optionalDuration(target **deploy.Duration) setter {
	return setter{"duration", func(text string) error {
		*target = new(deploy.Duration)
		return (*target).Set(text)
	}}
}

func parseVersion(text string) (graph.Version, error) {
	n, err := strconv.ParseInt(strings.TrimPrefix(text, "v"), 10, 64)
	if err != nil {
		return 0, usagef("%q is not a version number", text)
	}
	return graph.Version(n), nil
}

func (a *app) jsonFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.json, "json", false, "print JSON")
}

func dryRunFlag(cmd *cobra.Command, dryRun *bool) {
	cmd.Flags().BoolVar(dryRun, "dry-run", false, "say what would happen, and change nothing")
}

func (a *app) storeFlags(flags *pflag.FlagSet) {
	s := &a.settings
	flags.StringVar(&a.store, "store", deploy.DefaultStore, "the store `folder`")
	flags.StringVar(&s.Layout, "layout", "", "how stored edges belong to versions: `timeslice|labels` (default timeslice)")
	flags.StringVar(&s.State, "state", "", "how a node is stored: `split|proxy` (default split)")
	flags.StringVar(&s.Graph, "graph", "", "the graph database's `URL`: sqlite:FILE, postgres://, ws://, wss://, neptune://, or none (default sqlite:graph.db)")
	flags.StringVar(&s.Datastore, "datastore", "", "the version table's `URL`: dynamodb://TABLE, postgres://, or a folder (default the store)")
	flags.StringVar(&s.Journal, "journal", "", "the journal's `URL`: s3://BUCKET/PREFIX, or a folder (default in the store)")
	flags.Var(setter{"N", func(text string) (err error) {
		if s.Retain, err = strconv.Atoi(text); err != nil || s.Retain < 1 {
			return errors.New("it is a number of versions, at least 1")
		}
		return nil
	}}, "retain", "how many versions stay readable (default 3)")
	flags.Var(optionalDuration(&s.RetainFor), "retain-for", "under timeslice, also keep the versions younger than this, such as 21d")
	flags.Var(optionalDuration(&s.Grace), "grace", "how long a retired version's data stays untouched in the database")
	flags.BoolFunc("spare-label", "under labels, add a label so that all N versions stay readable during a write", func(text string) error {
		spare, err := strconv.ParseBool(text)
		s.SpareLabel = &spare
		return err
	})
}

// withStore runs a command's body on the open deployment.
func (a *app) withStore(body func(cmd *cobra.Command, d *deploy.Deployment, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if a.store == "" {
			return usagef("--store cannot be empty")
		}
		d, err := deploy.Open(cmd.Context(), a.store, a.settings)
		if err != nil {
			return err
		}
		defer d.Close()
		return body(cmd, d, args)
	}
}
