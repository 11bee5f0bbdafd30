package engine

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// damage is the panic of a read that found a bad checksum. A panic keeps the
// many small reads free of error results, and a file that shrinks under its
// mapping needs a recover anyway.
type damage string

// health remembers the first damage that any read of an engine found.
type health struct{ first atomic.Pointer[error] }

func (h *health) failed() bool { return h.first.Load() != nil }

func (h *health) err() error {
	if err := h.first.Load(); err != nil {
		return *err
	}
	return nil
}

// enter turns memory faults into panics. Whatever reads a column starts with
//
//	defer h.leave(enter())
//
// which also keeps the engine, and so its mappings, alive until it returns.
func enter() bool { return debug.SetPanicOnFault(true) }

func (h *health) leave(panicOnFault bool) {
	debug.SetPanicOnFault(panicOnFault)
	if cause := recover(); cause != nil {
		switch cause.(type) {
		case damage, runtime.Error:
			err := fmt.Errorf("%w: %v", ErrDamaged, cause)
			h.first.CompareAndSwap(nil, &err)
		default:
			panic(cause)
		}
	}
}

// attempt runs work, which may read columns. Damage outranks its own error.
func (h *health) attempt(work func() error) (err error) {
	if !h.failed() {
		func() {
			defer h.leave(enter())
			err = work()
		}()
	}
	if h.failed() {
		return h.err()
	}
	return err
}
