package transport

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/graphver/graphver/internal/fault"
)

var (
	// ErrRedial marks a fault that only a new connection can cure.
	ErrRedial = errors.New("the connection is of no more use")
	// ErrTooMuch marks a request that was too slow or too large for the server.
	ErrTooMuch = errors.New("the request asks too much")
)

// marked adds classes to an error without changing its text.
type marked struct {
	error
	classes []error
}

func (m marked) Unwrap() []error { return append([]error{m.error}, m.classes...) }

func passing(err error, classes ...error) error { return fault.Passing(marked{err, classes}) }

// ServerError is a refusal by the server.
type ServerError struct {
	Status  int
	Code    string // Neptune's name for it
	Message string
}

func (e *ServerError) Error() string {
	const longest = 600
	message := e.Message
	if len(message) > longest {
		message = strings.ToValidUTF8(message[:longest], "") + "…"
	}
	if e.Code != "" {
		message = e.Code + ": " + message
	}
	return fmt.Sprintf("the server answered %d: %s", e.Status, message)
}

// The causes that may pass, each with what helps besides waiting.
var (
	passingStatuses = map[int][]error{429: nil, 502: nil, 503: nil, 504: nil, 596: nil, 598: {ErrTooMuch}}

	passingNeptuneCodes = map[string][]error{
		"ConcurrentModificationException": nil,
		"ConstraintViolationException":    nil,
		"ThrottlingException":             nil,
		"TooManyRequestsException":        nil,
		"QueryLimitExceededException":     nil,
		"InternalFailureException":        nil,
		"MemoryLimitExceededException":    {ErrTooMuch},
		"TimeLimitExceededException":      {ErrTooMuch},
		"QueryTooLargeException":          {ErrTooMuch},
		// After a failover, the old writer is a replica.
		"ReadOnlyViolationException": {ErrRedial},
	}

	// Gremlin Server reports a conflict with the same status as a bad script.
	passingJavaClasses = map[string][]error{
		"TransactionException":            nil,
		"ConcurrentModificationException": nil,
		"PermanentLockingException":       nil,
		"TemporaryLockingException":       nil,
		"TemporaryBackendException":       nil,
		"LockTimeoutException":            nil,
		"DeadlockException":               nil,
		"RejectedExecutionException":      {ErrRedial},
		"StackOverflowError":              {ErrTooMuch},
	}
)

// Refusal classes a server's answer. Message may be Neptune's JSON, and
// javaClasses are the exceptions behind it.
func Refusal(status int, message string, javaClasses ...string) error {
	err := &ServerError{Status: status, Message: strings.TrimSpace(message)}
	var neptune struct{ Code, DetailedMessage string }
	if json.Unmarshal([]byte(message), &neptune) == nil && neptune.Code != "" {
		err.Code, err.Message = neptune.Code, neptune.DetailedMessage
	}
	if classes, ok := passingNeptuneCodes[err.Code]; ok {
		return passing(err, classes...)
	}
	if classes, ok := passingStatuses[status]; ok {
		return passing(err, classes...)
	}
	for _, name := range javaClasses {
		if classes, ok := passingJavaClasses[name[strings.LastIndexByte(name, '.')+1:]]; ok {
			return passing(err, classes...)
		}
	}
	return err
}
