package datastore

import (
	"fmt"
	"time"
)

// Format numbers the stored form of the table, in every back end.
const Format = 1

// Check returns the error for a commit that no back end may accept.
func (c Commit) Check() error {
	if len(c.Entries) > MaxCommitEntries {
		return fmt.Errorf("one step would change %d versions, and at most %d can change at once; go in smaller steps", len(c.Entries), MaxCommitEntries)
	}
	return nil
}

// Busy returns ErrBusy with the name of the lease's holder, if that is known.
func Busy(holder string) error {
	if holder == "" {
		return ErrBusy
	}
	return fmt.Errorf("%w (%s)", ErrBusy, holder)
}

// NextFence returns the fencing number that follows last. It is never below the
// clock's milliseconds, so that a table restored from a backup still outranks
// the fence that its graph database remembers.
func NextFence(last int64, now time.Time) int64 { return max(last+1, now.UnixMilli()) }
