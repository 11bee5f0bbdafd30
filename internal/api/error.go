package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
)

// Code says why a request was refused, for programs.
type Code string

// The codes.
const (
	CodeBadRequest       Code = "bad_request"
	CodeBadQuery         Code = "bad_query"
	CodeUnauthorized     Code = "unauthorized"
	CodeForbidden        Code = "forbidden"
	CodeNotFound         Code = "not_found"
	CodeNoSuchVersion    Code = "no_such_version" // never published
	CodeMethodNotAllowed Code = "method_not_allowed"
	CodeSlowClient       Code = "slow_client"
	CodeKeyReused        Code = "key_reused"
	CodeNameTaken        Code = "name_taken"
	CodeVersionRetired   Code = "version_retired" // DELETED or ROLLED_BACK
	CodeConditionFailed  Code = "condition_failed"
	CodeBodyTooLarge     Code = "body_too_large"
	CodeBatchRefused     Code = "batch_refused"
	CodeResultTooLarge   Code = "result_too_large"
	CodeQueryLimit       Code = "query_limit" // memory, loops or size
	CodeOverloaded       Code = "overloaded"
	CodeInternal         Code = "internal"
	CodeUnavailable      Code = "unavailable" // this replica is loading, behind or draining
	CodeWriterBusy       Code = "writer_busy"
	CodeTimeout          Code = "timeout"
)

var statusOf = map[Code]int{
	CodeBadRequest:       http.StatusBadRequest,
	CodeBadQuery:         http.StatusBadRequest,
	CodeUnauthorized:     http.StatusUnauthorized,
	CodeForbidden:        http.StatusForbidden,
	CodeNotFound:         http.StatusNotFound,
	CodeNoSuchVersion:    http.StatusNotFound,
	CodeMethodNotAllowed: http.StatusMethodNotAllowed,
	CodeSlowClient:       http.StatusRequestTimeout,
	CodeKeyReused:        http.StatusConflict,
	CodeNameTaken:        http.StatusConflict,
	CodeVersionRetired:   http.StatusGone,
	CodeConditionFailed:  http.StatusPreconditionFailed,
	CodeBodyTooLarge:     http.StatusRequestEntityTooLarge,
	CodeBatchRefused:     http.StatusUnprocessableEntity,
	CodeResultTooLarge:   http.StatusUnprocessableEntity,
	CodeQueryLimit:       http.StatusUnprocessableEntity,
	CodeOverloaded:       http.StatusTooManyRequests,
	CodeUnavailable:      http.StatusServiceUnavailable,
	CodeWriterBusy:       http.StatusServiceUnavailable,
	CodeTimeout:          http.StatusGatewayTimeout,
}

// Status returns the HTTP status that goes with the code.
func (c Code) Status() int {
	if status, ok := statusOf[c]; ok {
		return status
	}
	return http.StatusInternalServerError
}

// Retryable reports whether the same request may succeed later or at another replica.
func (c Code) Retryable() bool {
	return c == CodeOverloaded || c == CodeUnavailable || c == CodeWriterBusy
}

// Error is a refusal. On the wire it is {"error": {"code": …, "message": …}}.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

type envelope struct {
	Error *Error `json:"error"`
}

// Errorf returns a refusal with a formatted message.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// Write sends the refusal as a whole response.
func (e *Error) Write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json")
	if e.Code.Retryable() {
		w.Header().Set("Retry-After", "1")
	}
	if e.Code == CodeUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="graphver"`)
	}
	w.WriteHeader(e.Code.Status())
	_ = json.NewEncoder(w).Encode(envelope{e}) // the client has gone if this fails
}

// ParseError reads the body of a response whose status is not 200. It makes do
// with one that a proxy on the way wrote.
func ParseError(status int, body []byte) *Error {
	var parsed envelope
	if json.Unmarshal(body, &parsed) == nil && parsed.Error != nil {
		return parsed.Error
	}
	code := CodeInternal
	if status == http.StatusBadGateway || status == http.StatusServiceUnavailable {
		code = CodeUnavailable
	}
	return Errorf(code, "HTTP %d: %.200s", status, strings.TrimSpace(string(body)))
}
