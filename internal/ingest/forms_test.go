package ingest_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

func encoded(e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return out
}

func gzipped(text string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func zstandard(text string) string {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
	return string(w.EncodeAll([]byte(text), nil))
}

func TestOrdinaryFormsGiveTheGraphOfTheCleanFile(t *testing.T) {
	const (
		header, first, second = "id,name,op\n", "007,José,added\n", "b,Ann €,added\n"
		clean                 = header + first + second
		want                  = `007{"name":"José"} b{"name":"Ann €"}`
	)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	quoted := `"` + strings.TrimSuffix(with(",", `","`, "\n", "\"\n\""), `"`)
	for name, content := range map[string]string{
		"clean":                   clean,
		"byte-order mark":         "\ufeff" + clean,
		"UTF-16 with a mark":      encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n")),
		"UTF-16 big-endian":       encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16 with no mark":     encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-32":                  encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":            encoded(charmap.Windows1252, clean),
		"CRLF":                    with("\n", "\r\n"),
		"bare CR":                 with("\n", "\r"),
		"CR CR LF":                with("\n", "\r\r\n"),
		"no last line end":        strings.TrimSpace(clean),
		"DOS's end of file":       clean + "\x1a",
		"semicolons":              with(",", ";"),
		"tabs":                    with(",", "\t"),
		"bars":                    with(",", "|"),
		"Excel's sep line":        "sep=^\n" + with(",", "^"),
		"all quoted":              quoted,
		"spaces round cells":      with(",", " , "),
		"case and spaces":         with("id,", " ID ,", "op\n", "OP \n", "added", " ADDED"),
		"a title":                 "Weekly export\n\n" + clean,
		"a padded title":          "Weekly export,,\nWeek,3,\n,,\n" + clean,
		"comments above":          "# a\n# b\n# c\n# d\n# e\n" + clean,
		"empty rows":              "\n" + header + "\n" + first + ",,\n  \n" + second + "\n\n",
		"empty last columns":      with("\n", ",,\n"),
		"uneven last columns":     header + "007,José,added,\nb,Ann €,added,,\n",
		"joined files":            header + first + "\ufeff" + header + second,
		"joined quoted files":     quoted + "\ufeff" + quoted,
		"joined, in another case": header + first + "ID,Name,OP\n" + second,
		"joined, in other order":  header + first + "name,op,id\nAnn €,added,b\n",
		"pandas's row numbers":    "," + header + "0," + first + "1," + second,
		"R's row numbers":         `"",` + header + `"1",` + first + `"2",` + second,
		"psql":                    " id | name | op\n----+------+---\n 007 | José | added\n b | Ann € | added\n(2 rows)\n",
		"sqlcmd":                  header + "--,----,--\n" + first + second + "\n(2 rows affected)\n",
		"a Markdown table":        "| id | name | op |\n|:---|---|---|\n| 007 | José | added |\n| b | Ann € | added |\n",
		"a Markdown block":        "```csv\n" + clean + "```\n",
		"gzip":                    gzipped(clean),
		"gzip in two members":     gzipped(header+first) + gzipped(second),
		"zstd":                    zstandard(clean),
	} {
		t.Run(name, func(t *testing.T) {
			batchtest.CheckLoad(t, want, batchtest.Files("nodes.csv", content), ingest.Options{})
		})
	}
}

func TestQuotes(t *testing.T) {
	cases{
		"delimiter and quotes": {"id,a\nx,\"1,\"\"2\"\"\"\n", `x{"a":"1,\"2\""}`},
		"line breaks":          {"id,a\nx,\"1\r\n2\n3\"\n", `x{"a":"1\r\n2\n3"}`},
		"lines still count":    {"id,a:Int,b\nx,1,\"1\r\n2\r3\"\ny,z,\n", `!f.csv:5: id "y"`},
		"spaces are kept":      {"id,a\nx,\" 1 \"\n", `x{"a":" 1 "}`},
		"inches":               {"id,a\nx,5\" pipe\n", `x{"a":"5\" pipe"}`},
		"a backslash is text":  {"id,a\nx,\"C:\\\"\n", `x{"a":"C:\\"}`},
		"never closed":         {"id,a\nx,\"1\ny,2\n", "!f.csv:2: a quote opens here and never closes"},
		"closed rows later":    {"id,a\nx,\"1\ny,\"2\"\n", "!f.csv:2:…on line 3"},
		"Spark's escapes":      {"id,a\nx,\"say \\\"hi\\\" now\"\n", "!f.csv:2:…--quotes"},
	}.run(t, "f.csv", ingest.Options{})
	cases{
		"backslash": {`id,a,b` + "\n" + `x,"say \"hi\"","C:\\d\e\\"`, `x{"a":"say \"hi\"","b":"C:\\d\\e\\"}`},
	}.run(t, "f.csv", dialect(ingest.Dialect{Quotes: "backslash"}))
	cases{
		"none": {"id\ta\nx\t\"Al\" Smith\ny\t\"\n", `x{"a":"\"Al\" Smith"} y{"a":"\""}`},
	}.run(t, "f.tsv", dialect(ingest.Dialect{Quotes: "none"}))
}

// The scanner reads 4 KiB first, so each of a row's bytes falls on that boundary in turn.
func TestARowMayCrossTheEndOfTheBuffer(t *testing.T) {
	for quotes, row := range map[string]string{"doubled": "b,\"é\"\"\r\n\"\r\n", "backslash": "b,\"é\\\"\r\n\"\r\n"} {
		for pad := 4070; pad < 4095; pad++ {
			filler := strings.Repeat("x", pad)
			sources := batchtest.Files("f.csv", "id,a\r\na,"+filler+"\r\n"+row+"c,1\r\n")
			batchtest.CheckLoad(t, fmt.Sprintf(`a{"a":%q} b{"a":"é\"\r\n"} c{"a":"1"}`, filler), sources, dialect(ingest.Dialect{Quotes: quotes}))
		}
	}
}

func TestEncodingsThatCannotBeTold(t *testing.T) {
	cyrillic := encoded(charmap.Windows1251, "id\nМосква\n")
	cases{
		"Cyrillic":          {cyrillic, "!f.csv:2:…--encoding"},
		"UTF-8, then not":   {"id\né\n\xe9\n", "!f.csv:3:…not valid UTF-8"},
		"not, then UTF-8":   {"id\n\xe9\né\n", "!f.csv:3:…line 2 is not"},
		"UTF-16, cut short": {encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "id\nabc")[:13], "!f.csv:2:…--encoding"},
	}.run(t, "f.csv", ingest.Options{})
	cases{"named": {cyrillic, "Москва"}}.run(t, "f.csv", dialect(ingest.Dialect{Encoding: "windows-1251"}))
	cases{"named, with two bytes": {encoded(japanese.ShiftJIS, "id|a\nポ|表\n"), `ポ{"a":"表"}`}}.run(t, "f.csv", dialect(ingest.Dialect{Encoding: "shift_jis"}))
	if log := logOf(t, batchtest.Files("f.csv", "id\n\xe9\n")); !strings.Contains(log, "Windows-1252") {
		t.Errorf("the guess is not logged: %s", log)
	}
}

func TestSeveralTablesInOneFile(t *testing.T) {
	const nodes, edges, want = "id,name\na,A\nb,\n", "from,to\na,b\n", `a{"name":"A"} b a>b`
	cases{
		"an empty line":        {nodes + "\n" + edges, want},
		"nothing between":      {nodes + edges, want},
		"captions":             {"Nodes\n" + nodes + "\nEdges\n" + edges, want},
		"padded captions":      {"Nodes,\n" + nodes + ",\nEdges:,\n,\n" + edges, want},
		"titles of their own":  {"People\n" + nodes + "\nWho knows whom,\n\n" + edges, want},
		"a title of one word":  {nodes + "\nFriends,\n" + edges, want},
		"edges first":          {edges + "\nNodes\n" + nodes, want},
		"double-spaced":        {strings.ReplaceAll(nodes+"\n"+edges, "\n", "\r\r\n"), want},
		"one column of nodes":  {"id\na\nb\n\nfrom;to\na;b\n", "a b a>b"},
		"a last row after gap": {"id,name\na,A\n\nb,\n\n" + edges, want},
		"no nodes":             {"Nodes\nid,name\n\nEdges\nfrom,to\n", ""},
		"Neptune's, joined":    {"~id,name\na,A\n~id,age:Int\nb,3\n", `a{"name":"A"} b{"age":3}`},
		"an unknown header":    {nodes + "\nEdges,\nparent,child\na,b\n", `!f.csv:5: id "Edges": this looks like a title or a note`},
	}.run(t, "f.csv", ingest.Options{})
}

func TestRowsThatOnlyLookLikeSomethingElse(t *testing.T) {
	cases{
		"Idaho":             {"id,name\nAL,Alabama\nID,Idaho\n", `AL{"name":"Alabama"} ID{"name":"Idaho"}`},
		"Indonesian":        {"id,name\r\r\nen,English\r\r\nid,Indonesian\r\r\n", `en{"name":"English"} id{"name":"Indonesian"}`},
		"a node named so":   {"id\nedges\nlinks\nTotal\nID\n", "ID Total edges links"},
		"names as ids":      {"id,x\nAnn Lee,1\n\nBo Ek,\n", `Ann Lee{"x":"1"} Bo Ek`},
		"a labelled total":  {"id,label,n\nTotal,company,5\n", `Total:company{"n":"5"}`},
		"words for nothing": {"id,a,b,c\nNA,NULL,\\N,null\n", `NA{"a":"NULL","b":"\\N","c":"null"}`},
		"a quoted exponent": {"id\n\"1.23457E+15\"\n1E5\n", "1.23457E+15 1E5"},
	}.run(t, "f.csv", ingest.Options{})
	if log := logOf(t, batchtest.Files("f.csv", "id,a\nx,\\N\n")); !strings.Contains(log, "--null") {
		t.Errorf("no warning: %s", log)
	}
}

func TestWhatWouldBeMisreadIsRefused(t *testing.T) {
	cases{
		"empty":              {"", "!f.csv: the file is empty"},
		"no header":          {"a,b\nc,d\n", `!f.csv:1: "a,b" is not a header…--mapping`},
		"states, no header":  {"AL,Alabama\nAK,Alaska\nAZ,Arizona\nHI,Hawaii\nID,Idaho\nIL,Illinois\n", "!f.csv:1:…is not a header"},
		"cut short":          {"id,a,b\nx,1,2\ny,1", `!f.csv:3: id "y": the row has 2 cells and the header has 3`},
		"a comma in text":    {"id,a\nx,Lee, Ann\n", "!f.csv:2:…needs quotes"},
		"then an empty cell": {"id,name,note\nx,Lee, Ann,\n", "!f.csv:2:…needs quotes"},
		"no name":            {"id,,b\nx,1,2\n", "!column 2 holds \"1\" but has no name"},
		"not row numbers":    {",id\n17,x\n", "!column 1 holds \"17\" but has no name"},
		"no id":              {"id,a\n,1\n", "!f.csv:2: the node has no id"},
		"totals":             {"id,n\nx,1\nTotal,1\n", "!f.csv:3:…row of totals"},
		"a footnote":         {"id,n\nx,1\n,\nExported on Monday,\n", "!f.csv:4:…a note"},
		"a source line":      {"id,n\nx,1\nSource: payroll,\n", "!f.csv:3:…a note"},
		"a comment":          {"id\nx\n# the rest is new\ny\n", "!f.csv:3:…a note"},
		"rows lost":          {"id\nx\n(2 rows)\n", "!f.csv:3:…the table has 1"},
		"a rounded id":       {"id\n1.23457E+15\n", "!f.csv:2:…lost digits"},
		"operation unnamed":  {"id,action\nx,delete\n", `!call it op`},
		"unknown operation":  {"id,op\nx,D\n", `!"D" is not added, updated or removed…ops`},
		"one end":            {"id,from,sink\ne,a,b\n", "!one end of an edge"},
		"two ids":            {"id,nodeId\nx,y\n", "!mean the same"},
		"a column twice":     {"id,a,a:Int\nx,1,2\n", `!two columns are named "a"`},
		"unknown type":       {"id,a:Number\nx,1\n", `!"Number" is not a type`},
		"gzip, cut short":    {gzipped("id\nx\ny\n")[:22], "!damaged or cut short"},
		"zstd, cut short":    {zstandard("id\nx\ny\n")[:14], "!damaged or cut short"},
		"an old workbook":    {"\xd0\xcf\x11\xe0", "!an old .xls"},
		"GraphML":            {"<?xml version=\"1.0\"?>", "!the file is XML"},
	}.run(t, "f.csv", ingest.Options{})
}
