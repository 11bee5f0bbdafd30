package jobs

import (
	"context"
	"fmt"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/stored"
)

// writeGraph writes a journalled version to its slots.
func (w *writer) writeGraph(ctx context.Context, c candidate) error {
	if !w.hasGraph() {
		return nil
	}
	if len(w.writing(c.Version)) == 0 {
		if err := w.takeSlot(ctx, c.Entry); err != nil {
			return err
		}
	}
	if w.dryRun() {
		return nil
	}
	if err := w.fillSlots(ctx, c); err != nil {
		return fmt.Errorf("publish version %d: %w", c.Version, err)
	}
	return nil
}

func (w *writer) fillSlots(ctx context.Context, c candidate) error {
	slots := w.writing(c.Version)
	if w.blank() {
		return w.load(ctx, c.Entry, c.change, slots)
	}
	change, err := w.slotChange(ctx, slots[0].Holds, c.Parent, c.change)
	if err != nil {
		return err
	}
	return w.apply(ctx, stored.Slot{Version: c.Version, Letter: slots[0].Label}, change)
}

// load puts one whole version into each slot of an empty database, and reads it back.
func (w *writer) load(ctx context.Context, e datastore.Entry, whole *delta.Delta, into []datastore.Slot) error {
	slots := make([]stored.Slot, len(into))
	for i, s := range into {
		slots[i] = stored.Slot{Version: e.Version, Letter: s.Label}
	}
	w.begin(ctx, StageGraph)
	if err := w.markID(ctx); err != nil {
		return err
	}
	if err := w.db.write.Load(ctx, whole, slots...); err != nil {
		return err
	}
	w.begin(ctx, StageReadBack)
	return w.db.write.CheckAll(ctx, e.Summary, slots...)
}

// apply moves a slot on to a version, and reads the touched elements back.
func (w *writer) apply(ctx context.Context, slot stored.Slot, change *delta.Delta) error {
	w.begin(ctx, StageGraph)
	if err := w.db.write.Publish(ctx, slot, change); err != nil {
		return err
	}
	w.begin(ctx, StageReadBack)
	return w.db.write.Check(ctx, slot, change)
}

// takeSlot commits a version's claim to a slot. It comes after the journal, so
// that a slot is never marked without the change that locates the traces.
func (w *writer) takeSlot(ctx context.Context, e datastore.Entry) (err error) {
	label := ""
	switch {
	case w.hasLabels() && w.blank():
		label = w.claimEveryLabel(e.Version)
	case w.hasLabels():
		if label, err = w.freeLabel(ctx); err != nil {
			return err
		}
	}
	if w.Control.GraphID == "" {
		w.Control.GraphID = w.newGraphID()
	}
	w.claim(e, label)
	return w.commit(ctx)
}

func (w *writer) freeLabel(ctx context.Context) (string, error) {
	label, wait := w.chooseLabel(w.now())
	if wait == 0 || w.dryRun() {
		return label, nil
	}
	if err := w.commit(ctx); err != nil {
		return "", err
	}
	w.begin(ctx, StageGrace)
	zerolog.Ctx(ctx).Info().Str("label", label).Stringer("wait", wait).Msg("waiting for the grace to end; a spare label avoids this")
	return label, w.config.Clock.Sleep(ctx, wait)
}

// slotChange returns the difference between what a slot holds and the graph that
// a change makes of parent.
func (w *writer) slotChange(ctx context.Context, holds, parent graph.Version, change *delta.Delta) (*delta.Delta, error) {
	if holds == parent {
		return change, nil
	}
	toParent, err := w.config.Journal.Diff(ctx, holds, parent)
	if err != nil {
		return nil, err
	}
	return delta.Compose(toParent, change), nil
}

// build fills the writer's empty database as planBuild has laid out, and checks
// every version whole.
func (w *writer) build(ctx context.Context) error {
	base := delta.None
	for _, e := range w.Readable() {
		change, err := w.config.Journal.Diff(ctx, base, e.Version)
		switch {
		case err != nil:
		case base == delta.None:
			err = w.load(ctx, e, change, w.Control.Slots)
		default:
			err = w.apply(ctx, slotOf(e), change)
		}
		if err != nil {
			return fmt.Errorf("build version %d in %s: %w", e.Version, w.db.url, err)
		}
		if base == delta.None || w.hasTimeline() {
			base = e.Version
		}
	}
	w.begin(ctx, StageVerify)
	for _, e := range w.Readable() {
		if err := w.db.write.CheckAll(ctx, e.Summary, slotOf(e)); err != nil {
			return fmt.Errorf("verify version %d in %s: %w", e.Version, w.db.url, err)
		}
	}
	return nil
}
