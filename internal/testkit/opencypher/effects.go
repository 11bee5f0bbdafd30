package opencypher

import (
	"context"
	"fmt"
	"maps"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/objgraph"
)

// contents is all that a store holds, in the four sets by which the TCK measures side effects.
type contents map[fact]bool

type fact struct {
	set  string // nodes, relationships, labels or properties
	name string
	graph.Property
}

func contentsOf(ctx context.Context, store *objgraph.Store) (contents, error) {
	c := contents{}
	add := func(set, id string, properties graph.Properties) {
		c[fact{set: set, name: id}] = true
		for key, value := range properties.All() {
			c[fact{"properties", set + id, graph.Property{Key: key, Value: value}}] = true
		}
	}
	nodes, err := objgraph.All[graph.Node](ctx, store, allNodes, nil)
	if err != nil {
		return nil, err
	}
	for _, n := range nodes {
		add("nodes", n.ID, n.Properties)
		for _, label := range labelsOf(n) {
			c[fact{set: "labels", name: label}] = true
		}
	}
	edges, err := objgraph.All[graph.Edge](ctx, store, allEdges, nil)
	for _, e := range edges {
		add("relationships", e.ID, e.Properties)
	}
	return c, err
}

// Gremlin reads the store, so that Cypher is not its own witness.
var allNodes, allEdges = objgraph.Gremlin("g.V()"), objgraph.Gremlin("g.E()")

func checkEffects(before, after contents, table [][]string) error {
	want, got := map[string]int{}, map[string]int{}
	for _, row := range table {
		count, err := strconv.Atoi(row[1])
		if err != nil {
			return err
		}
		if count > 0 {
			want[row[0]] = count
		}
	}
	count := func(sign string, in, notIn contents) {
		for f := range in {
			if !notIn[f] {
				got[sign+f.set]++
			}
		}
	}
	count("+", after, before)
	count("-", before, after)
	if !maps.Equal(want, got) {
		return fmt.Errorf("want the side effects %v, got %v", want, got)
	}
	return nil
}
