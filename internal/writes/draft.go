package writes

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/view"
)

// draft is the next version, as the writes of a group are added to it.
type draft struct {
	table   datastore.Table
	head    graph.Version
	base    view.Graph
	summary delta.Summary // of base

	change   *delta.Delta
	graph    view.Graph // base with change
	accepted []*Write
	receipts []datastore.Write
}

func newDraft(table datastore.Table, base view.Graph) *draft {
	d := &draft{table: table, head: api.NoHead, base: base, graph: base, change: new(delta.Delta)}
	if e, ok := table.Head(); ok {
		d.head, d.summary = e.Version, e.Summary
	}
	return d
}

func (d *draft) compute(ctx context.Context, group []*Write) (jobs.Computed, error) {
	for _, w := range group {
		w.answer, w.inDraft = api.Written{}, false
		w.err = d.add(ctx, w)
		if _, refused := errors.AsType[*api.Error](w.err); w.err != nil && !refused && !errors.Is(w.err, batch.ErrRefused) {
			return jobs.Computed{}, w.err
		}
	}
	name := "1 write"
	if len(d.accepted) != 1 {
		name = fmt.Sprintf("%d writes", len(d.accepted))
	}
	return jobs.Computed{Name: name, Change: d.change, Writes: d.receipts, Rows: d.recording(ctx)}, d.base.Err()
}

func (d *draft) add(ctx context.Context, w *Write) error {
	answer, known, err := w.Replay(d.table)
	if known {
		w.answer = answer
		return err
	}
	if i := slices.IndexFunc(d.receipts, func(r datastore.Write) bool { return r.Key == w.receipt.Key }); i >= 0 {
		if d.receipts[i] != w.receipt {
			return errKeyReused()
		}
		w.answer.Replayed, w.inDraft = true, true
		return nil
	}
	if err := d.check(w.conditions); err != nil {
		return api.Errorf(api.CodeConditionFailed, "nothing was written: %v", err)
	}
	result, err := w.rows.Resolve(ctx, d.graph, d.summary.After(d.change))
	if err != nil {
		return err
	}
	d.change = delta.Compose(d.change, result.Delta)
	d.graph, d.accepted, w.inDraft = batch.Overlay(d.base, d.change), append(d.accepted, w), true
	if w.receipt.Key != "" {
		d.receipts = append(d.receipts, w.receipt)
	}
	return nil
}

func (d *draft) check(c api.Conditions) error {
	switch {
	case c.Head == nil:
	case *c.Head != d.head:
		return fmt.Errorf("the head is version %d, not %d", d.head, *c.Head)
	case d.change.Len() > 0:
		return fmt.Errorf("another write has just followed version %d", d.head)
	}
	for _, condition := range c.Nodes {
		node := view.NodeByID(d.graph, condition.ID)
		if err := checkElement(condition, node.ID != "", node.Label, node.Properties); err != nil {
			return fmt.Errorf("node %q %w", condition.ID, err)
		}
	}
	for _, condition := range c.Edges {
		edge := view.EdgeByID(d.graph, condition.ID)
		if err := checkElement(condition, edge.ID != "", edge.Label, edge.Properties); err != nil {
			return fmt.Errorf("edge %q %w", condition.ID, err)
		}
	}
	return nil
}

func checkElement(c api.Condition, exists bool, label string, properties graph.Properties) error {
	switch {
	case exists && c.Absent:
		return errors.New("exists")
	case !exists && !c.Absent:
		return errors.New("does not exist")
	case c.Label != "" && c.Label != label:
		return fmt.Errorf("has the label %q, not %q", label, c.Label)
	}
	for _, key := range slices.Sorted(maps.Keys(c.Properties)) {
		if found, wanted := properties.Get(key), c.Properties[key]; !sameValue(found, wanted) {
			return fmt.Errorf("has %q = %s, not %s", key, found.AppendJSON(nil), wanted.AppendJSON(nil))
		}
	}
	return nil
}

// sameValue lets 1 stand for 1.0, which is all that JavaScript can send back of it.
func sameValue(found, wanted graph.Value) bool {
	if found.Kind() == graph.KindList && wanted.Kind() == graph.KindList {
		return slices.EqualFunc(slices.Collect(found.Items()), slices.Collect(wanted.Items()), sameValue)
	}
	return found == wanted || found.Kind() == graph.KindFloat && wanted.Kind() == graph.KindInt && found.Float() == wanted.Float()
}

// recording returns the accepted rows for a rerun to replay, if as one batch they
// make the same change. Without them, a rerun replays the changed elements whole.
func (d *draft) recording(ctx context.Context) []byte {
	var lines []byte
	for _, w := range d.accepted {
		lines = append(lines, w.lines...)
	}
	rows, err := readRows(ctx, lines)
	if err != nil {
		return nil
	}
	var recorded bytes.Buffer
	result, err := rows.Resolve(ctx, d.base, d.summary)
	if err != nil || d.summary.After(result.Delta) != d.summary.After(d.change) || rows.Record(&recorded) != nil {
		return nil
	}
	return recorded.Bytes()
}
