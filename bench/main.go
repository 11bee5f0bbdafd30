// Command bench measures graphver beside its peers, and prints the tables of
// docs/speed.md and docs/choosing-a-layout.md. Run it from the project's root, on
// Linux, after bench/install.sh.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/bench/internal/page"
)

const (
	speedPage  = "docs/speed.md"
	layoutPage = "docs/choosing-a-layout.md"
)

// section measures one subject, and returns its Markdown.
type section struct {
	name, page string
	run        func(*session, context.Context) (string, error)
}

var sections = []section{
	{"writes", speedPage, (*session).writes},
	{"weeks", speedPage, (*session).fiftyWeeks},
	{"tenfold", speedPage, (*session).tenfold},
	{"gremlin", speedPage, (*session).gremlinWrites},
	{"replica", speedPage, (*session).replica},
	{"reads", speedPage, (*session).reads},
	{"wire", speedPage, (*session).wire},
	{"publishing", speedPage, (*session).publishing},
	{"layouts", layoutPage, (*session).layouts},
}

func main() {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	toy := flag.Bool("toy", false, "run a tiny graph through graphver alone, to prove that the benchmark works")
	only := flag.String("only", strings.Join(names, ","), "the `sections` to run")
	write := flag.Bool("write", false, "also put the tables in "+speedPage+" and "+layoutPage)
	nodes := flag.Int("nodes", fullScale.graph.Nodes, "the graph's size, with ten edges a node and a week of a hundredth")
	seed := flag.Uint64("seed", 1, "the workload's seed")
	flag.Parse()

	scale := fullScale.resized(*nodes)
	if *toy {
		scale = toyScale
	}
	chosen := strings.Split(*only, ",")
	switch unknown := slices.IndexFunc(chosen, func(name string) bool { return !slices.Contains(names, name) }); {
	case unknown >= 0:
		usage("there is no section %q", chosen[unknown])
	case flag.NArg() > 0:
		usage("unexpected argument %q", flag.Arg(0))
	case *nodes < toyScale.graph.Nodes:
		usage("-nodes is at least %d", toyScale.graph.Nodes)
	case *write && scale != fullScale:
		usage("-write is for the size that the docs describe, so it takes no -toy and no -nodes")
	}

	log := zerolog.New(zerolog.ConsoleWriter{Out: os.Stderr, NoColor: true, TimeFormat: time.TimeOnly}).Level(zerolog.InfoLevel).With().Timestamp().Logger()
	ctx, stop := signal.NotifyContext(log.WithContext(context.Background()), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, scale, *seed, chosen, *write)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func usage(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "bench: "+format+"\n", args...)
	flag.Usage()
	os.Exit(2)
}

// run goes on after a section fails, since the others may have taken minutes.
func run(ctx context.Context, scale scale, seed uint64, chosen []string, write bool) (failures error) {
	s, err := newSession(ctx, scale, seed)
	if err != nil {
		return err
	}
	defer s.close()
	show := func(path, name, text string) {
		fmt.Printf("## %s\n\n%s\n", name, text)
		if write {
			failures = errors.Join(failures, page.Replace(path, name, text))
		}
	}
	everyTarget := true
	for _, section := range sections {
		if !slices.Contains(chosen, section.name) || ctx.Err() != nil {
			everyTarget = everyTarget && section.page != speedPage
			continue
		}
		start := time.Now()
		text, err := section.run(s, ctx)
		s.tidy()
		zerolog.Ctx(ctx).Info().Err(err).Msgf("%s took %s", section.name, time.Since(start).Round(time.Second))
		if err != nil {
			everyTarget, failures = everyTarget && section.page != speedPage, errors.Join(failures, fmt.Errorf("%s: %w", section.name, err))
			continue
		}
		show(section.page, section.name, text)
	}
	if len(s.targets) > 1 {
		write = write && everyTarget
		show(speedPage, "targets", s.targets.String()+"\n"+s.machine)
	}
	return errors.Join(failures, ctx.Err())
}
