package query

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// The classes of Error, for errors.Is. A query can also end with its context's
// error or its Graph's, and those are passed on as they are.
var (
	// ErrSyntax is text that is not in the language, or a step with the wrong arguments.
	ErrSyntax = errors.New("syntax error")
	// ErrUnsupported is a part of the language that is not implemented.
	ErrUnsupported = errors.New("unsupported")
	// ErrReadOnly is a query that would write. It is an ErrUnsupported too.
	ErrReadOnly = fmt.Errorf("read-only: %w", ErrUnsupported)
	// ErrLimit is a query that went beyond one of its Limits.
	ErrLimit = errors.New("limit exceeded")
	// ErrTimeout is the ErrLimit for time.
	ErrTimeout = fmt.Errorf("timeout: %w", ErrLimit)
	// ErrRuntime is a query that met a value it cannot work on.
	ErrRuntime = errors.New("runtime error")
)

// Position is a place in a query's text. Lines and columns count from 1, the
// columns in characters. The zero Position is unknown.
type Position struct{ Line, Column int }

// PositionAt returns the position of a byte offset.
func PositionAt(text string, offset int) Position {
	before := text[:min(offset, len(text))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return Position{Line: 1 + strings.Count(before, "\n"), Column: 1 + utf8.RuneCountInString(line)}
}

// Error is a fault of the query itself.
type Error struct {
	Class    error // one of the Err values of this package
	Position Position
	Name     string // what was refused, for ErrUnsupported and ErrReadOnly
	Message  string
}

// Errorf returns an Error of the class.
func Errorf(class error, at Position, format string, args ...any) *Error {
	return &Error{Class: class, Position: at, Message: fmt.Sprintf(format, args...)}
}

// Unsupported refuses a part of a language by name.
func Unsupported(at Position, name string) *Error {
	return &Error{Class: ErrUnsupported, Position: at, Name: name, Message: name + " is not supported"}
}

// ReadOnly refuses a step or a clause that writes.
func ReadOnly(at Position, name string) *Error {
	return &Error{Class: ErrReadOnly, Position: at, Name: name, Message: name + " is not supported: a version is read-only, and changes arrive as batches"}
}

func (e *Error) Error() string {
	message := e.Message
	if errors.Is(e.Class, ErrSyntax) {
		message = "syntax error: " + message
	}
	if e.Position == (Position{}) {
		return message
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Position.Line, e.Position.Column, message)
}

// Unwrap returns the class.
func (e *Error) Unwrap() error { return e.Class }
