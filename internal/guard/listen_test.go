package guard

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestSettingsThatWouldExposeTheGraph(t *testing.T) {
	tokens := Policy{ReadToken: "r", WriteToken: "w"}
	for _, c := range []struct {
		Listener
		loopback bool
		refusal  string
	}{
		{Listener{Writes: true}, true, ""},
		{Listener{}, false, "--no-auth"},
		{Listener{Policy: Policy{WriteToken: "w"}}, false, "--no-auth"},
		{Listener{NoAuth: true}, false, ""},
		{Listener{Policy: tokens, Writes: true}, false, ""},
		{Listener{Policy: Policy{ReadToken: "r"}, Writes: true}, true, "write token"},
		{Listener{Policy: Policy{ReadToken: "r", WriteToken: "r"}}, true, "the same"},
		{Listener{Policy: Policy{ReadToken: "two words"}}, true, "ASCII"},
		{Listener{Policy: Policy{Origins: []string{"*"}}}, true, "wildcard"},
		{Listener{CertFile: "cert.pem"}, true, "go together"},
	} {
		if err := c.check(c.loopback); (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%+v: %v, want %q", c.Listener, err, c.refusal)
		}
	}
}

// lingering answers only once it has been told to drain, or its request is cut off.
type lingering struct{ began, drained chan struct{} }

func (lingering) Withdraw() {}
func (l lingering) Drain()  { close(l.drained) }

func (l lingering) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	close(l.began)
	if <-l.drained; r.URL.Path == "/stuck" {
		<-r.Context().Done()
	}
	_, _ = io.WriteString(w, "finished")
}

// drainDuring stops a server while one request is under way.
func drainDuring(t *testing.T, l Listener, client *http.Client, path string) (body string, served error) {
	l.Address, l.Clients = "127.0.0.1:0", DefaultClients()
	socket, err := l.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	handler, done := lingering{make(chan struct{}), make(chan struct{})}, make(chan error)
	go func() { done <- socket.Serve(ctx, handler) }()
	go func() { <-handler.began; stop() }()
	if response, err := client.Get(socket.URL + path); err == nil {
		text, _ := io.ReadAll(response.Body)
		body = string(text)
		response.Body.Close()
	}
	stop()
	return body, <-done
}

func TestDrainingFinishesARequestOverTLS(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // of a certificate for loopback, and a client that trusts it
	defer donor.Close()
	pair, file := donor.TLS.Certificates[0], filepath.Join(t.TempDir(), "both.pem")
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := errors.Join(err, os.WriteFile(file, text, 0o600)); err != nil {
		t.Fatal(err)
	}
	if body, err := drainDuring(t, Listener{CertFile: file, KeyFile: file, DrainTimeout: time.Minute}, donor.Client(), "/"); body != "finished" || err != nil {
		t.Errorf("the answer is %q, and the server ends with %v", body, err)
	}
}

func TestDrainingGivesUp(t *testing.T) {
	body, err := drainDuring(t, Listener{DrainTimeout: 10 * time.Millisecond}, &http.Client{Transport: new(http.Transport)}, "/stuck")
	if err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("the answer is %q, and the server ends with %v", body, err)
	}
}
