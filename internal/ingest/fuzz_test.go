package ingest

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/graphver/graphver/graph"
)

// eachGoodRow fails the test on an error that is no refusal, and on a row that
// the journal could not hold.
func eachGoodRow(t *testing.T, name, content string, options Options, visit func(*Row)) {
	err := NewReader([]Source{Bytes(name, []byte(content))}, options).Each(t.Context(), func(row *Row) error {
		if row.Problem != "" {
			return nil
		}
		var back graph.Properties
		if err := back.UnmarshalJSON(row.Properties.AppendJSON(nil)); err != nil || back != row.Properties {
			t.Errorf("%v comes back as %v: %v", row.Properties, back, err)
		}
		names := strings.Join([]string{row.ID, row.From, row.To, row.Label}, " ")
		if !utf8.ValidString(names) || row.Line < 1 || row.ID == "" && (row.From == "" || row.To == "") {
			t.Errorf("%+v is taken as good", row)
		}
		visit(row)
		return nil
	})
	if err != nil && !errors.Is(err, ErrRefused) {
		t.Errorf("not a refusal: %v", err)
	}
}

func FuzzAnyFile(f *testing.F) {
	for _, seed := range []string{
		"Nodes\nid,label,n:Int,op\na,p,1,added\n\nEdges\nfrom,to\na,a\n(1 row)\n", "~id;s:String(set)[];d:Date\r\"a\"\"\";x;1 Jan 2024\r",
		"k:ID(S),:LABEL,t:datetime{timezone:Z}\n1,A;B,20240131\n", "\xff\xfei\x00d\x00\n\x00a\x00", ",id|j:Json\n--|--\n0,\xe9|[1]\n", "sep=;\nid;w:Double\nx;1,5\n",
		`{"type":"edge","from":1,"to":"b","properties":{"t":{"$datetime":"2024-01-31"}}}`,
	} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(1))
	}
	f.Fuzz(func(t *testing.T, content string, quotes uint8) {
		options := Options{Dialect: Dialect{Quotes: []string{quotesDoubled, quotesBackslash, quotesNone}[quotes%3]}}
		eachGoodRow(t, "f", content, options, func(*Row) {})
	})
}

func FuzzScannerReadsWhatEncodingCSVWrites(f *testing.F) {
	f.Add("a,b", "\"q\"\n")
	f.Add("", "é\r\n;")
	f.Fuzz(func(t *testing.T, a, b string) {
		want := []string{"x", strings.TrimSpace(strings.ToValidUTF8(a, "")), strings.TrimSpace(strings.ToValidUTF8(b, ""))}
		var text strings.Builder
		if err := csv.NewWriter(&text).WriteAll([][]string{want}); err != nil {
			t.Fatal(err)
		}
		s := &scanner{from: strings.NewReader(text.String()), line: 1}
		record, err := s.peek(',')
		if err != nil || record.broken != "" || !slices.Equal(record.Cells, want) {
			t.Fatalf("%q gives %+v, %v", text.String(), record, err)
		}
		if s.advance(); !s.done() {
			t.Errorf("%q is left", s.rest)
		}
	})
}

func FuzzJSONTextAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{`"a\u00e9\n"`, `"\ud83d\ude00"`, `"a" `, `"\x"`, `[1,{"$float":"NaN"}]`, `1.5e3`, `nul`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, literal string) {
		line := `{"id":"a","v":` + literal + "}"
		eachGoodRow(t, "f.jsonl", line, Options{}, func(row *Row) {
			var want string
			if got := row.Properties.Get("v"); json.Unmarshal([]byte(literal), &want) == nil && utf8.ValidString(literal) && got.Text() != want {
				t.Errorf("%s gives %v", line, got)
			}
		})
	})
}

func FuzzNumbersAgreeWithStrconv(f *testing.F) {
	for _, seed := range []string{"1", "-0.5", "1.234", "1,234.5", "1 234,5", "−1e3", "9007199254740993", "0.1234567890123456789", "."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if text == "" {
			return
		}
		style := &numberStyle{decimal: decimalPoint}
		got, err := style.parseFloat(text)
		if want, notPlain := strconv.ParseFloat(text, 64); notPlain == nil && !strings.ContainsAny(text, "xX_") && (err != nil || graph.Float(got) != graph.Float(want)) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
		if n, notWhole := style.parseInt(text); notWhole == nil && (err != nil || float64(n) != got) {
			t.Errorf("%q is the integer %d but the float %v, %v", text, n, got, err)
		}
	})
}

func FuzzDatesNeverDependOnAGuess(f *testing.F) {
	for _, seed := range []string{"2024-01-31T09:30:00.5+02:00", "13/01/2024 1:05 pm", "01.02.2024", "Jan 2, 2024", "20240131"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := parseTime(text, "", nil)
		if err != nil {
			return
		}
		if want, err := time.Parse(time.RFC3339Nano, text); err == nil && !got.Equal(want) {
			t.Errorf("%q gives %v", text, got)
		}
		for _, order := range []string{dayFirst, monthFirst} {
			if other, err := parseTime(text, order, nil); err == nil && !other.Equal(got) {
				t.Errorf("%q gives %v, but %v as %s", text, got, other, order)
			}
		}
	})
}

func FuzzAnyMapping(f *testing.F) {
	f.Add("[[file]]\nmatch = '**/*.csv'\nid = ['a', 'b']\nspace = 'S'\ntypes = {c = 'Int[]'}")
	f.Add("null = '2'\n[[file]]\nmatch = 'd'\ncolumns = ['from', 'to', 'k']\nkey = 'k'\nop = 'added'")
	f.Add("[[file]]\nmatch = '*'\ncolumns = []")
	f.Fuzz(func(t *testing.T, text string) {
		if mapping, err := parseMapping("m.toml", text); err == nil {
			eachGoodRow(t, "d/f.csv", "a,b,c\n1,2,3\n\n4\n", Options{Mapping: mapping}, func(*Row) {})
			eachGoodRow(t, "d/f.jsonl", `{"a":1,"b":"2"}`, Options{Mapping: mapping}, func(*Row) {})
		}
	})
}
