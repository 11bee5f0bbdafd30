package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/testkit/shared"
)

// shortRead is one of the interactive short reads of the LDBC Social Network Benchmark.
type shortRead struct {
	cypher, gremlin string
	// want holds the one row for each start id, as the files give it.
	want map[string]string
}

// ldbcRows reads a folder of the snapshot, with each row by column name.
func ldbcRows(t *testing.T, snapshot, folder string) (rows []map[string]string) {
	files, _ := filepath.Glob(filepath.Join(snapshot, "dynamic", folder, "*.csv"))
	if len(files) != 1 {
		t.Fatalf("%s has the files %v", folder, files)
	}
	text, err := os.ReadFile(files[0])
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = '|'
	records, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func ldbcShortReads(t *testing.T, snapshot string) []shortRead {
	profile := shortRead{
		cypher: `MATCH (p:Person)-[:isLocatedIn]->(city:City) WHERE id(p) = $start
			RETURN p.firstName AS firstName, p.lastName AS lastName, p.birthday AS birthday, p.locationIP AS locationIP,
				p.browserUsed AS browserUsed, id(city) AS cityId, p.gender AS gender, p.creationDate AS creationDate`,
		gremlin: `g.V(start).hasLabel('Person').
			project('firstName', 'lastName', 'birthday', 'locationIP', 'browserUsed', 'cityId', 'gender', 'creationDate').
			by('firstName').by('lastName').by('birthday').by('locationIP').by('browserUsed').
			by(out('isLocatedIn').hasLabel('City').id()).by('gender').by('creationDate')`,
		want: map[string]string{},
	}
	creator := shortRead{
		cypher: `MATCH (m)-[:hasCreator]->(p:Person) WHERE id(m) = $start
			RETURN id(p) AS personId, p.firstName AS firstName, p.lastName AS lastName`,
		gremlin: `g.V(start).out('hasCreator').hasLabel('Person').
			project('personId', 'firstName', 'lastName').by(id).by('firstName').by('lastName')`,
		want: map[string]string{},
	}
	instant := func(layout, text string) string {
		parsed, err := time.Parse(layout, text)
		if err != nil {
			t.Fatal(err)
		}
		return `{"$datetime":"` + parsed.UTC().Format(time.RFC3339Nano) + `"}`
	}
	people := map[string]map[string]string{}
	for _, person := range ldbcRows(t, snapshot, "Person") {
		people[person["id"]] = person
	}
	for _, home := range ldbcRows(t, snapshot, "Person_isLocatedIn_City") {
		p := people[home["PersonId"]]
		profile.want["Person:"+p["id"]] = fmt.Sprintf(
			`{"firstName":%q,"lastName":%q,"birthday":%s,"locationIP":%q,"browserUsed":%q,"cityId":%q,"gender":%q,"creationDate":%s}`,
			p["firstName"], p["lastName"], instant(time.DateOnly, p["birthday"]), p["locationIP"], p["browserUsed"],
			"Place:"+home["CityId"], p["gender"], instant(time.RFC3339, p["creationDate"]))
	}
	for _, kind := range []string{"Post", "Comment"} {
		for i, message := range ldbcRows(t, snapshot, kind+"_hasCreator_Person") {
			if p := people[message["PersonId"]]; i%10 == 0 {
				creator.want[kind+":"+message[kind+"Id"]] = fmt.Sprintf(`{"personId":%q,"firstName":%q,"lastName":%q}`, "Person:"+p["id"], p["firstName"], p["lastName"])
			}
		}
	}
	return []shortRead{profile, creator}
}

// Short read 1 is asked for every person, and 5 for every tenth message.
func TestLDBCShortReadsAgreeInBothLanguagesAndStores(t *testing.T) {
	snapshot, store := shared.Data(t, "ldbc-snb-bi", "initial_snapshot"), t.TempDir()
	ingest := exec.CommandContext(t.Context(), "graphver", "ingest", "--store", store, "--mapping", "../../docs/examples/ldbc.toml", snapshot)
	if output, err := ingest.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	reads := ldbcShortReads(t, snapshot)
	for _, fromGraph := range []bool{false, true} {
		c, err := client.Open(t.Context(), client.Options{Store: store, FromGraph: fromGraph})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = c.Close() })
		head, err := c.Head(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, read := range reads {
			if t.Logf("%d starts", len(read.want)); len(read.want) < 40 {
				t.Error("too few starts were read from the files")
			}
			for start, want := range read.want {
				check := func(rows []json.RawMessage, err error) {
					t.Helper()
					if err != nil || len(rows) != 1 || string(rows[0]) != want {
						t.Fatalf("%s, from the graph database %t: got %s (%v), want %s", start, fromGraph, rows, err, want)
					}
				}
				params := client.Params{"start": graph.Text(start)}
				check(head.Cypher(t.Context(), read.cypher, params))
				check(head.Gremlin(t.Context(), read.gremlin, params))
			}
		}
	}
}
