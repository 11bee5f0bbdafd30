package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/publish"
)

// exampleStore stands in for the weekly job. Alice knows one more person each week.
func exampleStore(weeks int) (store string) {
	store = must(os.MkdirTemp("", "example-"))
	for week := range weeks {
		publishWeek(store, week)
	}
	return store
}

func publishWeek(store string, week int) {
	var nodes []graph.Node
	var edges []graph.Edge
	for i, name := range []string{"Alice", "Bob", "Carl", "Dave", "Erin"}[:week+2] {
		nodes = append(nodes, graph.Node{ID: name, Label: "person", Properties: graph.NewProperties(graph.Property{Key: "name", Value: graph.Text(name)})})
		if i > 0 {
			edges = append(edges, graph.Edge{From: "Alice", To: name, Label: "knows"})
		}
	}
	must(publish.Snapshot(context.Background(), store, fmt.Sprint("week", week), slices.Values(nodes), slices.Values(edges)))
}

func Example() {
	ctx, store := context.Background(), exampleStore(2)
	defer os.RemoveAll(store)

	c, err := client.Open(ctx, client.Options{Store: store})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	head, err := c.Head(ctx)
	if err != nil {
		log.Fatal(err)
	}
	names, err := client.Decode[string](head.Gremlin(ctx,
		"g.V(who).out('knows').values('name').order()", client.Params{"who": graph.Text("Alice")}))
	fmt.Println(head.Version(), names, err)
	// Output: 1 [Bob Carl] <nil>
}

func ExampleClient_At() {
	ctx, store := context.Background(), exampleStore(4)
	defer os.RemoveAll(store)
	c, err := client.Open(ctx, client.Options{Store: store, FromGraph: true})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	for _, v := range []graph.Version{0, 1, 9} {
		switch h, err := c.At(ctx, v); {
		case errors.Is(err, client.ErrRetired):
			fmt.Println(v, "is retired")
		case errors.Is(err, client.ErrNoSuchVersion):
			fmt.Println(v, "never existed")
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Println(v, "has", h.Info().Nodes, "nodes")
		}
	}
	// Output:
	// 0 is retired
	// 1 has 3 nodes
	// 9 never existed
}

func ExampleClient_Read() {
	ctx, store := context.Background(), exampleStore(2)
	defer os.RemoveAll(store)
	c, err := client.Open(ctx, client.Options{Store: store})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	// Both answers are from one version.
	var alice graph.Node
	var friends []client.Neighbour
	err = c.Read(ctx, func(h *client.Handle) (err error) {
		if alice, err = h.Node(ctx, "Alice"); err != nil {
			return err
		}
		friends, err = h.Neighbours(ctx, "Alice", client.Follow{Direction: client.Out, Labels: []string{"knows"}})
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, friend := range friends {
		fmt.Println(alice.Properties.Get("name"), friend.Edge.Label, friend.Node.ID)
	}
	// Output:
	// Alice knows Bob
	// Alice knows Carl
}

func ExampleClient_Watch() {
	ctx, store := context.Background(), exampleStore(1)
	defer os.RemoveAll(store)
	c, err := client.Open(ctx, client.Options{Store: store, Refresh: refresh})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	for head := range c.Watch(ctx) {
		fmt.Println("the head is", head.Version(), "from", head.Info().Batch)
		if head.Version() == 1 {
			break
		}
		publishWeek(store, 1)
	}
	// Output:
	// the head is 0 from week0
	// the head is 1 from week1
}

func ExampleHandle_Cypher() {
	ctx, store := context.Background(), exampleStore(3)
	defer os.RemoveAll(store)
	c, err := client.Open(ctx, client.Options{Store: store})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()
	head, err := c.Head(ctx)
	if err != nil {
		log.Fatal(err)
	}

	type row struct {
		Name    string
		Friends int
	}
	fmt.Println(client.Decode[row](head.Cypher(ctx, "MATCH (p:person)-[:knows]->() RETURN p.name AS name, count(*) AS friends", nil)))
	// Output: [{Alice 3}] <nil>
}
