package guard

import (
	"bytes"
	"errors"
	"net/http"
	"os"
	"time"

	"github.com/graphver/graphver/internal/api"
)

// writeChunk is how much a client must take within the timeout, so that a large
// answer on a slow line gets through and one that nobody reads does not.
const writeChunk = 256 << 10

// Clients bounds what one client can make a server hold.
type Clients struct {
	MaxBodyBytes int64
	// Timeout bounds the reading of a body, and each write of an answer.
	Timeout time.Duration
}

// DefaultClients are the defaults of the command line.
func DefaultClients() Clients { return Clients{MaxBodyBytes: 1 << 20, Timeout: 30 * time.Second} }

// ReadBody returns a request's whole body.
func (c Clients) ReadBody(w http.ResponseWriter, r *http.Request) ([]byte, *api.Error) {
	if r.ContentLength == 0 {
		return nil, nil
	}
	// Only a recorder in a test has no deadlines.
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(c.Timeout))
	body := bytes.NewBuffer(make([]byte, 0, min(max(r.ContentLength, 0), 64<<10)+bytes.MinRead))
	_, err := body.ReadFrom(http.MaxBytesReader(w, r.Body, c.MaxBodyBytes))
	if err == nil {
		_ = control.SetReadDeadline(time.Time{})
		return body.Bytes(), nil
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, api.Errorf(api.CodeBodyTooLarge, "the request's body is over the limit of %d bytes (--max-body)", c.MaxBodyBytes)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, api.Errorf(api.CodeSlowClient, "the request's body did not arrive within %s (--client-timeout)", c.Timeout)
	}
	return nil, api.Errorf(api.CodeBadRequest, "read the request's body: %v", err)
}

// Patient wraps next so that a client which stops sending or reading is cut off.
// Just before each answer's header is sent, it calls stamp.
func (c Clients) Patient(next http.Handler, stamp func(http.Header)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		patient := &patientWriter{ResponseWriter: w, control: http.NewResponseController(w), timeout: c.Timeout, stamp: stamp}
		if r.ContentLength != 0 {
			// A body that is refused unread is still drained by net/http.
			_ = patient.control.SetReadDeadline(time.Now().Add(c.Timeout))
		}
		next.ServeHTTP(patient, r)
		if !patient.upgraded {
			patient.extend() // for the last flush
		}
	})
}

type patientWriter struct {
	http.ResponseWriter
	control  *http.ResponseController
	timeout  time.Duration
	stamp    func(http.Header)
	begun    bool
	upgraded bool
}

func (w *patientWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *patientWriter) extend() { _ = w.control.SetWriteDeadline(time.Now().Add(w.timeout)) }

func (w *patientWriter) WriteHeader(status int) {
	w.begun, w.upgraded = true, status == http.StatusSwitchingProtocols
	w.stamp(w.Header())
	w.ResponseWriter.WriteHeader(status)
}

func (w *patientWriter) Write(p []byte) (written int, err error) {
	if !w.begun {
		w.WriteHeader(http.StatusOK)
	}
	for written < len(p) && err == nil {
		var n int
		w.extend()
		n, err = w.ResponseWriter.Write(p[written:min(len(p), written+writeChunk)])
		written += n
	}
	return written, err
}

// FlushError lifts the deadline afterwards, since under HTTP/2 it would end a
// stream that is merely quiet.
func (w *patientWriter) FlushError() error {
	w.extend()
	err := w.control.Flush()
	if err == nil {
		_ = w.control.SetWriteDeadline(time.Time{})
	}
	return err
}
