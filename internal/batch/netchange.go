package batch

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// partSize is how many elements one goroutine compares at a time.
const partSize = 1 << 17

// netChange compares the ledgers with the base. The changes come in the order of
// the elements' first rows, however the work was shared out.
func (r *resolver) netChange(ctx context.Context) (*delta.Delta, error) {
	nodesFound, nodes, err := r.compare(ctx, r.nodes)
	if err != nil {
		return nil, err
	}
	edgesFound, d, err := r.compare(ctx, r.edges)
	if err != nil {
		return nil, err
	}
	d.Take(nodes)
	switch {
	case r.before.Graph == nil:
	case !r.options.Full:
		r.removeUnlistedEdges(d)
	default:
		// Where the snapshot names all that the base has, there is nothing to scan for.
		if nodesFound < r.summary.Nodes {
			r.removeNodesNotNamed(d)
		}
		if edgesFound < r.summary.Edges {
			r.removeEdgesNotNamed(d)
		}
	}
	return d, ctx.Err()
}

// compare returns how many of a ledger's elements the base has, and their changes.
func (r *resolver) compare(ctx context.Context, l *ledger) (int64, *delta.Delta, error) {
	parts := make([]delta.Delta, (len(l.entries)+partSize-1)/partSize)
	found := make([]int64, len(parts))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range parts {
		group.Go(func() error {
			if ctx.Err() == nil {
				found[i] = r.comparePart(&parts[i], l, i*partSize, min((i+1)*partSize, len(l.entries)))
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return 0, nil, err
	}
	whole := new(delta.Delta)
	var nodes, edges int
	var total int64
	for i := range parts {
		nodes, edges, total = nodes+parts[i].Nodes.Len(), edges+parts[i].Edges.Len(), total+found[i]
	}
	whole.Nodes.Grow(nodes)
	whole.Edges.Grow(edges)
	for i := range parts {
		whole.Take(&parts[i])
	}
	return total, whole, nil
}

func (r *resolver) comparePart(d *delta.Delta, l *ledger, start, end int) (found int64) {
	edges := l == r.edges
	if r.before.Graph == nil && edges {
		d.Edges.Grow(end - start)
	}
	var scratch []byte
	for i := start; i < end; i++ {
		var change graph.Change[element]
		now, gone := l.at(i, &scratch)
		if r.before.Graph != nil {
			if change.Old = r.before.find(now.ID, edges); change.Old.ID != "" {
				found++
			}
		}
		if edges && !gone {
			_, _, gone = r.removals.cut(now.From, now.To, l.entries[i].last, endOfBatch)
		}
		if !gone {
			change.New = now
		}
		if edges {
			d.Edges.Add(change)
		} else {
			d.Nodes.Add(delta.NodeChange{Old: elementNode(change.Old), New: elementNode(change.New)})
		}
	}
	return found
}

// removeUnlistedEdges takes away the edges of removed nodes that no row names.
func (r *resolver) removeUnlistedEdges(d *delta.Delta) {
	seen := map[view.Ref]struct{}{}
	var hops []view.Hop
	for i := 0; i < len(r.nodes.entries) && len(r.removals) > 0; i++ {
		node, _ := r.nodes.at(i, nil)
		if r.removals[node.ID] == nil {
			continue
		}
		ref, found := r.before.FindNode(node.ID)
		if !found {
			continue
		}
		hops = r.before.AppendHops(hops[:0], ref, view.Both, nil)
		for _, hop := range hops {
			if _, done := seen[hop.Edge]; !done && r.edges.find(r.before.ID(hop.Edge)).entry < 0 {
				seen[hop.Edge] = struct{}{}
				d.Edges.Add(delta.EdgeChange{Old: view.Edge(r.before.Graph, hop.Edge)})
			}
		}
	}
}

func (r *resolver) removeNodesNotNamed(d *delta.Delta) {
	for ref := range r.before.Nodes() {
		if r.nodes.find(r.before.ID(ref)).entry < 0 {
			d.Nodes.Add(delta.NodeChange{Old: view.Node(r.before.Graph, ref)})
		}
	}
}

func (r *resolver) removeEdgesNotNamed(d *delta.Delta) {
	for ref := range r.before.Edges() {
		if r.edges.find(r.before.ID(ref)).entry < 0 {
			d.Edges.Add(delta.EdgeChange{Old: view.Edge(r.before.Graph, ref)})
		}
	}
}
