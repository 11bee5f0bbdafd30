// Package algo has the graph functions. Each result depends on the graph alone,
// not on the store or the order it reads in, and outlives the Graph.
package algo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/internal/view"
)

var (
	// ErrNoNode is wrapped by the error for an id that is not in the graph.
	ErrNoNode = errors.New("no such node")
	// ErrNegative is wrapped by the error for a k below zero.
	ErrNegative = errors.New("k cannot be negative")
)

// Options pick the edges that a function follows.
type Options struct {
	Direction view.Direction // zero means view.Both
	Labels    []string       // none means any
}

func (o Options) direction() view.Direction { return cmp.Or(o.Direction, view.Both) }

func (o Options) reversed() Options {
	if o.direction() != view.Both {
		o.Direction ^= view.Both
	}
	return o
}

// chunkSize nodes are one read from a database, or one task for a core.
const chunkSize = 2048

// eachChunk calls work for consecutive chunks of the nodes, on all cores.
func eachChunk(ctx context.Context, g view.Graph, nodes []view.Ref, o Options, work func(start int, chunk []view.Ref)) error {
	prefetcher, remote := g.(view.Prefetcher)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for start := 0; start < len(nodes) && ctx.Err() == nil && g.Err() == nil; start += chunkSize {
		chunk := nodes[start:min(start+chunkSize, len(nodes))]
		if remote {
			prefetcher.PrefetchHops(chunk, o.direction(), o.Labels)
		}
		if remote || len(nodes) <= chunkSize {
			work(start, chunk)
			continue
		}
		group.Go(func() error {
			work(start, chunk)
			return nil
		})
	}
	return cmp.Or(group.Wait(), g.Err(), ctx.Err())
}

func findNode(g view.Graph, id string) (view.Ref, error) {
	node, found := g.FindNode(id)
	if err := g.Err(); err != nil || found {
		return node, err
	}
	return 0, fmt.Errorf("%w: %q", ErrNoNode, id)
}

func sortedIDs(g view.Graph, nodes []view.Ref) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = strings.Clone(g.ID(node))
	}
	slices.Sort(ids)
	return ids
}
