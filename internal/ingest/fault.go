package ingest

import (
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"
)

// ErrRefused is matched by every error that the input itself causes, and that
// the same input would cause again.
var ErrRefused = errors.New("batch refused")

// Fault is one thing wrong with the input. Line and ID are zero where the fault
// is not that of one row.
type Fault struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	ID     string `json:"id,omitempty"`
	Reason string `json:"reason"`
}

// Error returns `file:line: id "x": reason`, without the parts that are unknown.
func (f *Fault) Error() string {
	place := f.File
	if f.Line > 0 {
		place += ":" + strconv.Itoa(f.Line)
	}
	if place != "" {
		place += ": "
	}
	if f.ID != "" {
		place += "id " + Quote(f.ID) + ": "
	}
	return place + f.Reason
}

// Unwrap makes a fault match ErrRefused.
func (f *Fault) Unwrap() error { return ErrRefused }

// Faultf returns a fault of the file being read, which the Reader names. The
// line is 0 if the fault has none.
func Faultf(line int, format string, args ...any) error {
	return &Fault{Line: line, Reason: fmt.Sprintf(format, args...)}
}

// Quote returns a user's text as messages show it: quoted, and cut if long.
func Quote(text string) string {
	end := 120
	if len(text) <= end {
		return strconv.Quote(text)
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(text[:end]) + "…"
}
