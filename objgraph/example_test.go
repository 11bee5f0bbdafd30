package objgraph_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/graphver/graphver/objgraph"
	"github.com/graphver/graphver/publish"
)

// An invariant is a query that must find nothing: this list has no cycle.
func Example_invariant() {
	type Item struct {
		Name string
		Next *Item
	}
	onCycle := objgraph.Cypher(`MATCH (n:Item)-[:Next*]->(n) RETURN n.Name ORDER BY n.Name`)

	last := &Item{Name: "c"}
	head := &Item{Name: "a", Next: &Item{Name: "b", Next: last}}
	var store objgraph.Store
	if err := store.CaptureAll(head); err != nil {
		log.Fatal(err)
	}
	fmt.Println(objgraph.All[string](context.Background(), &store, onCycle, nil))

	last.Next = head.Next // the store holds no copy, so the next run sees this
	fmt.Println(objgraph.All[string](context.Background(), &store, onCycle, nil))
	// Output:
	// [] <nil>
	// [b c] <nil>
}

// Database is what the service below needs of a graph database.
type Database interface {
	Run(ctx context.Context, cypher string, params map[string]any) ([]map[string]any, error)
}

// Follows is the service under test.
type Follows struct{ db Database }

func (f Follows) Add(ctx context.Context, who, whom string) error {
	_, err := f.db.Run(ctx, `MERGE (a:User {name: $who}) MERGE (b:User {name: $whom}) MERGE (a)-[:FOLLOWS]->(b)`,
		map[string]any{"who": who, "whom": whom})
	return err
}

func (f Follows) Suggest(ctx context.Context, who string) ([]map[string]any, error) {
	return f.db.Run(ctx, `
		MATCH (me:User {name: $who})-[:FOLLOWS*2]->(other)
		WHERE other <> me AND NOT (me)-[:FOLLOWS]->(other)
		RETURN other.name AS name, count(*) AS shared ORDER BY shared DESC, name`, map[string]any{"who": who})
}

// standIn is the whole fake. No Go type is called User, so the nodes are dynamic.
type standIn struct{ store objgraph.Store }

func (s *standIn) Run(ctx context.Context, cypher string, params map[string]any) ([]map[string]any, error) {
	return objgraph.All[map[string]any](ctx, &s.store, objgraph.Cypher(cypher), params)
}

// A store stands in for the graph database in a service's unit tests.
func Example_standIn() {
	ctx, service := context.Background(), Follows{&standIn{}}
	for _, pair := range [][2]string{{"ann", "bo"}, {"ann", "cy"}, {"bo", "cy"}, {"bo", "di"}, {"cy", "di"}, {"cy", "ed"}} {
		if err := service.Add(ctx, pair[0], pair[1]); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(service.Suggest(ctx, "ann"))
	// Output: [map[name:di shared:2] map[name:ed shared:1]] <nil>
}

// A Go producer publishes its structs as the next version of a store, with no files in between.
func Example_publish() {
	type Team struct {
		Name string `graph:"name,id=team/"`
	}
	type Service struct {
		Name  string     `graph:"name,id"`
		Owner *Team      `graph:"ownedBy"`
		Calls []*Service `graph:"calls"`
	}
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "graphver")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	release := func(name string, root *Service) (publish.Result, error) {
		var store objgraph.Store
		if err := store.CaptureAll(root); err != nil {
			return publish.Result{}, err
		}
		nodes, edges, err := store.Export()
		if err != nil {
			return publish.Result{}, err
		}
		return publish.Snapshot(ctx, folder, name, nodes, edges)
	}
	team := &Team{Name: "payments"}
	shop := &Service{Name: "shop", Calls: []*Service{{Name: "billing", Owner: team}}}
	result, err := release("monday", shop)
	fmt.Printf("%+v %v\n", result, err)

	shop.Calls = append(shop.Calls, &Service{Name: "refunds", Owner: team})
	result, err = release("tuesday", shop)
	fmt.Printf("%+v %v\n", result, err)
	// Output:
	// {Version:0 Changed:true Nodes:3 Edges:2} <nil>
	// {Version:1 Changed:true Nodes:4 Edges:4} <nil>
}

// Queries return the program's own pointers, and their updates change its structs.
func Example() {
	type Person struct {
		Name    string `graph:"name,id"`
		Age     int
		Friends []*Person `graph:"KNOWS"`
	}
	ctx := context.Background()
	ann := &Person{Name: "Ann", Age: 40, Friends: []*Person{{Name: "Bo", Age: 17}}}
	var store objgraph.Store
	if err := store.CaptureAll(ann); err != nil {
		log.Fatal(err)
	}

	bo, err := objgraph.One[*Person](ctx, &store, objgraph.Gremlin(`g.V('Ann').out('KNOWS')`), nil)
	fmt.Println(bo == ann.Friends[0], err)

	birthday := objgraph.Cypher(`MATCH (p) WHERE p = $who SET p.Age = p.Age + 1 CREATE (p)-[:KNOWS]->(:Person {name: 'Cy'})`)
	if err := store.Exec(ctx, birthday, objgraph.Params{"who": bo}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(bo.Age, bo.Friends[0].Name)

	type row struct {
		Name    string
		Friends int
	}
	fmt.Println(objgraph.All[row](ctx, &store, objgraph.Cypher(`
		MATCH (p:Person) RETURN p.name AS name, COUNT { (p)-[:KNOWS]-() } AS friends ORDER BY name`), nil))
	// Output:
	// true <nil>
	// 18 Cy
	// [{Ann 1} {Bo 2} {Cy 1}] <nil>
}
