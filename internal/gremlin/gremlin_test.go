package gremlin

import (
	"encoding/json"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

// sample is a triangle 1 → 2 → 3 → 1, with a loop at 3.
func sample() view.Graph {
	g := model.New()
	properties := func(text string) (p graph.Properties) {
		if err := p.UnmarshalJSON([]byte(text)); err != nil {
			panic(err)
		}
		return p
	}
	for _, n := range [][3]string{
		{"1", "person", `{"name":"Ann","age":30,"id":"own"}`},
		{"2", "person::admin", `{"name":"Zoë😀","age":30.0,"tags":["a",1]}`},
		{"3", "personal", `{"name":"it's","big":9223372036854775807,"seen":{"$datetime":"2024-01-02T00:00:00Z"}}`},
	} {
		g.Nodes[n[0]] = graph.Node{ID: n[0], Label: n[1], Properties: properties(n[2])}
	}
	for _, e := range [][5]string{{"a", "1", "2", "knows", `{"w":0.1}`}, {"b", "2", "3", "knows", `{"w":0.2}`}, {"c", "3", "1", "x::y", `{"w":0.3}`}, {"d", "3", "3", "self", `{}`}} {
		g.Edges[e[0]] = graph.Edge{ID: e[0], From: e[1], To: e[2], Label: e[3], Properties: properties(e[4])}
	}
	return g.View()
}

func run(t testing.TB, g view.Graph, text string, options query.Options) (string, error) {
	plan, err := Prepare(text, options.Limits)
	if err != nil {
		return "", err
	}
	var lines []string
	err = plan.JSON(t.Context(), g, options, func(line []byte) error {
		lines = append(lines, string(line))
		return nil
	})
	return strings.Join(lines, " "), err
}

var answers = map[string]string{
	`g.V(3, '1', 3L, 'none', null).id()`: `"3" "1" "3"`,
	`g.V([]).count()`:                    `0`,
	`g.V().hasId(2, '2').count()`:        `1`,
	`g.V().hasId(without(1, 2)).id()`:    `"3"`,
	`g.E('a')`:                           `{"type":"edge","id":"a","from":"1","to":"2","label":"knows","properties":{"w":0.1}}`,

	`g.V().hasLabel('person').id()`:               `"1" "2"`,
	`g.V().hasLabel('admin').label()`:             `"person::admin"`,
	`g.V().hasLabel('person::admin').id()`:        `"2"`,
	`g.V().hasLabel(neq('admin')).id()`:           `"1" "3"`,
	`g.V().hasLabel(endingWith('son')).id()`:      `"1"`,
	`g.V().has('admin', 'age', 30).id()`:          `"2"`,
	`g.E().hasLabel('x').count()`:                 `0`,
	`g.V().has('tags', ['a', 1.0]).id()`:          `"2"`,
	`g.V().has('big', 9223372036854775807d).id()`: ``,
	`g.V().has('age', within(20..40)).id()`:       `"1" "2"`,

	`g.V().has('seen', gt(datetime('2024-01-02T00:30+01:00'))).id()`: `"3"`,
	`g.V(3).bothE().hasLabel('self', 'knows').otherV().id()`:         `"3" "2" "3"`,
	`g.V(1).out().out().path().by('name')`:                           `["Ann","Zoë😀","it's"]`,
	`g.V(1).repeat(out().dedup()).emit().id()`:                       `"2" "3" "1"`,
	`g.V(1).repeat(out()).emit().limit(3).count()`:                   `3`,
	`g.V(1).repeat(both()).times(200).dedup().count()`:               `3`,
	`g.V().repeat(both()).times(30).count()`:                         `549043018919064`,
	`g.V().local(repeat(out().dedup()).emit().count())`:              `3 3 3`,

	`g.V(1).elementMap('name')`:          `{"id":"1","label":"person","name":"Ann"}`,
	`g.V(1).elementMap('id')`:            `{"$map":[["id","1"],["label","person"],["id","own"]]}`,
	`g.V(1).properties('age')`:           `{"key":"age","value":30}`,
	`g.V().groupCount().by('age')`:       `{"30":1,"30.0":1}`,
	`g.V(1).groupCount()`:                `{"v[1]":1}`,
	`g.E().values('w').sum()`:            `0.6`,
	`g.inject(1e100, 1, -1e100).sum()`:   `1.0`,
	`g.inject(0.1f, NaN, 0x1F, 017, 1b)`: `0.1 {"$float":"NaN"} 31 15 1`,

	`g.inject(9223372036854775807, 1, -2).sum()`:                    `9223372036854775806`,
	`g.inject(1..2000).unfold().order().by(desc).range(1, 3)`:       `1999 1998`,
	`g.inject(1..2000).unfold().order().by(math('_ % 2')).limit(2)`: `2 4`,
	`g.inject(2).math('-_^2^3 + 2 * (1 - abs -3)')`:                 `-260.0`,
	`g.V(2).values('name').union(length(), reverse())`:              `4 "😀ëoZ"`,
	`g.inject("a\tb\101\ud83d\ude00\\", 'it\'s')`:                   `"a\tbA😀\\" "it's"`,
	`g.inject([id: 1, (T.label): [:], 2: {3, 3}])`:                  `{"id":1,"label":{},"2":[3]}`,
	"g.V() // all\n .hasNext();":                                    `true`,
	`g.V().id().next(2)`:                                            `"1" "2"`,
	`g.V().iterate()`:                                               ``,

	`g.V(who).out(via).values(keyName)`:             `"Zoë😀"`,
	`g.V().hasId(ids).has('age', lte(n)).count()`:   `2`,
	`g.V().limit(n).constant([who, n]).dedup()`:     `["1",30]`,
	`g.inject(object).select('at').dateAdd(day, 1)`: `{"$datetime":"2024-03-01T00:00:00Z"}`,
}

func sampleParams(t testing.TB) (params map[string]query.Value) {
	text := `{"who":"1","via":"knows","keyName":"name","ids":[1,"2"],"n":30,"object":{"at":{"$datetime":"2024-02-29T00:00:00Z"}}}`
	if err := json.Unmarshal([]byte(text), &params); err != nil {
		t.Fatal(err)
	}
	return params
}

func TestAnswers(t *testing.T) {
	for text, want := range answers {
		if got, err := run(t, sample(), text, query.Options{Params: sampleParams(t)}); got != want || err != nil {
			t.Errorf("%s\ngot  %s (%v)\nwant %s", text, got, err, want)
		}
	}
}

var refusals = []struct {
	text    string
	class   error
	message string
}{
	{``, query.ErrSyntax, `line 1, column 1: syntax error: expected a traversal such as g.V(), found the end of the query`},
	{"g.V('é')\n  .out('a' 'b')", query.ErrSyntax, `line 2, column 12: syntax error: expected "," or ")", found a string`},
	{`g.V('a`, query.ErrSyntax, `column 5: syntax error: this string is never closed`},
	{`g.V('\d')`, query.ErrSyntax, `column 6: syntax error: unknown escape`},
	{`g.V(300b)`, query.ErrSyntax, `"300b" is out of range`},
	{`g.V(id)`, query.ErrSyntax, `a parameter cannot be called id`},
	{`g.out()`, query.ErrSyntax, `starts with V(), E(), inject() or union()`},
	{`g.V().limit('3')`, query.ErrSyntax, `column 7: syntax error: limit() takes an integer here, not '3'`},
	{`g.V().out().by('name')`, query.ErrSyntax, `column 13: syntax error: by() cannot modulate out()`},
	{`g.V().where(g.V())`, query.ErrSyntax, `starts with __`},
	{`g.V().math('1 +')`, query.ErrSyntax, `ends too soon`},
	{`g.V('é').where(__.pageRank())`, query.ErrUnsupported, `line 1, column 19: pageRank() is not supported`},
	{`g.V(); g.E()`, query.ErrUnsupported, `a second statement`},
	{`g.V().map{it.get()}`, query.ErrUnsupported, `a lambda`},
	{`g.inject(1.5m)`, query.ErrUnsupported, `BigDecimal`},
	{`g.V().hasId(gt(1))`, query.ErrUnsupported, `comparing an id, which is text, with a number`},
	{`g.V().has('name', regex('(?<=a)b'))`, query.ErrUnsupported, `RE2`},
	{`g.V().limit(n).sideEffect(drop())`, query.ErrReadOnly, `column 27: drop() is not supported: a version is read-only`},
	{`g.addV('x')`, query.ErrReadOnly, `addV()`},
	{`g.V(nobody)`, query.ErrRuntime, `no value was given for the parameter "nobody"`},
	{`g.V().as('a').where(as('b').out())`, query.ErrRuntime, `column 21: where() finds no step label, side effect or map key "b"`},
	{`g.V().as('a').where(not(as('b').out()))`, query.ErrRuntime, `where() finds no step label`},
	{`g.E().out()`, query.ErrRuntime, `column 7: out() needs a node, but got an edge`},
	{`g.V().values('name').sum()`, query.ErrRuntime, `only numbers`},
	{`g.inject(9223372036854775807, 1).sum()`, query.ErrRuntime, `does not fit a 64-bit integer`},
	{`g.V().group('a').by().by(select('a').fold()).cap('a')`, query.ErrRuntime, `reads its own side effect`},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		got, err := run(t, sample(), c.text, query.Options{Params: sampleParams(t)})
		if !errors.Is(err, c.class) || !strings.Contains(err.Error(), c.message) || got != "" {
			t.Errorf("%s\ngot  %s (%v)\nwant %v with %s", c.text, got, err, c.class, c.message)
		}
	}
}

func TestAPlanRunsConcurrently(t *testing.T) {
	plan, err := Prepare(`g.V(start).repeat(out('knows').dedup().aggregate('x')).emit().cap('x').unfold().id().fold()`, query.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	g := sample()
	var group sync.WaitGroup
	for start, want := range map[string]string{"1": `["2","3"]`, "2": `["3"]`, "3": `[]`} {
		group.Go(func() {
			for range 200 {
				results, err := plan.Collect(t.Context(), g, query.Options{Params: map[string]query.Value{"start": query.Text(start)}})
				if err != nil || string(results[0].AppendJSON(nil, nil)) != want {
					t.Errorf("from %s: got %v (%v), want %s", start, results, err, want)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestTheManualListsEveryStep(t *testing.T) {
	manual, err := os.ReadFile("../../docs/querying.md")
	if err != nil {
		t.Fatal(err)
	}
	for name := range stepTable {
		if !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("docs/querying.md does not list %s", name)
		}
	}
}
