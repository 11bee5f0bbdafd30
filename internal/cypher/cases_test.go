package cypher_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/objects"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// A file in testdata is one story, told on a store that starts empty. Each line is
//
//	QUERY ==> ROW; ROW
//
// with the columns as JSON between commas, and the rows sorted unless the query has
// ORDER BY. In place of rows it may have "invalid CODE" for a query that does not
// compile, "fails CODE" for one that fails as it runs, or "refused MESSAGE".
type testCase struct{ place, text, want string }

func readCases(tb testing.TB, file string) (cases []testCase) {
	content, err := os.ReadFile(file)
	must(tb, err)
	for i, line := range strings.Split(string(content), "\n") {
		if line != "" && line[0] != '#' {
			text, want, _ := strings.Cut(line, " ==> ")
			cases = append(cases, testCase{fmt.Sprintf("%s:%d", file, i+1), text, want})
		}
	}
	return cases
}

func caseFiles(tb testing.TB) []string {
	files, err := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		tb.Fatal("no cases", err)
	}
	return files
}

func TestCases(t *testing.T) {
	for _, file := range caseFiles(t) {
		var store objects.Store
		for _, c := range readCases(t, file) {
			if got := outcome(t.Context(), &store, c.text, query.Limits{}); got != c.want {
				t.Errorf("%s: %s\n got %s\nwant %s", c.place, c.text, got, c.want)
			}
		}
	}
}

var params = map[string]query.Value{
	"one": query.Int(1), "name": query.Text("Ann"), "none": {}, "names": query.List(query.Text("Ann"), query.Text("Cy")),
	"map": query.Map(query.Text("k"), query.Int(1)), "hostile": query.Text("') DETACH DELETE n //"),
}

func outcome(ctx context.Context, store *objects.Store, text string, limits query.Limits) (rows string) {
	phase := "invalid "
	statement, err := cypher.CompileStatement(text, limits)
	if err == nil {
		phase = "fails "
		err = store.Write(func(s *objects.Session) (err error) {
			rows, err = rowsOf(ctx, s, statement.Plan, query.Options{Params: params, Limits: limits}, strings.Contains(text, "ORDER BY"))
			return err
		})
	}
	switch fault, ok := errors.AsType[*cypher.Error](err); {
	case err == nil:
		return rows
	case errors.Is(err, query.ErrUnsupported):
		return "refused " + strings.TrimSuffix(strings.TrimPrefix(err.Error(), "line 1, "), " is not supported")
	case ok:
		return phase + fault.Code
	default:
		return phase + err.Error()
	}
}

func rowsOf(ctx context.Context, g view.Graph, plan *query.Plan, options query.Options, ordered bool) (string, error) {
	var rows []string
	err := plan.Run(ctx, g, options, func(row query.Value) bool {
		var cells []string
		for _, cell := range row.Entries() {
			cells = append(cells, string(cell.AppendJSON(nil, g)))
		}
		rows = append(rows, strings.Join(cells, ", "))
		return true
	})
	if !ordered {
		slices.Sort(rows)
	}
	return strings.Join(rows, "; "), err
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
