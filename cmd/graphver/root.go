package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/graphver/graphver/internal/deploy"
)

// release is set by the linker in a release archive.
var release string

// app is what every command shares.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	store     string
	settings  deploy.Settings
	logLevel  string
	logFormat string
	// json is the --json flag of the commands that have one.
	json bool
	// started tells a command's own errors from those of the command line.
	started bool
	// ignoreEnvironment keeps the GRAPHVER_ variables from setting flags.
	ignoreEnvironment bool
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	return a.exit(ctx, cmd, err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "graphver",
		Short: "Publish weekly graph files as atomic versions",
		Long: `graphver publishes each batch of graph files as an atomic version, keeps the last
few readable without copies, and lets you roll a bad one back.

Each flag can also be set by a variable: --retain-for by GRAPHVER_RETAIN_FOR.
Exit codes: 0 done or nothing to do, 1 failure, 2 usage, 3 batch refused,
4 another writer is at work, 5 that version is not readable.`,
		Example: `  graphver demo
  graphver ingest week0/
  graphver query "g.V('Alice').out().values('phoneNumber')"`,
		Version:           releaseName(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: a.prepare,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	a.storeFlags(root.PersistentFlags())
	root.PersistentFlags().Var(newChoice(&a.logLevel, "info", "debug", "warn", "error"), "log-level", "the least that is logged to standard error")
	root.PersistentFlags().Var(newChoice(&a.logFormat, "text", "json"), "log-format", "the form of the log")
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Publish:", []*cobra.Command{a.ingestCommand(), a.scheduleCommand(), a.demoCommand()}},
		{"Read:", []*cobra.Command{a.versionsCommand(), a.queryCommand(), a.exportCommand(), a.diffCommand(), a.historyCommand(), a.algoCommand()}},
		{"Operate:", []*cobra.Command{a.activateCommand(), a.rollbackCommand(), a.rerunCommand(), a.resumeCommand(), a.pinCommand(), a.unpinCommand()}},
		{"Upkeep:", []*cobra.Command{a.verifyCommand(), a.pruneCommand(), a.migrateCommand()}},
		{"Replicas:", a.replicaCommands()},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}

func releaseName() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}

// prepare fills flags from the environment and puts the logger in the context.
func (a *app) prepare(cmd *cobra.Command, _ []string) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := variableOf(f.Name)
		if value := os.Getenv(name); value != "" && !f.Changed && !a.ignoreEnvironment && err == nil {
			if err = f.Value.Set(value); err != nil {
				err = fmt.Errorf("%s: %w", name, err)
			}
			f.Changed = true
		}
	})
	if err == nil {
		err = cmd.ValidateRequiredFlags()
	}
	if err == nil {
		err = cmd.ValidateFlagGroups()
	}
	a.started = err == nil
	cmd.SetContext(a.logger().WithContext(cmd.Context()))
	return err
}

func variableOf(flag string) string {
	return "GRAPHVER_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

func (a *app) logger() zerolog.Logger {
	level, _ := zerolog.ParseLevel(a.logLevel) // the flag admits only levels
	out := zerolog.SyncWriter(a.stderr)
	if a.logFormat == "text" {
		out = zerolog.ConsoleWriter{
			Out: out, NoColor: !isTerminal(a.stderr), TimeFormat: time.TimeOnly,
			FormatPrepare: func(event map[string]any) error {
				if message, ok := event[zerolog.MessageFieldName].(string); ok {
					event[zerolog.MessageFieldName] = printable(message)
				}
				return nil
			},
		}
	}
	return zerolog.New(out).Level(level).With().Timestamp().Logger()
}
