package balancer

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/guard"
)

// passedOn are the request headers that mean something to a replica. Origin is
// not among them: the balancer has judged it.
var passedOn = []string{"Authorization", "Content-Type", "Accept", "Last-Event-Id", api.HeaderIdempotencyKey, api.HeaderMinPosition}

// proxy serves every route that is a replica's.
func (b *Balancer) proxy(w http.ResponseWriter, r *http.Request) {
	access := accessFor(r)
	if refusal := b.options.Policy.Authorize(r, access); refusal != nil {
		refusal.Write(w)
		return
	}
	body, refusal := b.options.Clients.ReadBody(w, r)
	if refusal != nil {
		refusal.Write(w)
		return
	}
	if r.URL.Path == api.PathChanges {
		if refusal := b.streams.Take(r.Context()); refusal != nil {
			refusal.Write(w)
			return
		}
		defer b.streams.Release()
	}
	outgoing := newRequest(r, body, access == guard.Write)
	answer, refusal := b.forward(r.Context(), outgoing)
	if refusal != nil {
		refusal.Write(w)
		return
	}
	for name, values := range answer.header {
		if name != "Connection" && name != "Keep-Alive" {
			w.Header()[name] = values
		}
	}
	w.WriteHeader(answer.status)
	if answer.stream != nil {
		b.relayFeed(r.Context(), w, outgoing, answer)
		return
	}
	_, _ = w.Write(answer.body) // the client has gone if this fails
}

// accessFor lets the balancer refuse early. The replica has the last word.
func accessFor(r *http.Request) guard.Access {
	switch path := r.URL.Path; {
	case path == api.PathBatches, r.Method == http.MethodPut, r.Method == http.MethodDelete:
		return guard.Write
	case path == "/", path == "/openapi.yaml", strings.HasPrefix(path, "/console/") && !strings.Contains(path, ".."):
		return guard.Public
	default:
		return guard.Read
	}
}

func newRequest(r *http.Request, body []byte, writes bool) *request {
	outgoing := &request{method: r.Method, uri: r.URL.RequestURI(), header: http.Header{}, body: body, need: need{writes: writes}}
	for _, name := range passedOn {
		if values := r.Header[name]; values != nil {
			outgoing.header[name] = values
		}
	}
	// A body or a number that cannot be read is for the replica to refuse.
	var hints struct {
		api.Selector
		Key string `json:"idempotencyKey"`
	}
	if len(body) > 0 {
		_ = json.Unmarshal(body, &hints)
	} else if r.URL.RawQuery != "" {
		values := r.URL.Query()
		hints.Version, hints.MinVersion = versionIn(values, "version"), versionIn(values, "minVersion")
	}
	outgoing.need.Selector = hints.Selector
	if writes && hints.Key == "" && r.Header.Get(api.HeaderIdempotencyKey) == "" {
		outgoing.header.Set(api.HeaderIdempotencyKey, rand.Text())
	}
	return outgoing
}

func versionIn(values url.Values, name string) *graph.Version { return parseVersion(values.Get(name)) }

func parseVersion(text string) *graph.Version {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return nil
	}
	return new(graph.Version(n))
}
