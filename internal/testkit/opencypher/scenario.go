// Package opencypher runs scenarios in the form of the openCypher Technology
// Compatibility Kit (TCK) on package objgraph.
package opencypher

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"
)

// Scenario is a scenario, or one example of an outline.
type Scenario struct {
	Folder string // as "clauses/match"
	Name   string // file, scenario and example, as "Match1 [7] Fail when … #3"

	steps  []step
	graphs string // the folder of the named graphs
}

type step struct {
	text, docString string
	table           [][]string
}

// ReadScenarios reads the feature files under root/features.
func ReadScenarios(root string) (scenarios []Scenario, err error) {
	features := os.DirFS(filepath.Join(root, "features"))
	err = fs.WalkDir(features, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".feature" {
			return err
		}
		text, err := fs.ReadFile(features, path)
		if err != nil {
			return err
		}
		ids := new(messages.Incrementing)
		document, err := gherkin.ParseGherkinDocument(bytes.NewReader(text), ids.NewId)
		if err != nil {
			return fmt.Errorf("read %s: %w", path, err)
		}
		examples := map[string]int{} // by outline
		for _, pickle := range gherkin.Pickles(*document, path, ids.NewId) {
			name := strings.TrimSuffix(filepath.Base(path), ".feature") + " " + pickle.Name
			if outline := pickle.AstNodeIds[0]; len(pickle.AstNodeIds) > 1 {
				examples[outline]++
				name += fmt.Sprintf(" #%d", examples[outline])
			}
			scenarios = append(scenarios, Scenario{filepath.Dir(path), name, stepsOf(pickle), filepath.Join(root, "graphs")})
		}
		return nil
	})
	return scenarios, err
}

func stepsOf(pickle *messages.Pickle) []step {
	steps := make([]step, len(pickle.Steps))
	for i, written := range pickle.Steps {
		steps[i].text = written.Text
		switch argument := written.Argument; {
		case argument == nil:
		case argument.DocString != nil:
			steps[i].docString = argument.DocString.Content
		case argument.DataTable != nil:
			for _, row := range argument.DataTable.Rows {
				var cells []string
				for _, cell := range row.Cells {
					cells = append(cells, cell.Value)
				}
				steps[i].table = append(steps[i].table, cells)
			}
		}
	}
	return steps
}
