package batch

import (
	"fmt"
	"strings"

	"github.com/graphver/graphver/internal/ingest"
)

// ErrRefused is matched by every refusal, of this package and of ingest.
var ErrRefused = ingest.ErrRefused

// shownFaults is how many faults are reported in full.
const shownFaults = 20

// Refusal is the error for a batch that must not be published.
type Refusal struct {
	// Faults holds the first faults, in the order of the input, and Count says
	// how many there are in all.
	Faults []ingest.Fault `json:"faults,omitempty"`
	Count  int64          `json:"count"`
	// Checks holds the guards that ran, passed or not.
	Checks []Check `json:"checks,omitempty"`
}

// Error returns a heading, and a line for each fault and failed guard.
func (r *Refusal) Error() string {
	var text strings.Builder
	text.WriteString(ErrRefused.Error())
	switch r.Count {
	case 0:
		text.WriteString(" by a guard (--force overrides)")
	case 1:
		text.WriteString(": 1 fault")
	default:
		fmt.Fprintf(&text, ": %d faults", r.Count)
	}
	for i := range r.Faults {
		text.WriteString("\n  " + r.Faults[i].Error())
	}
	if more := r.Count - int64(len(r.Faults)); more > 0 {
		fmt.Fprintf(&text, "\n  and %d more", more)
	}
	for _, check := range r.Checks {
		if !check.Passed {
			text.WriteString("\n  " + check.String())
		}
	}
	return text.String()
}

// Unwrap makes a refusal match ErrRefused.
func (r *Refusal) Unwrap() error { return ErrRefused }
