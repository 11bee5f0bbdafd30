package syntax

import "fmt"

// The codes of valid Cypher that graphver does not run.
const (
	Unsupported = "Unsupported"
	OverLimit   = "OverLimit"
)

// Error is a fault in a query's text.
type Error struct {
	Pos
	// Code is openCypher's name for the fault, or one of the above.
	Code    string
	Message string
}

func (e *Error) Error() string { return e.Message }

// Fail abandons the parse or the check that is under way. Catch ends the panic.
func Fail(at Pos, code, format string, args ...any) {
	panic(&Error{at, code, fmt.Sprintf(format, args...)})
}

// Refuse is Fail for a feature that is not supported.
func Refuse(at Pos, feature string) { Fail(at, Unsupported, "%s", feature) }

// Catch runs f and returns what it gave to Fail, if anything.
func Catch(f func()) (fault *Error) {
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			if fault, ok = r.(*Error); !ok {
				panic(r)
			}
		}
	}()
	f()
	return nil
}
