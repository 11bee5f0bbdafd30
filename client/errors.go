package client

import (
	"errors"
	"slices"

	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/query"
)

// The classes of error, for [errors.Is]. They are the same from every source.
var (
	// ErrRetired means that the version was readable once: it is past retention, or
	// was rolled back.
	ErrRetired = errors.New("the version is retired")
	// ErrNoSuchVersion means that the version was never published.
	ErrNoSuchVersion = errors.New("no such version")
	// ErrNotFound means that the version has no node or edge with that id.
	ErrNotFound = errors.New("not found")
	// ErrQuery means that the query or an argument is malformed, unsupported, or met
	// a value that it cannot work on. The message gives the place.
	ErrQuery = errors.New("bad query")
	// ErrLimit means that a query took too long, or needed too much memory.
	ErrLimit = errors.New("limit exceeded")
	// ErrClosed means that the client has been closed.
	ErrClosed = errors.New("the client is closed")
)

var classes = []struct {
	class  error
	causes []error
	codes  []api.Code
}{
	{ErrRetired, []error{datastore.ErrRetired}, []api.Code{api.CodeVersionRetired}},
	{ErrNoSuchVersion, []error{datastore.ErrNoSuchVersion}, []api.Code{api.CodeNoSuchVersion}},
	{ErrNotFound, []error{algo.ErrNoNode}, []api.Code{api.CodeNotFound}},
	{ErrLimit, []error{query.ErrLimit}, []api.Code{api.CodeTimeout, api.CodeQueryLimit, api.CodeResultTooLarge}},
	{ErrQuery, []error{query.ErrSyntax, query.ErrUnsupported, query.ErrRuntime, algo.ErrNegative}, []api.Code{api.CodeBadQuery, api.CodeBadRequest}},
}

// classified keeps its cause's message.
type classified struct {
	error
	class error
}

func (e classified) Unwrap() []error { return []error{e.class, e.error} }

func classify(err error) error {
	refusal, remote := errors.AsType[*api.Error](err)
	for _, c := range classes {
		if remote && slices.Contains(c.codes, refusal.Code) || slices.ContainsFunc(c.causes, func(cause error) bool { return errors.Is(err, cause) }) {
			return classified{err, c.class}
		}
	}
	return err
}
