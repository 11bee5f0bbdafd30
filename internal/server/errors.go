package server

import (
	"context"
	"errors"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/subgraph"
)

// codes is in order: an error may match several.
var codes = []struct {
	cause error
	code  api.Code
}{
	{replica.ErrBehind, api.CodeUnavailable},
	{engine.ErrDamaged, api.CodeUnavailable},
	{datastore.ErrRetired, api.CodeVersionRetired},
	{datastore.ErrNotReadable, api.CodeNoSuchVersion},
	{query.ErrTimeout, api.CodeTimeout},
	{context.DeadlineExceeded, api.CodeTimeout},
	{query.ErrLimit, api.CodeQueryLimit},
	{query.ErrSyntax, api.CodeBadQuery},
	{query.ErrUnsupported, api.CodeBadQuery},
	{query.ErrRuntime, api.CodeBadQuery},
	{algo.ErrNoNode, api.CodeNotFound},
	{subgraph.ErrNoView, api.CodeNotFound},
	{subgraph.ErrInvalid, api.CodeBadRequest},
	{subgraph.ErrTaken, api.CodeNameTaken},
	{batch.ErrRefused, api.CodeBatchRefused},
	{journal.ErrMissing, api.CodeUnavailable},
	{fault.ErrPassing, api.CodeUnavailable},
	{context.Canceled, api.CodeUnavailable},
}

// refusalFor gives an error its code, and logs one that is not the client's doing.
func refusalFor(ctx context.Context, err error) *api.Error {
	refusal, ok := errors.AsType[*api.Error](err)
	if !ok {
		refusal = &api.Error{Code: codeFor(err), Message: err.Error()}
	}
	if refusal.Code == api.CodeInternal {
		zerolog.Ctx(ctx).Error().Err(err).Msg("a request failed")
	}
	return refusal
}

func codeFor(err error) api.Code {
	for _, c := range codes {
		if errors.Is(err, c.cause) {
			return c.code
		}
	}
	return api.CodeInternal
}
