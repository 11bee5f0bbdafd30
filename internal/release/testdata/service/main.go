// A program of another module, which uses every public package.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/objgraph"
	"github.com/graphver/graphver/publish"
)

type Person struct {
	Name  string    `graph:"name,id"`
	Knows []*Person `graph:"knows"`
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	ctx, folder := context.Background(), os.Args[1]
	var people objgraph.Store
	check(people.CaptureAll(&Person{Name: "Alice", Knows: []*Person{{Name: "Bob"}}}))
	known, err := objgraph.All[string](ctx, &people, objgraph.Cypher("MATCH (:Person)-[:knows]->(p) RETURN p.name"), nil)
	check(err)
	fmt.Println("in memory:", known)

	nodes, edges, err := people.Export()
	check(err)
	_, err = publish.Snapshot(ctx, folder, "people", nodes, edges)
	check(err)

	c, err := client.Open(ctx, client.Options{Store: folder, FromGraph: true})
	check(err)
	defer c.Close()
	head, err := c.Head(ctx)
	check(err)
	known, err = client.Decode[string](head.Gremlin(ctx, "g.V(who).out('knows').values('name')", client.Params{"who": graph.Text("Alice")}))
	check(err)
	fmt.Printf("version %d: %v\n", head.Version(), known)
}
