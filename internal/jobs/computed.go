package jobs

import (
	"context"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// Computed is a change that a program worked out from the head.
type Computed struct {
	Name string
	// Change makes no version if it is nil or empty, unless there are Writes.
	Change *delta.Delta
	// Writes become durable with the version, in its entry.
	Writes []datastore.Write
	// Rows, if given, is what batch.Record wrote of the rows that make the change.
	// A rerun replays them, or else the whole elements of Change.
	Rows []byte
}

// Publish calls compute under the lease, perhaps twice, and publishes what it
// returns as the next version. Its error is returned as it is.
func (r *Runner) Publish(ctx context.Context, compute func(ctx context.Context, table datastore.Table, head view.Graph) (Computed, error)) (Report, error) {
	return r.run(ctx, false, func(ctx context.Context, w *writer) error {
		started := w.now()
		if err := w.refuseWhileHeld(); err != nil {
			return err
		}
		if err := w.syncEngine(ctx); err != nil {
			return err
		}
		var result Computed
		err := w.readHead(ctx, func(head view.Graph, _ delta.Summary) (err error) {
			if result, err = compute(ctx, w.committed, head); err != nil {
				return err
			}
			if result.Change == nil {
				result.Change = new(delta.Delta)
			}
			return checkFit(head, result.Change)
		})
		if err != nil || result.Change.Len()+len(result.Writes) == 0 {
			return err
		}
		c := candidate{change: result.Change}
		c.Entry = datastore.Entry{Parent: headVersion(w.Table), Batch: result.Name, Kind: datastore.KindComputed, Writes: result.Writes, Started: started}
		if result.Rows != nil {
			c.Kind, c.rows = datastore.KindDelta, func() ([]byte, error) { return result.Rows, nil }
		}
		return w.publish(ctx, c)
	})
}

// checkFit refuses a change that was not made for a graph or would not leave one.
// Once it is in the journal, it would be the truth.
func checkFit(head view.Graph, change *delta.Delta) error {
	nodes, err := index(&change.Nodes, "node", func(id string) graph.Node { return view.NodeByID(head, id) })
	if err != nil {
		return err
	}
	edges, err := index(&change.Edges, "edge", func(id string) graph.Edge { return view.EdgeByID(head, id) })
	if err != nil {
		return err
	}
	for c := range change.Edges.All() {
		for _, end := range [...]string{c.New.From, c.New.To} {
			exists, changed := nodes[end]
			if !changed {
				_, exists = head.FindNode(end)
			}
			if !exists && c.New.ID != "" {
				return fmt.Errorf("%w: edge %q ends at node %q, which neither exists nor is added", ErrRefused, c.New.ID, end)
			}
		}
	}
	for c := range change.Nodes.All() {
		if node, found := head.FindNode(c.Old.ID); found && c.Op() == graph.Removed {
			for _, hop := range head.AppendHops(nil, node, view.Both, nil) {
				if _, changed := edges[head.ID(hop.Edge)]; !changed {
					return fmt.Errorf("%w: node %q is removed without its edge %q", ErrRefused, c.Old.ID, head.ID(hop.Edge))
				}
			}
		}
	}
	return nil
}

// index returns whether each changed element exists afterwards.
func index[E graph.Element](changes delta.List[E], kind string, current func(id string) E) (map[string]bool, error) {
	exists := make(map[string]bool, changes.Len())
	for i := range changes.Len() {
		id, c := changes.ID(i), changes.At(i)
		if _, twice := exists[id]; twice {
			return nil, fmt.Errorf("%w: %s %q is changed twice", ErrRefused, kind, id)
		}
		if current(id) != c.Old {
			return nil, fmt.Errorf("%w: the change to %s %q does not start from what the head has", ErrRefused, kind, id)
		}
		exists[id] = c.Op() != graph.Removed
	}
	return exists, nil
}
