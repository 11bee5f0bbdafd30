package objgraph_test

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/graphver/graphver/objgraph"
)

type audit struct {
	Created time.Time
	Name    string // hidden by Person's
}

type Address struct{ City string }

type Pet interface{ Sound() string }

type Dog struct{ Name string }

func (*Dog) Sound() string { return "woof" }

type Person struct {
	audit
	sync.Mutex
	Name    string `graph:"name,id"`
	Age     uint8
	Nick    *string
	Tags    []string
	Home    Address
	Notes   map[string]int
	Secret  string `graph:"-"`
	score   float32
	boss    *Person
	Friends []*Person `graph:"KNOWS"`
	Pet     Pet
	Kennel  map[string]*Dog
	Trusts  map[*Person]float64
	Litter  []Dog
	Extra   any
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func storeOf(tb testing.TB, values ...any) *objgraph.Store {
	tb.Helper()
	store := new(objgraph.Store)
	must(tb, store.CaptureAll(values...))
	return store
}

func prepare(text string) *objgraph.Query {
	if strings.HasPrefix(text, "g.") {
		return objgraph.Gremlin(text)
	}
	return objgraph.Cypher(text)
}

// gives checks all the results of a query in either language.
func gives[T any](t *testing.T, store *objgraph.Store, text string, params objgraph.Params, want ...T) {
	t.Helper()
	got, err := objgraph.All[T](t.Context(), store, prepare(text), params)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s\n got %#v, %v\nwant %#v", text, got, err, want)
	}
}

func failsWith(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func TestFieldsAreProperties(t *testing.T) {
	created := time.Date(2024, 1, 2, 3, 4, 5, 6, time.UTC)
	store := storeOf(t, &Person{
		audit: audit{created, "inner"}, Name: "Ann", Age: 40, Tags: []string{"a"}, Home: Address{"Oslo"},
		Notes: map[string]int{"n": 1}, Secret: "s", score: 0.1, Extra: true,
	})
	gives(t, store, `MATCH (p:Person) WHERE id(p) = 'Ann' RETURN properties(p)`, nil, any(map[string]any{
		"Created": created, "Name": "inner", "name": "Ann", "Age": int64(40), "Tags": []any{"a"},
		"Home.City": "Oslo", "Notes.n": int64(1), "score": 0.1, "Extra": true,
	}))
}

func TestPointersAreEdges(t *testing.T) {
	bo, rex := &Person{Name: "Bo"}, &Dog{"Rex"}
	ann := &Person{
		Name: "Ann", boss: bo, Friends: []*Person{bo, nil, bo}, Pet: rex, Kennel: map[string]*Dog{"k": rex, "empty": nil},
		Trusts: map[*Person]float64{bo: 0.5}, Litter: []Dog{{"Pup"}}, Extra: []any{1, map[int]*Dog{7: rex}},
	}
	bo.Friends, bo.Pet = []*Person{ann}, (*Dog)(nil)
	store := storeOf(t, ann)
	gives(t, store, `MATCH (a)-[r]->(b)
		RETURN a.name + ' ' + type(r) + ' ' + coalesce(b.name, b.Name) + coalesce(' ' + r.key, ' ' + r.value, '') AS e ORDER BY e`, nil,
		"Ann Extra Rex 7", "Ann KNOWS Bo", "Ann KNOWS Bo", "Ann Kennel Rex k", "Ann Litter Pup", "Ann Pet Rex", "Ann Trusts Bo 0.5",
		"Ann boss Bo", "Bo KNOWS Ann")
	gives(t, store, `g.E().id().dedup().count()`, nil, 9)
	if pup, err := objgraph.One[*Dog](t.Context(), store, prepare(`g.V('Ann').out('Litter')`), nil); pup != &ann.Litter[0] {
		t.Errorf("got %p, %v; want the struct in the slice", pup, err)
	}
}

func TestCaptureTakesOneAndCaptureAllGoesBreadthFirst(t *testing.T) {
	d := &Person{Name: "d"}
	a := &Person{Name: "a", Friends: []*Person{{Name: "b", boss: d}, {Name: "c"}}}
	var store objgraph.Store
	for range 2 {
		must(t, store.Capture(a, nil, (*Person)(nil)))
		gives(t, &store, `MATCH (n) RETURN n.name + COUNT { (n)--() }`, nil, "a0")
	}
	for range 2 {
		must(t, store.CaptureAll(a))
		gives(t, &store, `g.V().id()`, nil, "a", "b", "c", "d")
	}
	if got := slices.Collect(objgraph.Captured[Person](&store)); len(got) != 4 || got[3] != d {
		t.Errorf("Captured gives %v", got)
	}
	if !store.Contains(d) || store.Contains(&Person{Name: "d"}) || store.Contains(nil) || store.Contains(&d.audit) {
		t.Error("identity is not the typed pointer")
	}
}

func TestQueriesReadLiveFieldsInEveryStore(t *testing.T) {
	ann, bo := &Person{Name: "Ann"}, &Person{Name: "Bo"}
	first, second := storeOf(t, ann, bo), storeOf(t, bo, ann)
	ann.Name, ann.boss = "Anna", bo
	must(t, first.Exec(t.Context(), prepare(`MATCH (n {name: 'Bo'}) SET n.Age = 3`), nil))
	for _, store := range []*objgraph.Store{first, second} {
		gives(t, store, `g.V('Anna').out('boss').values('Age')`, nil, 3)
		gives[string](t, store, `g.V('Ann').id()`, nil)
	}
}

func TestCaptureRefusalsAddNothing(t *testing.T) {
	type badTag struct {
		A int `graph:"a,key"`
	}
	type sameName struct {
		A int `graph:"B"`
		B int
	}
	for part, value := range map[string]any{
		"has no identity": Dog{}, "a int has no identity": 3, `unknown tag option "key"`: &badTag{},
		`also named "B"`: &sameName{}, `both have the id "Ann"`: &Person{Name: "Ann"},
	} {
		var store objgraph.Store
		failsWith(t, store.CaptureAll(&Person{Name: "Ann"}, value), part)
		gives(t, &store, `g.V().count()`, nil, 0)
	}
	failsWith(t, objgraph.Register[*Dog](new(objgraph.Store)), "only a struct")
}

func TestTagsGiveLabelsAndKeepIDsApart(t *testing.T) {
	type order struct {
		_ struct{} `graph:"Order"`
		N int      `graph:",id=order/"`
	}
	type invoice struct {
		N  int `graph:",id"`
		Of *order
	}
	gives(t, storeOf(t, &invoice{1, &order{N: 1}}), `MATCH (i:invoice)-->(o:Order) RETURN [id(i), id(o)]`, nil, []string{"1", "order/1"})
}

func TestValuesThatHoldThemselves(t *testing.T) {
	loop := map[string]any{}
	loop["self"] = loop
	store := storeOf(t, &Person{Name: "Ann", Extra: loop})
	gives(t, store, `MATCH (n) RETURN n.Extra IS NULL`, nil, true)
	failsWith(t, store.Exec(t.Context(), prepare(`RETURN $p`), objgraph.Params{"p": loop}), "holds itself")
}

func TestAChainAMillionLong(t *testing.T) {
	type link struct{ next *link }
	const length = 1_000_000
	links := make([]link, length)
	for i := range length - 1 {
		links[i].next = &links[i+1]
	}
	store, ends := storeOf(t, &links[0]), objgraph.Params{"head": &links[0], "tail": &links[length-1]}
	gives(t, store, `MATCH p = (a)-[:next*]->(b) WHERE a = $head AND NOT (b)-->() RETURN length(p)`, ends, length-1)
	gives(t, store, `g.V(tail).repeat(__.in('next')).emit().count()`, ends, length-1)
	gives(t, store, `MATCH (n)-[:next*]->(n) RETURN count(n)`, nil, 0)
}

func TestExport(t *testing.T) {
	bo := &Person{Name: "Bo"}
	ann := &Person{Name: "Ann", boss: bo}
	store := storeOf(t, ann)
	must(t, store.Exec(t.Context(), prepare(`CREATE ()`), nil))
	nodes, edges, err := store.Export()
	must(t, err)
	var got []string
	for n := range nodes {
		got = append(got, n.ID+":"+n.Label)
	}
	for e := range edges {
		got = append(got, e.ID)
	}
	if want := []string{"Ann:Person", "Bo:Person", "node#2:vertex", "Ann|boss|Bo"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	bo.Name = "Ann"
	_, _, err = store.Export()
	failsWith(t, err, `both have the id "Ann"`)
	bo.Name, bo.Extra = "Bo", map[string]Dog{"by value": {}}
	_, _, err = store.Export()
	failsWith(t, err, "the field Extra")
}
