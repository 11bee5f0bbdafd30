package objgraph_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/graphver/graphver/objgraph"
)

func TestSetChangesTheStruct(t *testing.T) {
	ann := &Person{Name: "Ann", Age: 1, Tags: []string{"old"}}
	store := storeOf(t, ann)
	must(t, store.Exec(t.Context(), prepare("MATCH (n) SET n += {name: 'Anna', Nick: 'A', score: 2, `Home.City`: 'Oslo', `Notes.n`: 1, Extra: [1]} REMOVE n.Age, n.Tags"), nil))
	want := &Person{Name: "Anna", Nick: new("A"), score: 2, Home: Address{"Oslo"}, Notes: map[string]int{"n": 1}, Extra: []any{int64(1)}}
	if !reflect.DeepEqual(ann, want) {
		t.Errorf("got %+v, want %+v", ann, want)
	}
	gives(t, store, `g.V('Anna').count()`, nil, 1)
}

func TestCreateAllocatesRegisteredTypes(t *testing.T) {
	var store objgraph.Store
	must(t, objgraph.Register[Person](&store))
	must(t, objgraph.Register[Dog](&store))
	ann, err := objgraph.One[*Person](t.Context(), &store, prepare(`
		CREATE (a:Person {name: 'Ann'})-[:KNOWS]->(b:Person {name: 'Bo'}), (a)-[:boss]->(b), (a)-[:Trusts {value: 0.5}]->(b),
		       (a)-[:Pet]->(d:Dog {Name: 'Rex'}), (a)-[:Kennel {key: 'k'}]->(d), (a)-[:WROTE {on: 1}]->(:Note {text: 'hi'})
		RETURN a`), nil)
	must(t, err)
	if bo := ann.boss; bo.Name != "Bo" || !slices.Equal(ann.Friends, []*Person{bo}) || ann.Trusts[bo] != 0.5 || ann.Pet != Pet(ann.Kennel["k"]) || ann.Kennel["k"].Name != "Rex" {
		t.Errorf("got %+v", ann)
	}
	gives(t, &store, `MATCH (:Person)-[r:WROTE]->(n:Note) RETURN n.text + r.on`, nil, "hi1")
	failsWith(t, errorOf[*Person](t, &store, `MATCH (n:Note) RETURN n`), "this dynamic node does not fit")
}

func TestDeleteUnlinksTheStructs(t *testing.T) {
	bo, cy := &Person{Name: "Bo"}, &Person{Name: "Cy"}
	friends := []*Person{bo, cy, bo, cy}
	ann := &Person{Name: "Ann", boss: bo, Friends: friends, Trusts: map[*Person]float64{bo: 1, cy: 2}, Extra: bo}
	store := storeOf(t, ann)
	must(t, store.Exec(t.Context(), prepare(`MATCH (b {name: 'Bo'}) DETACH DELETE b`), nil))
	must(t, store.Exec(t.Context(), prepare(`MATCH ()-[r:KNOWS]->() WITH r LIMIT 1 DELETE r`), nil))
	want := &Person{Name: "Ann", Friends: []*Person{cy}, Trusts: map[*Person]float64{cy: 2}}
	if !reflect.DeepEqual(ann, want) || store.Contains(bo) || friends[0] != bo {
		t.Errorf("got %+v, with Bo captured: %t", ann, store.Contains(bo))
	}
	must(t, store.Capture(bo))
	gives(t, store, `g.V('Bo').both().count()`, nil, 0)

	must(t, store.Exec(t.Context(), prepare(`MATCH (a)-[r:Trusts]->(c) CREATE (a)-[:boss]->(c) DELETE r`), nil))
	must(t, store.Exec(t.Context(), prepare(`MATCH (a)-[r:boss]->(), (b {name: 'Bo'}) DELETE r CREATE (a)-[:boss]->(b)`), nil))
	if ann.boss != bo || len(ann.Trusts) != 0 {
		t.Errorf("got %+v", ann)
	}
}

func TestARefusedUpdateChangesNothing(t *testing.T) {
	build := func() *Person {
		bo := &Person{Name: "Bo"}
		return &Person{Name: "Ann", boss: bo, Friends: []*Person{bo}, Litter: []Dog{{"Pup"}}}
	}
	const prefix = "MATCH (a {name: 'Ann'})-[r:KNOWS]->(b) SET a.Age = 9, a.`Notes.n` = 1 DELETE r CREATE (b)-[:KNOWS]->(:Person), (:Note) WITH a, b "
	for rest, part := range map[string]string{
		`SET a.Age = 256`:                         "the integer 256 does not fit in a Go uint8",
		`SET a.Unknown = 1`:                       "no such plain field",
		`SET a.Secret = 's'`:                      "no such plain field",
		`SET a.name = 'Bo'`:                       "both have the id",
		`SET a:Admin`:                             "cannot change",
		`CREATE (:Person:Admin)`:                  "can have no label but",
		`CREATE (a)-[:boss]->(a)`:                 "that place is taken",
		`CREATE (a)-[:KNOWS {since: 1}]->(b)`:     "cannot hold the property since",
		`CREATE (a)-[:Pet]->(b)`:                  "cannot add a *objgraph_test.Person",
		`CREATE (a)-[:KNOWS]->(:Robot)`:           "cannot hold a dynamic node",
		`MATCH (a)-[l:Litter]->() DELETE l`:       "holds structs, not pointers",
		`DELETE b`:                                "still has relationships",
		`RETURN 'not a number'`:                   "does not fit in a Go int",
		`UNWIND [1, 2] AS several RETURN several`: "more than one result",
	} {
		ann := build()
		store := storeOf(t, ann)
		_, err := objgraph.One[int](t.Context(), store, prepare(prefix+rest), nil)
		failsWith(t, err, part)
		if !reflect.DeepEqual(ann, build()) {
			t.Errorf("%s left %+v", rest, ann)
		}
		gives(t, store, `MATCH (n) RETURN [count(n), COUNT { ()-->() }]`, nil, []int{3, 3})
	}
}
