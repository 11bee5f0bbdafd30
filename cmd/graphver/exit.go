package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/reader"
)

// The exit codes.
const (
	exitDone = iota
	exitFailure
	exitUsage
	exitRefused
	exitBusy
	exitNotReadable
)

// usageError is a fault of the command line that only the command could see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// reportedError is a failure of a command that has already written its JSON.
type reportedError struct{ error }

func (e reportedError) Unwrap() error { return e.error }

func exitCode(err error) int {
	_, usage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return exitDone
	case usage, errors.Is(err, deploy.ErrSettings), errors.Is(err, reader.ErrNoGraph):
		return exitUsage
	case errors.Is(err, batch.ErrRefused):
		return exitRefused
	case errors.Is(err, datastore.ErrBusy):
		return exitBusy
	case errors.Is(err, datastore.ErrNotReadable):
		return exitNotReadable
	default:
		return exitFailure
	}
}

// failure is what --json prints in place of a report.
type failure struct {
	Outcome  string `json:"outcome"`
	Error    string `json:"error"`
	ExitCode int    `json:"exitCode"`
	*batch.Refusal
}

// exit says what went wrong and what to do next, and returns the exit code.
func (a *app) exit(ctx context.Context, cmd *cobra.Command, err error) int {
	if err == nil {
		return exitDone
	}
	if !a.started {
		err = usageError{err}
	}
	code, message := exitCode(err), err.Error()
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		message = "interrupted; the same command takes it up again"
	}
	if _, reported := errors.AsType[reportedError](err); a.json && !reported {
		f := failure{Outcome: "failed", Error: message, ExitCode: code}
		if f.Refusal, _ = errors.AsType[*batch.Refusal](err); code == exitRefused {
			f.Outcome = "refused"
		}
		_ = a.printJSON(f) // the message below still goes out
	}
	if a.started && a.logFormat == "json" {
		zerolog.Ctx(cmd.Context()).Error().Int("exitCode", code).Msg(message)
		return code
	}
	fmt.Fprintln(a.stderr, "graphver:", printable(message))
	switch code {
	case exitUsage:
		fmt.Fprintf(a.stderr, "See `%s --help`.\n", cmd.CommandPath())
	case exitRefused:
		fmt.Fprintln(a.stderr, "That batch changed nothing. Mend it and run the command again.")
	case exitBusy:
		fmt.Fprintln(a.stderr, "Nothing was changed. Run the command again when that writer has finished.")
	case exitNotReadable:
		fmt.Fprintf(a.stderr, "`graphver versions` lists the versions in %s.\n", printable(a.store))
	}
	return code
}
