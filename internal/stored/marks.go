package stored

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/fault"
)

// A slot's mark is "FORMAT LAYOUT VERSION TOKEN". The token is new each time, so
// a reader notices a slot that was emptied and filled again while it read.
const (
	slotMarkPrefix = "slot."
	layoutFormat   = 1
)

func (s *Store) markName(slot Slot) string { return slotMarkPrefix + s.scheme.Name(slot) }

// Held returns the slots that are whole, by ascending version.
func (s *Store) Held(ctx context.Context) (slots []Slot, err error) {
	err = s.within(ctx, "list the versions in the graph database", nil, func(s *session) (err error) {
		slots, err = s.held()
		return err
	})
	return slots, err
}

func (s *session) held() (slots []Slot, err error) {
	for name := range s.marks {
		slot, ok, err := s.marked(name)
		if err != nil {
			return nil, err
		}
		if ok {
			slots = append(slots, slot)
		}
	}
	slices.SortFunc(slots, func(a, b Slot) int { return cmp.Or(cmp.Compare(a.Version, b.Version), cmp.Compare(a.Letter, b.Letter)) })
	return slots, nil
}

// marked returns the slot that a mark vouches for. A damaged one vouches for none.
func (s *session) marked(name string) (slot Slot, ok bool, err error) {
	slotName, isSlot := strings.CutPrefix(name, slotMarkPrefix)
	if !isSlot {
		return slot, false, nil
	}
	var format int
	var layout string
	fields, _ := fmt.Sscan(s.marks[name], &format, &layout, &slot.Version)
	if err := fault.CheckFormat("the stored graph", format, layoutFormat); err != nil || fields < 3 {
		return slot, false, err
	}
	if layout != s.layout {
		return slot, false, fmt.Errorf("it holds versions in the layout %s, not %s", layout, s.layout)
	}
	if s.scheme.Name(slot) != slotName {
		slot.Letter = slotName
	}
	return slot, s.scheme.Validate(slot) == nil, nil
}

func (s *session) holds(slot Slot) bool {
	found, ok, _ := s.marked(s.markName(slot))
	return ok && found == slot
}

func (s *session) setMark(ctx context.Context, name, value string) error {
	if s.marks[name] == value {
		return nil
	}
	if err := s.client.SetMark(ctx, s.fence, name, value); err != nil {
		return err
	}
	marks := map[string]string{}
	maps.Copy(marks, s.marks)
	marks[name] = value
	s.marks = marks
	return nil
}

func (s *session) mark(ctx context.Context, slot Slot) error {
	if s.holds(slot) {
		return nil
	}
	return s.setMark(ctx, s.markName(slot), fmt.Sprint(layoutFormat, " ", s.layout, " ", slot.Version, " ", rand.Text()[:12]))
}

func (s *session) unmark(ctx context.Context, slot Slot) error {
	return s.setMark(ctx, s.markName(slot), "")
}

func (s *session) unmarkAllBut(ctx context.Context, keep []Slot) error {
	for _, name := range slices.Sorted(maps.Keys(s.marks)) {
		kept := slices.ContainsFunc(keep, func(slot Slot) bool { return s.markName(slot) == name })
		if strings.HasPrefix(name, slotMarkPrefix) && !kept {
			if err := s.setMark(ctx, name, ""); err != nil {
				return err
			}
		}
	}
	return nil
}
