package objgraph_test

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/objgraph"
)

func errorOf[T any](t *testing.T, store *objgraph.Store, text string) error {
	_, err := objgraph.All[T](t.Context(), store, prepare(text), nil)
	return err
}

func TestTypedResults(t *testing.T) {
	rex := &Dog{"Rex"}
	ann := &Person{Name: "Ann", Age: 40, Pet: rex}
	store := storeOf(t, ann)
	edge := graph.Edge{ID: "Ann|Pet|Dog#1", From: "Ann", To: "Dog#1", Label: "Pet"}

	gives[Pet](t, store, `MATCH (d:Dog) RETURN d`, nil, rex)
	gives(t, store, `MATCH (d:Dog) RETURN d`, nil, graph.Node{
		ID: "Dog#1", Label: "Dog", Properties: graph.NewProperties(graph.Property{Key: "Name", Value: graph.Text("Rex")}),
	})
	gives(t, store, `MATCH ()-[r]->() RETURN r`, nil, edge)
	gives(t, store, `MATCH p = ()-->() RETURN p`, nil, any(objgraph.Path{ann, edge, rex}))
	gives(t, store, `MATCH (n) RETURN n.Age`, nil, new(40.0), nil)
	gives(t, store, `MATCH (n:Person) RETURN collect(n)`, nil, []*Person{ann})
	gives(t, store, `RETURN 1 AS a, [null] AS b`, nil, any(map[string]any{"a": int64(1), "b": []any{nil}}))
	gives(t, store, `RETURN 1 AS a`, nil, map[string]int8{"a": 1})
	gives(t, store, `RETURN [1]`, nil, graph.List(graph.Int(1)))
	gives(t, store, `RETURN datetime('2024-01-02')`, nil, time.Date(2024, 1, 2, 0, 0, 0, 0, time.UTC))

	type row struct {
		Owner *Person
		Years int `graph:"p.Age"`
		Pet   *struct{ Name string }
	}
	gives(t, store, `MATCH (p)-->(d) RETURN p AS owner, p.Age, d {.Name} AS pet`, nil, row{ann, 40, &struct{ Name string }{"Rex"}})
	gives(t, store, `g.V('Ann').project('owner').by()`, nil, row{Owner: ann})
	gives(t, store, `g.V().hasLabel('Dog').groupCount()`, nil, map[*Dog]int{rex: 1})
	gives(t, store, `g.V().hasLabel('Dog').groupCount().unfold()`, nil, any(map[any]any{rex: int64(1)}))
	gives(t, store, `g.V().hasLabel('Dog').elementMap()`, nil, map[string]string{"id": "Dog#1", "label": "Dog", "Name": "Rex"})
	gives(t, store, `g.V('Ann').properties('Age')`, nil, any(map[string]any{"key": "Age", "value": int64(40)}))

	failsWith(t, errorOf[*Dog](t, store, `MATCH (n) RETURN n`), "n: this *objgraph_test.Person does not fit in a Go *objgraph_test.Dog")
	failsWith(t, errorOf[Dog](t, store, `MATCH (n:Dog) RETURN n`), "take a node as a pointer")
	failsWith(t, errorOf[uint8](t, store, `RETURN 256`), "the integer 256 does not fit")
	failsWith(t, errorOf[int](t, store, `RETURN 1.5`), "the float 1.5 does not fit")
	failsWith(t, errorOf[int](t, store, `RETURN 1 AS a, 2 AS b`), "cannot take the columns a, b")
	failsWith(t, errorOf[any](t, store, `g.inject([1]).groupCount()`), "cannot be the key")
	failsWith(t, errorOf[map[float64]int](t, store, `g.inject(1, 1.0d).groupCount()`), "two keys")
}

func TestParams(t *testing.T) {
	ann := &Person{Name: "Ann", Litter: []Dog{{"Pup"}}}
	store := storeOf(t, ann)
	gives(t, store, `RETURN [$who.name, $dogs[0].Name, $m.list[1], $none, $at.year, $n]`, objgraph.Params{
		"who": ann, "dogs": ann.Litter, "m": map[string]any{"list": []uint{1, 2}}, "none": (*Person)(nil),
		"at": new(time.Date(2024, 6, 1, 0, 0, 0, 0, time.UTC)), "n": graph.Int(3),
	}, []any{"Ann", "Pup", int64(2), nil, int64(2024), int64(3)})

	made, err := objgraph.One[graph.Node](t.Context(), store, prepare(`CREATE (n:Note {k: 1}) RETURN n`), nil)
	must(t, err)
	gives(t, store, `g.V(n).values('k')`, objgraph.Params{"n": made}, 1)

	for part, param := range map[string]any{
		"not in the store": &Dog{}, "cannot be a parameter": Dog{}, "keys are not strings": map[int]int{}, "does not fit": uint64(1 << 63),
	} {
		failsWith(t, store.Exec(t.Context(), prepare(`RETURN $p`), objgraph.Params{"p": param}), part)
	}
}

func TestErrors(t *testing.T) {
	store := storeOf(t, &Dog{})
	_, none := objgraph.One[int](t.Context(), store, prepare(`MATCH (n:Cat) RETURN 1`), nil)
	cancelled, cancel := context.WithCancel(t.Context())
	time.AfterFunc(time.Millisecond, cancel)
	for want, err := range map[error]error{
		objgraph.ErrNoResult:    none,
		objgraph.ErrSyntax:      errorOf[int](t, store, "MATCH (n"),
		objgraph.ErrUnsupported: prepare(`g.addV()`).Err(),
		context.Canceled:        store.Exec(cancelled, prepare(`UNWIND range(1, 9223372036854775807) AS i RETURN count(i)`), nil),
	} {
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	failsWith(t, store.Exec(t.Context(), new(objgraph.Query), nil), "not made by")
}

func TestReadersSeeWholeUpdates(t *testing.T) {
	store := storeOf(t, &Person{Name: "Ann", boss: &Person{Name: "Bo"}})
	update, read := prepare(`MATCH (n) SET n.Age = n.Age + 1`), prepare(`MATCH (a)-->(b) RETURN a.Age - b.Age`)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 50 {
				difference, err := objgraph.One[int](t.Context(), store, read, nil)
				if err = errors.Join(err, store.Exec(t.Context(), update, nil)); err != nil || difference != 0 {
					t.Errorf("got %d, %v", difference, err)
				}
			}
		})
	}
	group.Wait()
	gives(t, store, `MATCH (n) RETURN n.Age`, nil, 200, 200)
}
