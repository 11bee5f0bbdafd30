package generate

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

const declarations = `

type Person struct {
	Name    string
	Age     int
	Score   float64
	Nick    *string
	Friends []*Person
	Extra   any
}

type City struct{ Name string }
`

// generateFrom puts marked constants on line 2 of a file.
func generateFrom(t *testing.T, marked string) (string, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "q.go", "package p\n"+marked+declarations, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	code, err := Source{Files: files, Package: checked, File: file}.Generate()
	return string(code), err
}

func marked(text string) string { return "//objgraph:func find(age int)\nconst q = `" + text + "`" }

func TestTheRestOfCypherIsRefusedByName(t *testing.T) {
	for text, name := range map[string]string{
		`MATCH (a:Person)-[:Friends*]->(b) RETURN b`:                       "a variable-length relationship",
		`MATCH (a:Person)-->(b:Person) RETURN b`:                           "a relationship with no type",
		`MATCH (a:Person)-[:Extra]->(b:City) RETURN b`:                     "a relationship in a field of type any",
		`MATCH (a:Person)-[r:Friends]->(b) RETURN r`:                       "a relationship as a value",
		`MATCH p = (a:Person)-[:Friends]->(b) RETURN b`:                    "a named path",
		`MATCH (a:Person) OPTIONAL MATCH (a)-[:Friends]->(b) RETURN b`:     "OPTIONAL MATCH",
		`MATCH (a:Person) WITH a RETURN a`:                                 "WITH",
		`UNWIND [1] AS n RETURN n`:                                         "UNWIND",
		`MATCH (a:Person) SET a.Age = 1 RETURN a`:                          "SET",
		`MATCH (a:Person) RETURN a UNION MATCH (a:Person) RETURN a`:        "UNION",
		`MATCH (a:Person) RETURN a ORDER BY a.Age`:                         "ORDER BY",
		`MATCH (a:Person) RETURN a LIMIT 1`:                                "LIMIT",
		`MATCH (a:Person) RETURN sum(a.Age)`:                               "the function sum()",
		`MATCH (a:Person) RETURN a.Nick, count(*)`:                         "grouping by a value that can be null",
		`MATCH (a:Person) WHERE a.Age + 1 > 2 RETURN a`:                    `"+" in this place`,
		`MATCH (a:Person) WHERE a.Age < a.Score RETURN a`:                  "comparing an integer with a float",
		`MATCH (a:Person) WHERE (a)-[:Friends]->() RETURN a`:               "in this place",
		`MATCH (a) RETURN a`:                                               "neither from a label nor from a pointer to it",
		`MATCH (a:Person)-[:Friends {since: 1}]->(b:Person) RETURN a.Name`: "a property of a relationship",
	} {
		_, err := generateFrom(t, marked(text))
		if err == nil || !strings.HasPrefix(err.Error(), "q.go:3:") || !strings.Contains(err.Error(), name+" is not supported in generated code") {
			t.Errorf("%s: got %v, want a refusal of %s", text, err, name)
		}
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for source, want := range map[string]string{
		marked("MATCH (a:Persn) RETURN a"):                         "q.go:3:18: no struct type has the label Persn",
		marked("MATCH (a:Person)\n  RETURN a.Nmae"):                "q.go:4:10: Person has no field Nmae",
		marked("MATCH (a:Person) RETURN b"):                        "q.go:3:36: ",
		marked("MATCH (a:Person RETURN a"):                         "q.go:3:28: syntax error",
		marked("MATCH (a:Person {Name: $age}) RETURN a"):           "text cannot be compared with an integer",
		marked("MATCH (a:Person {Age: $years}) RETURN a"):          "the directive has no parameter years",
		marked("MATCH (a:Person)-[:Friends]->(b:City) RETURN a"):   "no field Friends joins Person and City",
		marked("MATCH (a:Person)-[:Name]->(b) RETURN a"):           "Name is a property, not a relationship",
		"//objgraph:func find\nconst q = `RETURN 1`":               "q.go:2:1: write the directive as",
		"//objgraph:func find(n integer)\nconst q = `RETURN 1`":    "undefined: integer",
		"//objgraph:func find() int\nconst q = `RETURN 1`":         "no results",
		"//objgraph:func find()\nvar q = `RETURN 1`":               "directly above one string constant",
		"//objgraph:func q()\nconst q = `MATCH (a:City) RETURN a`": "the name q is taken",
		"const q = `RETURN 1`":                                     "no constant is marked",
	} {
		if _, err := generateFrom(t, source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", source, err, want)
		}
	}
}

func TestAConditionIsTestedOnce(t *testing.T) {
	code, err := generateFrom(t, marked(`MATCH (a:Person) WHERE a.Nick > 'a && b' AND a.Nick < 'c' AND a.Age IN [1, 2, 1] RETURN a`))
	const want = `if a.Nick != nil && *a.Nick > "a && b" && *a.Nick < "c" && (int64(a.Age) == 1 || int64(a.Age) == 2) {`
	if err != nil || !strings.Contains(code, want) {
		t.Errorf("got %s (%v), want it to have %s", code, err, want)
	}
}
