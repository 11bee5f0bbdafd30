//go:build integration

package gremlindb_test

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/coder/websocket"

	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/testkit/services"
)

// standIn is what Neptune's user guide says of its front: TLS, Signature Version 4,
// scripts in the Gremlin grammar with no bindings, errors as JSON, and a loader.
// Behind it is a TinkerGraph on TinkerPop 3.7, which Neptune 1.4 runs too. It is the
// plain one: the transactional one of 3.7.3 reports a lasting conflict when an edge is replaced.
type standIn struct {
	database
	*http.ServeMux
	t        *testing.T
	addr, ca string

	mu sync.Mutex
	// refuse, if set, may return the code of an error with which to answer a script.
	refuse func(script string) string
	// scripts are those that were run.
	scripts     []string
	connections int
}

func newStandIn(t *testing.T) *standIn {
	motoServer(t).Setenv()
	s := &standIn{database: newDatabase(t, janusServer(t), services.PlainTinkerGraph), ServeMux: http.NewServeMux(), t: t, ca: filepath.Join(t.TempDir(), "ca.pem")}
	s.HandleFunc("GET /gremlin", s.relay)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isSigned(r) {
			s.ServeHTTP(w, r)
		} else {
			http.Error(w, neptuneError("AccessDeniedException"), http.StatusForbidden)
		}
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	s.addr = server.Listener.Addr().String()
	must(t, os.WriteFile(s.ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	return s
}

func (s *standIn) url() string { return "neptune://" + s.addr + "?retry=20s&ca=" + s.ca }

func neptuneError(code string) string {
	return fmt.Sprintf(`{"requestId":"r","code":%q,"detailedMessage":"as the guide has it"}`, code)
}

var authorization = regexp.MustCompile(`^AWS4-HMAC-SHA256 Credential=dummy/(\d{8}/us-east-1/neptune-db/aws4_request), ?SignedHeaders=(\S*host\S*), ?Signature=(\w+)$`)

// isSigned works the signature out from the request as it arrived, without the SDK.
func isSigned(r *http.Request) bool {
	parts := authorization.FindStringSubmatch(r.Header.Get("Authorization"))
	body, err := io.ReadAll(r.Body)
	if parts == nil || err != nil {
		return false
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	scope, names, signature := parts[1], parts[2], parts[3]
	headers := r.Header.Clone()
	headers.Set("Host", r.Host)
	canonical := r.Method + "\n" + r.URL.EscapedPath() + "\n" + r.URL.Query().Encode() + "\n"
	for name := range strings.SplitSeq(names, ";") {
		canonical += name + ":" + headers.Get(name) + "\n"
	}
	canonical += fmt.Sprintf("\n%s\n%x", names, sha256.Sum256(body))
	key := []byte("AWS4dummy")
	toSign := fmt.Sprintf("AWS4-HMAC-SHA256\n%s\n%s\n%x", r.Header.Get("X-Amz-Date"), scope, sha256.Sum256([]byte(canonical)))
	for _, part := range append(strings.Split(scope, "/"), toSign) {
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(part))
		key = mac.Sum(nil)
	}
	return fmt.Sprintf("%x", key) == signature
}

func (s *standIn) relay(w http.ResponseWriter, r *http.Request) {
	ctx := context.WithoutCancel(r.Context())
	front, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	defer func() { _ = front.CloseNow() }()
	back, _, err := websocket.Dial(ctx, "ws://"+s.server.Addr()+"/gremlin", nil) //nolint:bodyclose // the library closes it
	if err != nil {
		return
	}
	defer func() { _ = back.CloseNow() }()
	s.mu.Lock()
	s.connections++
	s.mu.Unlock()
	front.SetReadLimit(-1)
	back.SetReadLimit(-1)
	go func() {
		for kind, reply, err := back.Read(ctx); err == nil; kind, reply, err = back.Read(ctx) {
			_ = front.Write(ctx, kind, reply) // a client that has gone ends the loop below
		}
	}()
	for kind, frame, err := front.Read(ctx); err == nil; kind, frame, err = front.Read(ctx) {
		if onward, refusal := s.admit(frame); refusal != nil {
			_ = front.Write(ctx, kind, refusal)
		} else {
			_ = back.Write(ctx, kind, onward)
		}
	}
}

// admit returns a request as the server behind takes it, or else the reply to it.
func (s *standIn) admit(frame []byte) (onward, refusal []byte) {
	mediaType := frame[: 1+frame[0] : 1+frame[0]]
	var request struct {
		ID   json.RawMessage            `json:"requestId"`
		Op   string                     `json:"op"`
		Args map[string]json.RawMessage `json:"args"`
	}
	var script string
	if json.Unmarshal(frame[len(mediaType):], &request) != nil || json.Unmarshal(request.Args["gremlin"], &script) != nil ||
		request.Args["bindings"] != nil || request.Args["evaluationTimeout"] != nil || request.Args["language"] != nil {
		s.t.Errorf("Neptune would not take %s", frame)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.refuse != nil {
		if code := s.refuse(script); code != "" {
			var id struct {
				Text string `json:"@value"`
			}
			_ = json.Unmarshal(request.ID, &id)
			return nil, fmt.Appendf(nil, `{"requestId":%q,"status":{"code":500,"message":%q},"result":{"data":null}}`, id.Text, neptuneError(code))
		}
	}
	s.scripts = append(s.scripts, script)
	request.Args["language"], request.Args["aliases"] = []byte(`"gremlin-lang"`), fmt.Appendf(nil, `{"g":%q}`, s.source)
	body, _ := json.Marshal(request)
	return append(mediaType, body...), nil
}

func (s *standIn) refuseWith(refuse func(script string) string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refuse = refuse
}

// run runs a script on the graph behind the front.
func (s *standIn) run(script string) error {
	_, err := s.server.Submit(s.source, transport.Request{Script: script, Language: "gremlin-lang"})
	return err
}
