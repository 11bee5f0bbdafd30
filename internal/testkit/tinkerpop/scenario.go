// Package tinkerpop runs the scenarios of Apache TinkerPop's Gremlin test suite
// on any view.Graph, and draws random traversals for comparing stores.
package tinkerpop

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"
)

// Scenario is one traversal with what it must give.
type Scenario struct {
	Name  string // feature and scenario, as "map/Count g_V_count"
	Graph string // modern, grateful, empty, …
	Query string
	// Writes is set if the scenario fills or changes its graph.
	Writes bool

	params, sideEffects map[string]string // in the suite's notation
	firstOnly           bool              // "iterated next"
	expect              expectation
}

type expectation struct {
	comparison string // ordered, unordered, of, empty; or "" if only the count is given
	rows       []string
	count      int // or -1
	tree       *string
	fails      bool
	message    string
}

// ReadScenarios reads the feature files under dir. It leaves out the scenarios
// that have no traversal.
func ReadScenarios(dir string) ([]Scenario, error) {
	files, err := filepath.Glob(filepath.Join(dir, "features", "*", "*.feature"))
	if err != nil {
		return nil, err
	}
	var scenarios []Scenario
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		ids := new(messages.Incrementing)
		document, err := gherkin.ParseGherkinDocument(strings.NewReader(string(text)), ids.NewId)
		if err != nil {
			return nil, fmt.Errorf("reading %s: %w", file, err)
		}
		feature := filepath.Base(filepath.Dir(file)) + "/" + strings.TrimSuffix(filepath.Base(file), ".feature")
		for _, pickle := range gherkin.Pickles(*document, file, ids.NewId) {
			s := Scenario{Name: feature + " " + pickle.Name, params: map[string]string{}, sideEffects: map[string]string{}}
			s.expect.count = -1
			for _, step := range pickle.Steps {
				if err := s.read(step); err != nil {
					return nil, fmt.Errorf("reading %s: %w", s.Name, err)
				}
			}
			if s.Query != "" {
				scenarios = append(scenarios, s)
			}
		}
	}
	return scenarios, nil
}

var (
	givenGraph   = regexp.MustCompile(`^the (\w+) graph$`)
	definition   = regexp.MustCompile(`^using the (parameter|side effect) (\w+) defined as "(.*)"$`)
	resultIs     = regexp.MustCompile(`^the result should be (ordered|unordered|of|empty)`)
	resultCount  = regexp.MustCompile(`^the result should have a count of (\d+)`)
	raisesError  = regexp.MustCompile(`^the traversal will raise an error(?: with message containing text of "(.*)")?`)
	writingSteps = regexp.MustCompile(`\b(addV|addE|mergeV|mergeE|drop|property|io)\(`)
)

func (s *Scenario) read(step *messages.PickleStep) error {
	var groups []string
	matches := func(pattern *regexp.Regexp) bool {
		groups = pattern.FindStringSubmatch(step.Text)
		return groups != nil
	}
	switch text := step.Text; {
	case matches(givenGraph):
		s.Graph = groups[1]
	case matches(definition):
		map[string]map[string]string{"parameter": s.params, "side effect": s.sideEffects}[groups[1]][groups[2]] = strings.ReplaceAll(groups[3], `\"`, `"`)
	case text == "the traversal of":
		s.Query = step.Argument.DocString.Content
		s.Writes = s.Writes || writingSteps.MatchString(s.Query)
	case text == "the graph initializer of":
		s.Writes = true
	case strings.HasPrefix(text, "iterated"):
		s.firstOnly = text == "iterated next"
	case matches(resultIs):
		s.expect.comparison, s.expect.rows = groups[1], rowsOf(step)
	case matches(resultCount):
		s.expect.count, _ = strconv.Atoi(groups[1])
	case matches(raisesError):
		s.expect.fails, s.expect.message = true, groups[1]
	case strings.HasPrefix(text, "the result should be a tree"):
		s.expect.tree = &step.Argument.DocString.Content
	case strings.HasPrefix(text, "the result should be a subgraph"):
		s.expect.comparison = "subgraph" // which nothing satisfies
	case strings.HasPrefix(text, "the graph should return"), text == "an unsupported test", text == "nothing should happen because":
	default:
		return fmt.Errorf("unknown step %q", text)
	}
	return nil
}

func rowsOf(step *messages.PickleStep) (rows []string) {
	if step.Argument != nil && step.Argument.DataTable != nil {
		for _, row := range step.Argument.DataTable.Rows[1:] {
			rows = append(rows, row.Cells[0].Value)
		}
	}
	return rows
}
