package gremlinwire

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/graphver/graphver/internal/api"
)

// status is the protocol's code for a reply.
type status int32

const (
	statusDone         status = 200
	statusEmpty        status = 204
	statusPartial      status = 206
	statusUnauthorized status = 401
	statusForbidden    status = 403
	statusChallenge    status = 407
	statusOverloaded   status = 429
	statusMalformed    status = 498
	statusInvalid      status = 499
	statusInternal     status = 500
	statusFailStep     status = 595
	statusTemporary    status = 596
	statusEvaluation   status = 597
	statusTimeout      status = 598
)

var statusOf = map[api.Code]status{
	api.CodeUnauthorized:   statusUnauthorized,
	api.CodeForbidden:      statusForbidden,
	api.CodeOverloaded:     statusOverloaded,
	api.CodeBodyTooLarge:   statusMalformed,
	api.CodeBadRequest:     statusInvalid,
	api.CodeNoSuchVersion:  statusInvalid,
	api.CodeVersionRetired: statusInvalid,
	api.CodeUnavailable:    statusTemporary,
	api.CodeBadQuery:       statusEvaluation,
	api.CodeQueryLimit:     statusEvaluation,
	api.CodeResultTooLarge: statusEvaluation,
	api.CodeTimeout:        statusTimeout,
}

// refusal is an error as the protocol tells it.
type refusal struct {
	status  status
	code    api.Code
	message string
}

func refusalf(code api.Code, format string, args ...any) *refusal {
	return &refusal{cmp.Or(statusOf[code], statusInternal), code, fmt.Sprintf(format, args...)}
}

func refusalOf(err error) *refusal {
	code := api.CodeInternal
	if known, ok := errors.AsType[*api.Error](err); ok {
		code = known.Code
	}
	return refusalf(code, "%v", err)
}

func malformed(format string, args ...any) *refusal {
	return &refusal{statusMalformed, api.CodeBadRequest, fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) *refusal {
	return refusalf(api.CodeBadRequest, format, args...)
}

func unsupported(what string) *refusal {
	return refusalf(api.CodeBadQuery, "%.60s is not supported", what)
}

func (r *refusal) asError() error { return &api.Error{Code: r.code, Message: r.message} }
