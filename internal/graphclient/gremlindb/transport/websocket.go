package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"github.com/graphver/graphver/internal/graphson"
)

const dialTimeout = 30 * time.Second

// WebSocket is a Dialer that sends scripts and reads GraphSON 3.
type WebSocket struct {
	// URL is a ws:// or wss:// address without credentials.
	URL  string
	HTTP *http.Client
	// Source is the traversal source that scripts know as g, if it has another name.
	Source string
	// User and Password answer a SASL challenge.
	User, Password string
	// Headers, if set, returns the headers of each upgrade request.
	Headers func(ctx context.Context) (http.Header, error)
}

// Dial connects and authenticates.
func (w *WebSocket) Dial(ctx context.Context) (Conn, error) {
	var headers http.Header
	if w.Headers != nil {
		var err error
		if headers, err = w.Headers(ctx); err != nil {
			return nil, err
		}
	}
	dialing, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	socket, response, err := websocket.Dial(dialing, w.URL, &websocket.DialOptions{HTTPClient: w.HTTP, HTTPHeader: headers})
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", w.URL, dialError(response, err))
	}
	c := newConn(w, socket)
	if w.Password != "" {
		// Some servers refuse requests that arrive during the challenge.
		if err := c.Submit(ctx, Request{Script: "g.inject(0)", Language: "gremlin-lang"}, func(graphson.Value) bool { return true }); err != nil {
			c.Close()
			return nil, fmt.Errorf("sign in to %s: %w", w.URL, err)
		}
	}
	return c, nil
}

func dialError(response *http.Response, err error) error {
	if response == nil || response.Body == nil {
		return NetworkError(err)
	}
	body, _ := io.ReadAll(response.Body)
	return Refusal(response.StatusCode, string(body))
}

// NetworkError classes an error of an HTTP client. All may pass but those of TLS.
func NetworkError(err error) error {
	var certificate *tls.CertificateVerificationError
	if errors.As(err, &certificate) || errors.Is(err, http.ErrSchemeMismatch) {
		return err
	}
	return passing(err, ErrRedial)
}
