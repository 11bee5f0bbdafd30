package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/plans"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

func (a *app) queryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "query TEXT",
		Short: "Run Gremlin or Cypher on a version",
		Long:  "Each result is one line of JSON. With - for TEXT, the query is read from standard input.",
		Example: `  graphver query "g.V('Alice').out().values('phoneNumber')"
  graphver query --version 0 --from graph --explain "g.V('Alice').out().count()"
  graphver query --cypher --param who=Alice 'MATCH (a)-->(b) WHERE id(a) = $who RETURN b.phoneNumber'
  graphver query --raw "g.V('Alice_proxy_out').out('A').id()"`,
		Args: cobra.ExactArgs(1),
	}
	s, flags := sourceFlags(cmd), cmd.Flags()
	options := query.Options{Params: map[string]query.Value{}, Limits: query.Limits{}.OrDefaults()}
	flags.BoolVar(&s.raw, "raw", false, "query the stored graph, with its stamps, letters and proxies")
	isCypher := flags.Bool("cypher", false, "the query is Cypher")
	explain := flags.Bool("explain", false, "show the plan, and the SQL or Gremlin that it sends, in place of running it")
	flags.Var(setter{"NAME=VALUE", func(text string) error { return setParameter(options.Params, text) }}, "param", "a parameter: JSON, or else text; repeatable")
	flags.DurationVar(&options.Limits.Timeout, "timeout", options.Limits.Timeout, "how long the query may run")
	megabytes := flags.Int64("max-memory", options.Limits.Memory>>20, "how many `MiB` the query may hold")
	cmd.RunE = a.withStore(func(cmd *cobra.Command, d *deploy.Deployment, args []string) error {
		switch options.Limits.Memory = min(*megabytes, math.MaxInt64>>21) << 20; {
		case *megabytes <= 0 || options.Limits.Timeout <= 0:
			return usagef("--timeout and --max-memory must be above zero")
		case s.raw && (s.version != nil || flags.Changed("from") && s.from != "graph"):
			return usagef("--raw reads the graph database with every version in it, so it takes no --version and no --from engine")
		}
		plan, err := a.prepareQuery(args[0], *isCypher, options.Limits)
		if err != nil {
			return err
		}
		return a.read(cmd.Context(), d, s, func(w io.Writer, g view.Graph) error {
			if *explain {
				text, err := plan.Explain(cmd.Context(), g, options)
				fmt.Fprintln(w, printable(strings.TrimRight(text, "\n")))
				return err
			}
			return plan.JSON(cmd.Context(), g, options, func(line []byte) error {
				_, err := w.Write(append(line, '\n'))
				return err
			})
		})
	})
	return cmd
}

func (a *app) prepareQuery(text string, isCypher bool, limits query.Limits) (*query.Plan, error) {
	if text == "-" {
		piped, err := io.ReadAll(io.LimitReader(a.stdin, int64(limits.Length)+1))
		if err != nil {
			return nil, fmt.Errorf("read the query: %w", err)
		}
		text = string(piped)
	}
	plan, err := plans.Source{Text: text, Cypher: isCypher}.Prepare(limits)
	if errors.Is(err, query.ErrSyntax) && !isCypher {
		if _, asCypher := (plans.Source{Text: text, Cypher: true}).Prepare(limits); asCypher == nil {
			return nil, fmt.Errorf("%w; this is Cypher, so add --cypher", err)
		}
	}
	return plan, err
}

func setParameter(parameters map[string]query.Value, assignment string) error {
	name, text, found := strings.Cut(assignment, "=")
	if !found || name == "" {
		return errors.New("it has the form NAME=VALUE")
	}
	value := query.Text(text)
	if json.Valid([]byte(text)) {
		if err := value.UnmarshalJSON([]byte(text)); err != nil {
			return err
		}
	}
	parameters[name] = value
	return nil
}
