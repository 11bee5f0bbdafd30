// Package servertest starts replicas on loopback, and calls them as their users do.
package servertest

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
)

// Social returns a deployment with three versions. Version 1 updates Bob and puts
// Dave in the place of Carl. Version 2 removes Bob.
func Social(t testing.TB) *memdeploy.Deployment {
	d := memdeploy.New(t, 3)
	d.Ingest("week0", `{"id":"Alice","label":"person","properties":{"age":30}}
{"id":"Bob","label":"person","properties":{"age":40}}
{"id":"Carl","label":"robot"}
{"id":"ab","from":"Alice","to":"Bob","label":"knows","properties":{"weight":0.5}}
{"id":"ac","from":"Alice","to":"Carl","label":"owns"}`)
	d.Ingest("week1", `{"id":"Bob","op":"updated","properties":{"age":41}}
{"id":"Carl","op":"removed"}
{"id":"Dave","label":"person"}
{"id":"ad","from":"Alice","to":"Dave","label":"knows"}`)
	d.Ingest("week2", `{"id":"Bob","op":"removed"}`)
	return d
}

// New returns a replica that has caught up, goes on following, and takes writes.
func New(t testing.TB, d *memdeploy.Deployment, adjust ...func(*server.Options)) *server.Server {
	t.Helper()
	options := server.Options{Replica: d.Replica(), Blobs: d.Blobs, Publisher: d.Runner, Limits: server.DefaultLimits()}
	for _, f := range adjust {
		f(&options)
	}
	s, err := server.New(options)
	if err != nil {
		t.Fatal(err)
	}
	_ = options.Replica.Sync(t.Context()) // some tests begin with an outage
	options.Replica.Follow(5 * time.Millisecond)
	return s
}

// Start is New behind a port.
func Start(t testing.TB, d *memdeploy.Deployment, adjust ...func(*server.Options)) Client {
	t.Helper()
	return Listen(t, New(t, d, adjust...))
}

// Listen serves a handler until the test ends.
func Listen(t testing.TB, handler http.Handler) Client {
	s := httptest.NewServer(handler)
	t.Cleanup(func() {
		s.CloseClientConnections()
		s.Close()
	})
	return Client{T: t, URL: s.URL}
}

// Client calls one replica or balancer.
type Client struct {
	T      testing.TB
	URL    string
	header http.Header
}

// With returns a client that sends one more header.
func (c Client) With(name, value string) Client {
	if c.header = c.header.Clone(); c.header == nil {
		c.header = http.Header{}
	}
	c.header.Set(name, value)
	return c
}

// Bearing returns a client that sends a token.
func (c Client) Bearing(token string) Client { return c.With("Authorization", "Bearer "+token) }

var transport = &http.Transport{MaxIdleConnsPerHost: 64}

func (c Client) open(method, path, body string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.header != nil {
		request.Header, request.Host = c.header, c.header.Get("Host")
	}
	return transport.RoundTrip(request)
}

// Answer is a whole response. If none came, its status is 0 and its body says why.
type Answer struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
}

// Do sends a request. It may be called from any goroutine.
func (c Client) Do(method, path, body string) Answer {
	a := Answer{t: c.T, request: method + " " + path + " " + body[:min(len(body), 300)]}
	response, err := c.open(method, path, body)
	if err == nil {
		defer response.Body.Close()
		var text []byte
		if text, err = io.ReadAll(response.Body); err == nil {
			a.Status, a.Header, a.Body = response.StatusCode, response.Header, strings.TrimSpace(string(text))
			return a
		}
	}
	a.Body = err.Error()
	return a
}

// Get sends a GET.
func (c Client) Get(path string) Answer { return c.Do(http.MethodGet, path, "") }

// Query posts a body to the query route.
func (c Client) Query(body string) Answer { return c.Do(http.MethodPost, api.PathQuery, body) }

// Write posts a batch.
func (c Client) Write(body string) Answer { return c.Do(http.MethodPost, api.PathBatches, body) }

// Await waits until the answer to a GET has some text.
func (c Client) Await(path, text string) {
	c.T.Helper()
	memdeploy.Eventually(c.T, path+" has "+text, func() bool { return strings.Contains(c.Get(path).Body, text) })
}

// Is checks a successful answer's whole body.
func (a Answer) Is(body string) {
	a.t.Helper()
	if a.Status != http.StatusOK || a.Body != body {
		a.t.Errorf("%s\n got %d %.2000s\nwant %s", a.request, a.Status, a.Body, body)
	}
}

// Has checks parts of a successful answer.
func (a Answer) Has(parts ...string) {
	a.t.Helper()
	if a.Status != http.StatusOK {
		a.t.Errorf("%s\n got %d %s", a.request, a.Status, a.Body)
		return
	}
	for _, part := range parts {
		if !strings.Contains(a.Body, part) {
			a.t.Errorf("%s\n got %.2000s\nwhich lacks %s", a.request, a.Body, part)
		}
	}
}

// Refused checks a refusal's code, its status and a part of its message.
func (a Answer) Refused(code api.Code, message string) {
	a.t.Helper()
	refusal := api.ParseError(a.Status, []byte(a.Body))
	if a.Status != code.Status() || refusal.Code != code || !strings.Contains(refusal.Message, message) || a.Header.Get("Content-Type") != "application/json" {
		a.t.Errorf("%s\n got %d %.2000s\nwant %s with %q", a.request, a.Status, a.Body, code, message)
	}
}

// Decode reads a successful answer.
func Decode[T any](a Answer) (value T) {
	a.t.Helper()
	if err := json.Unmarshal([]byte(a.Body), &value); err != nil || a.Status != http.StatusOK {
		a.t.Errorf("%s\n got %d %.2000s: %v", a.request, a.Status, a.Body, err)
	}
	return value
}
