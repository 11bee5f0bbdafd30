// Package transport carries scripts to a Gremlin database and results back.
package transport

import (
	"context"

	"github.com/graphver/graphver/internal/graphson"
)

// Request is one script, which the server runs as one transaction.
type Request struct {
	Script string
	// Language names the script engine. Empty leaves the choice to the server.
	Language string
	Bindings map[string][]string
	// Unbounded asks the server to lift its time limit.
	Unbounded bool
}

// Dialer opens connections to one address. A driver other than WebSocket needs
// only this interface and Conn.
type Dialer interface {
	Dial(ctx context.Context) (Conn, error)
}

// Conn is an authenticated connection to one server. It is safe for concurrent
// use, also from inside yield.
type Conn interface {
	// Submit yields the results until yield returns false. Only a nil error after
	// the last result proves a commit. An error that may be gone on another try
	// is a fault.ErrPassing, and may also be an ErrRedial or an ErrTooMuch.
	Submit(ctx context.Context, request Request, yield func(graphson.Value) bool) error
	// Reusable reports whether the connection is whole and owes no results.
	Reusable() bool
	Close()
}
