// Package api is a replica's HTTP protocol as Go types, shared by the server,
// the balancer and the client. It imports only the vocabulary. The OpenAPI file
// in package server describes the same protocol for other languages.
package api

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
)

// The routes that Go code calls. GET routes take "version" and "minVersion" in
// the query string where the POST bodies have Selector.
const (
	PathHealth   = "/healthz"
	PathReady    = "/readyz"
	PathMetrics  = "/metrics"
	PathStatus   = "/v1/status"   // GET: Status
	PathVersions = "/v1/versions" // GET: Versions
	PathQuery    = "/v1/query"    // POST Query: Results
	PathElements = "/v1/elements" // GET ?node=ID&edge=ID, each repeatable: Elements
	PathChanges  = "/v1/changes"  // GET ?after=V: events, see Step
	PathBatches  = "/v1/batches"  // POST Batch: Written
	PathGremlin  = "/gremlin"
	// PathGremlinMessage answers one Gremlin Server request message with its reply
	// frames, each after its length as four big-endian bytes.
	PathGremlinMessage = "/v1/gremlin-message"
)

// The headers of the protocol.
const (
	// HeaderPosition, on every answer, is the replica's Position.
	HeaderPosition = "Graphver-Position"
	// HeaderMinPosition, on a request, makes the replica catch up with a Position
	// first. A client that sends the latest it has seen never sees the head go
	// backwards, except by a rollback, whichever replica answers.
	HeaderMinPosition = "Graphver-Min-Position"
	// HeaderStale is "true" while the replica cannot follow the table or the journal.
	HeaderStale = "Graphver-Stale"
	// HeaderIdempotencyKey may stand for Batch.Key.
	HeaderIdempotencyKey = "Idempotency-Key"
)

// EventStream is the content type of the feed.
const EventStream = "text/event-stream"

// NoHead is the head of a store that has published nothing.
const NoHead graph.Version = -1

// Position is how far a replica has followed the version table. A rollback
// lowers the head, but the revision only ever grows.
type Position struct {
	Revision int64
	Head     graph.Version
}

// Covers reports whether a replica at p may answer a client that has seen floor.
func (p Position) Covers(floor Position) bool {
	return p.Revision >= floor.Revision || p.Head == floor.Head
}

// String returns the header's form, "revision:head".
func (p Position) String() string {
	return strconv.FormatInt(p.Revision, 10) + ":" + strconv.FormatInt(int64(p.Head), 10)
}

// ParsePosition reads the form of String.
func ParsePosition(text string) (Position, bool) {
	revision, head, _ := strings.Cut(text, ":")
	r, errRevision := strconv.ParseInt(revision, 10, 64)
	v, errHead := strconv.ParseInt(head, 10, 64)
	if errRevision != nil || errHead != nil {
		return Position{}, false
	}
	return Position{Revision: r, Head: graph.Version(v)}, true
}

// PositionIn reads a position from a header. It is false if there is none.
func PositionIn(h http.Header, name string) (Position, bool) {
	if text := h.Get(name); text != "" {
		return ParsePosition(text)
	}
	return Position{}, false
}

// OK is the answer of a route that has nothing else to say.
type OK struct {
	OK bool `json:"ok"`
}

// WriteJSON sends value as a whole, successful response.
func WriteJSON[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // the client has gone if this fails
}
