package batch

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// Options says what a batch's rows mean, and how much may be wrong with them.
type Options struct {
	// Full (--full) makes the rows the whole graph: what they lack is removed.
	Full bool
	// Upsert (--upsert) accepts adding what exists, and updating or removing what
	// does not.
	Upsert bool
	// KeepEmpty (--empty keep) makes an empty cell leave its property alone.
	KeepEmpty bool
	// MaxRejects (--max-rejects) is how many bad rows may be left out.
	MaxRejects Allowance
	// Rejects, if set, receives the rows left out as JSON Lines. Nothing is
	// written to it unless the batch is accepted and has such rows.
	Rejects io.Writer
	Guards  Guards
}

// Allowance is a number of rows, or a percentage of them. The zero value allows
// none. A pointer to one is a flag value.
type Allowance struct {
	rows  int64
	share Percent
}

// Set reads "25" or "0.5%".
func (a *Allowance) Set(text string) error {
	*a = Allowance{}
	if strings.HasSuffix(text, "%") {
		return a.share.Set(text)
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 {
		return fmt.Errorf("%q is not a number of rows, such as 25, or a percentage, such as 0.5%%", text)
	}
	a.rows = n
	return nil
}

// String returns the form that Set reads.
func (a Allowance) String() string {
	if a.share.given {
		return a.share.String()
	}
	return strconv.FormatInt(a.rows, 10)
}

// Type names the flag's argument in help texts.
func (Allowance) Type() string { return "N|PERCENT" }

func (a Allowance) none() bool { return a.rows == 0 && a.share.value == 0 }

func (a Allowance) allows(bad, total int64) bool {
	return bad <= a.rows || a.share.given && a.share.allows(bad, total)
}

// Percent is a limit that may be unset, as the zero value is. A pointer to one
// is a flag value.
type Percent struct {
	value float64
	given bool
}

// Set reads "20" or "20%".
func (p *Percent) Set(text string) error {
	value, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "%")), 64)
	if err != nil || value < 0 || math.IsNaN(value) || math.IsInf(value, 0) {
		return fmt.Errorf("%q is not a percentage, such as 20%%", text)
	}
	*p = Percent{value, true}
	return nil
}

// String returns the form that Set reads, or "" if the limit is unset.
func (p Percent) String() string {
	if !p.given {
		return ""
	}
	return strconv.FormatFloat(p.value, 'f', -1, 64) + "%"
}

// Type names the flag's argument in help texts.
func (Percent) Type() string { return "PERCENT" }

func (p Percent) allows(part, whole int64) bool { return float64(part)*100 <= p.value*float64(whole) }
