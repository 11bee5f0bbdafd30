package gremlindb

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/view"
)

func (r *reader) Edges(ctx context.Context, lookups []graphclient.EdgeLookup) ([]graphclient.Edge, error) {
	var keys []string
	keysFrom, keysTo := map[string][]string{}, map[string][]string{}
	byEnds := r.prefersEnds()
	for _, lookup := range lookups {
		switch {
		case byEnds && lookup.From != "":
			keysFrom[lookup.From] = append(keysFrom[lookup.From], lookup.Key)
		case byEnds && lookup.To != "":
			keysTo[lookup.To] = append(keysTo[lookup.To], lookup.Key)
		default:
			keys = append(keys, lookup.Key)
		}
	}
	found := r.newEdgeSet(graphclient.WantedBy(lookups))
	err := r.fetchBy(ctx, keys, r.byKeys, found.add)
	if err == nil {
		err = r.fetchAtEnds(ctx, view.Out, keysFrom, found)
	}
	if err == nil {
		err = r.fetchAtEnds(ctx, view.In, keysTo, found)
	}
	if err != nil {
		return nil, fmt.Errorf("look up edges: %w", err)
	}
	return found.edges, nil
}

// prefersEnds is true of TinkerGraph too, unless this is the writer: a commit
// takes a restamped edge out of its index for a moment.
func (r *reader) prefersEnds() bool {
	return r.dialect.keyLookup == keysUnindexed || r.dialect.keyLookup == keysOneByOne && !r.writing.Load()
}

func (r *reader) byKeys(keys []string) (transport.Request, error) {
	d := &r.dialect
	if d.keyLookup != keysOneByOne {
		return r.request("g.E()" + hasWithin(keyKey, quoteAll(keys, d.storeText)) + d.edgeProjection()), nil
	}
	// Groovy compiles this once, where gremlin-lang would parse a traversal for each key.
	stored := make([]string, len(keys))
	for i, key := range keys {
		stored[i] = d.storeText(key)
	}
	return transport.Request{Script: tinkerLookupScript, Language: groovy, Bindings: map[string][]string{"edgeKeys": stored}}, nil
}

// fetchAtEnds reads the edges with the keys that are listed for each vertex.
func (r *reader) fetchAtEnds(ctx context.Context, dir view.Direction, keysAt map[string][]string, found *edgeSet) error {
	d := &r.dialect
	request := func(ids []string) (transport.Request, error) {
		var keys []string
		for _, id := range ids {
			keys = append(keys, keysAt[id]...)
		}
		narrowed := hasWithin(keyKey, quoteAll(keys, d.storeText))
		if len(narrowed) > readLimit().bytes {
			narrowed = ownEdge
		}
		return r.request("g." + d.vertices(ids) + edgeSteps[dir] + ")" + narrowed + d.edgeProjection()), nil
	}
	// within() is a linear search, so its list is kept short.
	const verticesAtOnce = 100
	for ids := range slices.Chunk(slices.Collect(maps.Keys(keysAt)), verticesAtOnce) {
		if err := r.fetchBy(ctx, ids, request, found.add); err != nil {
			return err
		}
	}
	return nil
}
