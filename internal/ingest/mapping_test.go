package ingest_test

import (
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

func TestMapping(t *testing.T) {
	for name, c := range map[string]struct {
		rules string
		files []string
		want  string
	}{
		"columns and spaces": {
			`match = "people*"
			id = "no"
			space = "P"
			label = "person"
			types = { Age = "Int" }
			ignore = ["secret"]
			null = "-"
			[[file]]
			match = "d/**/knows.csv"
			from = "a"
			to = "b"
			space = "P"
			label_column = "how"`,
			[]string{"d/People.csv", "No,age,secret\n1,30,x\n2,-,y\n", "d/x/y/knows.csv", "a,b,how\n1,2,k\n"},
			`P:1:person{"age":30} P:2:person P:1>P:2:k`,
		},
		"no header": {
			`match = "*.dat"
			delimiter = " "
			columns = ["id", "n:Int"]`,
			[]string{"a.dat", "x 1\ny 2\n", "b.dat", ""}, `x{"n":1} y{"n":2}`,
		},
		"operations": {
			`match = "changes.csv"
			op_column = "kind"
			ops = { I = "added", D = "removed" }
			[[file]]
			match = "gone"
			op = "removed"`,
			[]string{"changes.csv", "id,kind\na,i\nb,I\nc,I\na,D\n", "gone/x.csv", "id\nb\n"}, "c",
		},
		"kind, and a later entry wins": {
			`match = "*"
			label = "x"
			kind = "edge"
			[[file]]
			match = "trips.csv"
			kind = "node"`,
			[]string{"trips.csv", "id,from,to\nt,A,B\n"}, `t:x{"from":"A","to":"B"}`,
		},
		"a composite id and an edge key": {
			`match = "n.csv"
			id = ["b", "a"]
			[[file]]
			match = "e.csv"
			from = ["p", "q"]
			to = ["r", "s"]
			key = "day"`,
			[]string{"n.csv", "a,b\n1,2\n", "e.csv", "p,q,r,s,day\n2,1,2,1,mon\n"}, `2|1{"a":"1","b":"2"} 2\|1|edge|2\|1|mon=2|1>2|1{"day":"mon"}`,
		},
		"JSON Lines": {
			`match = "*.jsonl"
			id = "key"
			types = { at = "Date" }
			ignore = "meta"`,
			[]string{"a.jsonl", `{"key":1,"at":"2024-01-31","meta":{"a":1}}`}, `1{"at":{"$datetime":"2024-01-31T00:00:00Z"}}`,
		},
		"skip":             {"match = \"b.csv\"\nskip = true", []string{"a.csv", "id\na\n", "b.csv", "\"junk"}, "a"},
		"a missing column": {"match = \"*\"\nid = \"no\"", []string{"a.csv", "id,x\na,1\n"}, `!a.csv:1: no header has the columns ["no"]`},
	} {
		t.Run(name, func(t *testing.T) {
			batchtest.CheckLoad(t, c.want, batchtest.Files(c.files...), mapped(t, "[[file]]\n"+c.rules))
		})
	}
}

func TestAMistakeInAMappingIsNamed(t *testing.T) {
	const entry = "[[file]]\nmatch = 'a'\n"
	for text, want := range map[string]string{
		"delimiter = ":                 "line 1",
		"format = 2":                   "format 2",
		"decimal = 'dot'":              `decimal: "dot"`,
		"[[file]]\nlabel = 'x'":        "number 1: it has no match",
		"[[file]]\nmatch = '['":        "not a path pattern",
		entry + "lable = 'x'":          `"file.lable" is not a mapping setting`,
		entry + "kind = 'vertex'":      `kind: "vertex"`,
		entry + "op = 'gone'":          `"gone" is not added`,
		entry + "id = 1":               "want a string",
		entry + "types = {a = 'Real'}": `"Real", for column "a"`,
	} {
		if _, err := loadMapping(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "mapping.toml") {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}

func TestAMistakeInTheOptionsNamesItsFlag(t *testing.T) {
	for flag, options := range map[string]ingest.Options{
		"--delimiter": dialect(ingest.Dialect{Delimiter: "||"}), "--encoding": dialect(ingest.Dialect{Encoding: "ebcdic"}),
		"--date-order": dialect(ingest.Dialect{DateOrder: "ymd"}), "--decimal": dialect(ingest.Dialect{Decimal: "."}),
		"--quotes": dialect(ingest.Dialect{Quotes: "'"}), "--edge-key": {EdgeKey: []string{"from", "to"}},
	} {
		if err := options.Validate(); err == nil || !strings.HasPrefix(err.Error(), flag) {
			t.Errorf("%s: %v", flag, err)
		}
	}
}
