package opencypher

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/objgraph"
)

// Outcome is how a scenario ended.
type Outcome int

// A scenario is Refused if one of its queries is refused by name and position,
// even where it expects some other error.
const (
	Passed Outcome = iota
	Refused
	Different
)

// Run plays the scenario on a new store. The error says what was refused, or what differs.
func (s Scenario) Run(ctx context.Context) (Outcome, error) {
	p := &play{ctx: ctx, graphs: s.graphs, params: objgraph.Params{}}
	for _, step := range s.steps {
		if err := p.take(step); isRefusal(err) {
			return Refused, err
		} else if err != nil {
			return Different, err
		}
	}
	if !p.checked {
		return Different, errors.New("the scenario checks neither a result nor an error")
	}
	return Passed, nil
}

func isRefusal(err error) bool {
	fault, ok := errors.AsType[*query.Error](err)
	return ok && errors.Is(err, objgraph.ErrUnsupported) && fault.Name != "" && fault.Position.Line > 0
}

// play is the state of one scenario.
type play struct {
	ctx    context.Context
	graphs string
	store  objgraph.Store
	params objgraph.Params

	// The last query, and what it did.
	query         *objgraph.Query
	rows          []map[string]any
	err           error
	before, after contents
	checked       bool
}

var (
	namedGraph  = regexp.MustCompile(`^the (\S+) graph$`)
	expectError = regexp.MustCompile(`^an? \w+ should be raised at (compile time|runtime|any time): (\S+)$`)
)

func (p *play) take(s step) error {
	text := strings.TrimRight(s.text, ":#")
	switch {
	case text == "an empty graph" || text == "any graph":
		return nil
	case strings.HasPrefix(text, "there exists a procedure"):
		return nil // the CALL that follows is refused
	case namedGraph.MatchString(text):
		name := namedGraph.FindStringSubmatch(text)[1]
		script, err := os.ReadFile(filepath.Join(p.graphs, name, name+".cypher"))
		if err != nil {
			return err
		}
		return p.store.Exec(p.ctx, objgraph.Cypher(string(script)), nil)
	case text == "having executed":
		return p.store.Exec(p.ctx, objgraph.Cypher(s.docString), p.params)
	case text == "parameters are":
		return p.setParams(s.table)
	case text == "executing query" || text == "executing control query":
		return p.execute(s.docString)
	case strings.HasPrefix(text, "the result should be"):
		return p.checkResult(s.table, strings.Contains(text, ", in order"), strings.Contains(text, "ignoring element order"))
	case text == "no side effects" || text == "the side effects should be":
		return checkEffects(p.before, p.after, s.table)
	case expectError.MatchString(text):
		groups := expectError.FindStringSubmatch(text)
		return errors.Join(p.checkError(groups[1], groups[2]), checkEffects(p.before, p.after, nil))
	default:
		return fmt.Errorf("unknown step %q", s.text)
	}
}

func (p *play) setParams(table [][]string) (err error) {
	for _, row := range table {
		if p.params[row[0]], err = parseValue(row[1]); err != nil {
			return err
		}
	}
	return nil
}

func (p *play) execute(text string) (err error) {
	if p.before, err = contentsOf(p.ctx, &p.store); err != nil {
		return err
	}
	p.query = objgraph.Cypher(text)
	if p.rows, p.err = objgraph.All[map[string]any](p.ctx, &p.store, p.query, p.params); isRefusal(p.err) {
		return p.err
	}
	p.after, err = contentsOf(p.ctx, &p.store)
	return err
}

func (p *play) checkError(phase, code string) error {
	p.checked = true
	fault, ok := errors.AsType[*cypher.Error](p.err)
	if !ok {
		return errors.Join(fmt.Errorf("want %s, got the rows %v", code, p.rows), p.err)
	}
	actual := "runtime"
	if p.query.Err() != nil {
		actual = "compile time"
	}
	if code != "*" && fault.Code != code || phase != "any time" && phase != actual {
		return fmt.Errorf("want %s at %s, got %s at %s: %w", code, phase, fault.Code, actual, fault)
	}
	return nil
}

func (p *play) checkResult(table [][]string, ordered, anyListOrder bool) error {
	p.checked = true
	if p.err != nil {
		return p.err
	}
	if len(table) == 0 {
		table = [][]string{p.query.Columns()}
	}
	if !slices.Equal(table[0], p.query.Columns()) {
		return fmt.Errorf("want the columns %q, got %q", table[0], p.query.Columns())
	}
	spell := speller{anyListOrder}.spell
	var want, got []string
	for _, row := range table[1:] {
		cells := make([]string, len(row))
		for i, cell := range row {
			v, err := parseValue(cell)
			if err != nil {
				return err
			}
			cells[i] = spell(v)
		}
		want = append(want, strings.Join(cells, " | "))
	}
	for _, row := range p.rows {
		var cells []string
		for _, column := range table[0] {
			cells = append(cells, spell(row[column]))
		}
		got = append(got, strings.Join(cells, " | "))
	}
	if !ordered {
		slices.Sort(want)
		slices.Sort(got)
	}
	if !slices.Equal(want, got) {
		return fmt.Errorf("want the rows\n\t%s\ngot\n\t%s", strings.Join(want, "\n\t"), strings.Join(got, "\n\t"))
	}
	return nil
}
