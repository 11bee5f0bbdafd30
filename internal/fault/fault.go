// Package fault classes errors that mean the same whichever store reports them.
package fault

import (
	"errors"
	"fmt"
)

// ErrPassing marks a fault that may be gone on a later try: a cut connection,
// throttling, a failover. Any error without the mark is final.
var ErrPassing = errors.New("passing fault")

type passing struct{ error }

func (p passing) Unwrap() []error { return []error{p.error, ErrPassing} }

// Passing adds the ErrPassing mark to err without changing its text.
func Passing(err error) error {
	if err == nil {
		return nil
	}
	return passing{err}
}

// ErrNewerFormat is wrapped by the refusal of data that a later release wrote.
var ErrNewerFormat = errors.New("written by a newer graphver")

// CheckFormat refuses a stored format number above the one this release knows.
func CheckFormat(what string, found, known int) error {
	if found > known {
		return fmt.Errorf("%s was %w: it has format %d, and this release reads up to %d; upgrade graphver", what, ErrNewerFormat, found, known)
	}
	return nil
}
