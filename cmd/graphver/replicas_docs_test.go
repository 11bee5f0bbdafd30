//go:build integration && unix

package main_test

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/fixtures"
	"github.com/graphver/graphver/internal/testkit/services"
)

// replicaExamples returns the code blocks of one language in docs/replicas.md.
func replicaExamples(t *testing.T, language string) (blocks []string) {
	page, err := os.ReadFile("../../docs/replicas.md")
	for _, found := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(page, -1) {
		blocks = append(blocks, string(found[1]))
	}
	if len(blocks) == 0 {
		t.Fatalf("the page has no %s block: %v", language, err)
	}
	return blocks
}

func TestReplicaExamples(t *testing.T) {
	o := newOperator(t)
	if err := os.CopyFS(o.dir+"/fixtures", fixtures.Batches); err != nil {
		t.Fatal(err)
	}
	setup, serve, _ := strings.Cut(replicaExamples(t, "sh")[0], "graphver serve")
	o.runProgram("bash", "-ec", setup)
	replica := o.listen(strings.Fields("serve" + serve)...)
	here := strings.NewReplacer("127.0.0.1:8182", strings.TrimPrefix(replica.URL, "http://"))
	t.Setenv("no_proxy", "127.0.0.1")

	for _, script := range replicaExamples(t, "python") {
		if _, want, _ := strings.Cut(script, "# prints "); o.runProgram(services.Tool("drivers", "python", "bin", "python"), "-c", here.Replace(script)) != want {
			t.Errorf("this prints something else:\n%s", script)
		}
	}
	// A command goes on over indented lines. In its output, … stands for any text.
	example := regexp.MustCompile(`(?m)^\$ (.*\n(?: .*\n)*)((?:[^$].*\n|\n)*)`)
	for _, found := range example.FindAllStringSubmatch(strings.Join(replicaExamples(t, "console"), ""), -1) {
		want := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(found[2])), "…", "(?s:.*)")
		if got := strings.TrimSpace(o.runProgram("bash", "-c", here.Replace(found[1]))); !regexp.MustCompile("^" + want + "$").MatchString(got) {
			t.Errorf("%s got %s\nwant %s", found[1], got, found[2])
		}
	}
}

const runInDuckDB = `
import duckdb, json, sys
db = duckdb.connect(config={"autoinstall_known_extensions": False})
rows = db.execute(sys.argv[1])
names = [column[0] for column in rows.description]
for row in rows.fetchall():
    element = {name: value for name, value in zip(names, row) if value is not None}
    print(json.dumps(element | {"properties": json.loads(element["properties"])}))
`

// canonicalLines spells JSON objects in one way, and sorts them.
func canonicalLines(t *testing.T, text string) (lines []string) {
	for line := range strings.Lines(text) {
		var object map[string]any
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		spelt, _ := json.Marshal(object)
		lines = append(lines, string(spelt))
	}
	return slices.Sorted(slices.Values(lines))
}

func TestDuckDBReadsAVersionFromTheJournal(t *testing.T) {
	o, query := newOperator(t), replicaExamples(t, "sql")[0]
	check := func(versions ...string) {
		t.Helper()
		for _, v := range versions {
			got := canonicalLines(t, o.runProgram(services.Tool("duckdb", "bin", "python"), "-c", runInDuckDB, strings.Replace(query, "version = 1;", "version = "+v+";", 1)))
			if want := canonicalLines(t, o.run("export", "--version", v)); !slices.Equal(got, want) {
				t.Errorf("DuckDB reads %d elements in version %s, which are not the %d that export has", len(got), v, len(want))
			}
		}
	}
	first := stampedRing(0, "\n")
	for i := range 5000 { // enough for a file of several zstd frames
		first += fmt.Sprintf("\n"+`{"id":"lone \"%d\" é","label":"lone","properties":{"n":%[1]d,"list":[1.5,"a"]}}`, i)
	}
	o.ingest("first", first, "--graph", "none")
	o.ingest("second", `{"id":"n1","op":"removed"}`+"\n"+`{"id":"n2","stamp":null,"more":true}`+"\n"+`{"id":"n3","from":"n3","to":"n5"}`)
	o.ingest("mistake", `{"id":"n4","op":"removed"}`)
	o.run("rollback", "1")
	o.ingest("third", `{"id":"n1","back":true}`)
	check("0", "1", "3")
	o.ingest("fourth", `{"id":"n9","op":"removed"}`)
	o.run("prune", "--journal")
	check("1", "4")
}
