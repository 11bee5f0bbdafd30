package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/go/packages"

	"github.com/graphver/graphver/objgraph"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestTheGeneratedFileIsCurrent(t *testing.T) {
	want, err := generated("queries_test.go")
	must(t, err)
	got, err := os.ReadFile(outputFor("queries_test.go"))
	must(t, err)
	if !bytes.Equal(got, want) {
		t.Error("run go generate ./cmd/objgraphgen")
	}
}

func TestAQueryChangedSinceGenerationFailsTheBuild(t *testing.T) {
	file, err := filepath.Abs("queries_test.go")
	must(t, err)
	source, err := os.ReadFile(file)
	must(t, err)
	loaded, err := packages.Load(&packages.Config{
		Mode: packages.NeedTypes | packages.NeedSyntax, Tests: true,
		Overlay: map[string][]byte{file: bytes.Replace(source, []byte("b.Age > a.Age"), []byte("b.Age < a.Age"), 1)},
	}, ".")
	must(t, err)
	if !slices.ContainsFunc(loaded, func(p *packages.Package) bool { return strings.Contains(fmt.Sprint(p.Errors), "duplicate key") }) {
		t.Error("the package still builds")
	}
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

var epoch = time.Unix(1e9, 0)

// randomPeople has nil pointers, loops, parallel edges and structs that are not captured.
func randomPeople(tb testing.TB, r *rand.Rand, count int) (*objgraph.Store, []*Person) {
	people := make([]*Person, count, count+1)
	for i := range people {
		people[i] = new(Person)
	}
	targets, dogs, cat := append(people, nil), []*Dog{{"a"}, {"b"}, {"stray"}, nil}, &Cat{}
	word := func() string { return pick(r, "a", "ab", "b") }
	store := new(objgraph.Store)
	must(tb, store.Capture(people[1:], dogs[:2], cat))
	for _, p := range people {
		*p = Person{
			record: record{epoch.Add(time.Duration(r.IntN(5) - 1)).In(pick(r, time.UTC, time.FixedZone("", 3600))), r.IntN(3)},
			Name:   word(), Age: r.IntN(4), Level: level(r.IntN(5)), Serial: r.Uint64N(3), Score: pick(r, 1, 1.5, 3, math.NaN()),
			Nick: pick(r, nil, new(word())), Active: pick(r, nil, new(true), new(false)), Tags: []string{word()},
			boss: pick(r, targets...), Pet: pick[Pet](r, nil, cat, pick(r, dogs...)), Litter: []Dog{{word()}, {word()}},
			Kennel: map[string]*Dog{"x": pick(r, dogs...), "y": pick(r, dogs...)},
			Trusts: map[*Person]bool{pick(r, targets...): true, pick(r, targets...): false},
		}
		p.Home.City = word()
		for range r.IntN(6) {
			p.Friends = append(p.Friends, pick(r, targets...))
		}
		must(tb, store.Capture(&p.Litter[0]))
	}
	return store, people[1:]
}

// spell shows a node by its address.
func spell[T any](rows []T) (lines []string) {
	for _, row := range rows {
		cells := []reflect.Value{reflect.ValueOf(row)}
		if cells[0].Kind() == reflect.Struct {
			whole := cells[0]
			cells = nil
			for _, cell := range whole.Fields() {
				cells = append(cells, cell)
			}
		}
		var line strings.Builder
		for _, cell := range cells {
			if cell.Kind() == reflect.Pointer && cell.Elem().Kind() == reflect.Struct {
				fmt.Fprintf(&line, "%p ", cell.Interface())
			} else {
				fmt.Fprint(&line, reflect.Indirect(cell), " ")
			}
		}
		lines = append(lines, line.String())
	}
	slices.Sort(lines)
	return lines
}

// trial compares answers on one store, and gathers each query's answers over all stores.
type trial struct {
	*testing.T
	store   *objgraph.Store
	params  objgraph.Params
	answers map[string][]string
}

func agree[T any](t trial, text string, generated ...T) {
	t.Helper()
	interpreted, err := objgraph.All[T](t.Context(), t.store, objgraph.Cypher(text), t.params)
	must(t, err)
	got, want := spell(generated), spell(interpreted)
	if !slices.Equal(got, want) {
		t.Fatalf("%s\n  generated %q\ninterpreted %q", text, got, want)
	}
	t.answers[text] = append(t.answers[text], strings.Join(got, "\n"))
}

func TestGeneratedAndInterpretedAnswersAgree(t *testing.T) {
	answers := map[string][]string{}
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 0))
		s, everyone := randomPeople(t, r, 2+r.IntN(7))
		who, nick, tags := pick(r, nil, everyone[0], everyone[0]), pick(r, nil, new("a")), pick(r, nil, []string{"a", "b"})
		t.Run(fmt.Sprint("seed ", seed), func(test *testing.T) {
			t := trial{test, s, objgraph.Params{"name": "a", "age": 1, "who": who, "nick": nick, "tags": tags, "since": epoch}, answers}
			agree(t, peopleQuery, people(s))
			agree(t, friendsOfFriendsQuery, friendsOfFriends(s, "a", 1))
			agree(t, olderFriendsQuery, olderFriends(s)...)
			agree(t, aroundQuery, around(s, who)...)
			agree(t, trianglesQuery, triangles(s))
			agree(t, colleaguesQuery, colleagues(s)...)
			agree(t, inTwoClausesQuery, inTwoClauses(s)...)
			agree(t, loopsQuery, loops(s)...)
			agree(t, petsQuery, pets(s)...)
			agree(t, nullsQuery, nulls(s, nick, tags)...)
			agree(t, valuesQuery, values(s, epoch)...)
			agree(t, namesQuery, names(s)...)
		})
	}
	for text, given := range answers {
		if slices.Sort(given); len(slices.Compact(given)) < 5 {
			t.Errorf("the stores hardly tell answers apart for %s", text)
		}
	}
}

func BenchmarkQueries(b *testing.B) {
	for _, size := range []int{10, 10_000} {
		s, _ := randomPeople(b, rand.New(rand.NewPCG(1, 0)), size)
		compare(b, fmt.Sprint("friendsOfFriends/", size), s, friendsOfFriendsQuery, func() []int { return []int{friendsOfFriends(s, "a", 1)} })
		compare(b, fmt.Sprint("olderFriends/", size), s, olderFriendsQuery, func() []olderFriendsRow { return olderFriends(s) })
		compare(b, fmt.Sprint("colleagues/", size), s, colleaguesQuery, func() []colleaguesRow { return colleagues(s) })
	}
}

func compare[T any](b *testing.B, name string, s *objgraph.Store, text string, generated func() []T) {
	prepared, params := objgraph.Cypher(text), objgraph.Params{"name": "a", "age": 1}
	interpret := func(way string, query func() *objgraph.Query) {
		b.Run(name+"/"+way, func(b *testing.B) {
			for b.Loop() {
				if _, err := objgraph.All[T](b.Context(), s, query(), params); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	interpret("parsed", func() *objgraph.Query { return objgraph.Cypher(text) })
	interpret("prepared", func() *objgraph.Query { return prepared })
	b.Run(name+"/generated", func(b *testing.B) {
		for b.Loop() {
			generated()
		}
	})
}
