// Package server puts a replica on the network: queries, the change feed, views,
// writes and the console, all as described in openapi.yaml.
package server

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/gremlinwire"
	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/plans"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/subgraph"
	"github.com/graphver/graphver/internal/writes"
)

// Options configure a Server.
type Options struct {
	Replica *replica.Replica
	// Blobs holds the journal, and beside it the views' definitions.
	Blobs blob.Store
	// Publisher is nil for a replica that takes no writes.
	Publisher writes.Publisher
	// Views are defined at this replica alone.
	Views  map[string]api.View
	Policy guard.Policy
	Limits Limits
}

// Limits bound what requests may cost.
type Limits struct {
	guard.Clients
	Query          query.Limits
	MaxResultBytes int64
	// MaxQueries run at once. More wait, but for no longer than QueueWait.
	MaxQueries int
	QueueWait  time.Duration
	// MaxStreams bounds the open feeds and WebSockets together.
	MaxStreams int
	// CatchUpWait bounds a request's wait for a version that is still loading.
	CatchUpWait time.Duration
	// LeaseWait bounds a write's wait for another writer.
	LeaseWait time.Duration
}

// DefaultLimits are the defaults of the command line.
func DefaultLimits() Limits {
	return Limits{
		Clients:        guard.DefaultClients(),
		Query:          query.Limits{}.OrDefaults(),
		MaxResultBytes: 32 << 20,
		MaxQueries:     64,
		QueueWait:      time.Second,
		MaxStreams:     guard.DefaultMaxStreams,
		CatchUpWait:    5 * time.Second,
		LeaseWait:      10 * time.Second,
	}
}

// Server is an http.Handler over one replica.
type Server struct {
	http.Handler
	replica *replica.Replica
	journal *journal.Journal
	writes  *writes.Queue // nil if writes are off
	policy  guard.Policy
	limits  Limits

	catalog *subgraph.Catalog
	applied *appliedViews
	plans   *plans.Cache
	gremlin *gremlinwire.Executor
	changes *changeCache
	queries *guard.Slots
	streams *guard.Slots
	metrics *metrics

	withdrawn atomic.Bool
	draining  context.Context
	drain     context.CancelFunc
}

// New returns a server. The caller keeps the replica following.
func New(options Options) (*Server, error) {
	limits := options.Limits
	catalog, err := subgraph.NewCatalog(options.Blobs, options.Views, limits.Query)
	if err != nil {
		return nil, err
	}
	s := &Server{
		replica: options.Replica,
		journal: journal.New(options.Blobs),
		policy:  options.Policy,
		limits:  limits,
		catalog: catalog,
		applied: newAppliedViews(),
		plans:   plans.NewCache(limits.Query),
		gremlin: gremlinwire.NewExecutor(limits.Query, limits.MaxResultBytes),
		changes: newChangeCache(),
		queries: guard.NewSlots(limits.MaxQueries, limits.QueueWait, "queries are running, which is the limit (--max-queries)"),
		streams: guard.StreamSlots(limits.MaxStreams),
	}
	if options.Publisher != nil {
		s.writes = writes.NewQueue(options.Publisher, limits.LeaseWait)
	}
	s.draining, s.drain = context.WithCancel(context.Background())
	s.metrics = newMetrics(s)
	s.Handler = limits.Patient(s.policy.Browsers(s.router()), s.stamp)
	return s, nil
}

// stamp runs after the answer is worked out, so its position is never older than the answer.
func (s *Server) stamp(h http.Header) {
	h[api.HeaderPosition] = []string{s.replica.State().Position.String()}
	if s.replica.Health().Problem != nil {
		h[api.HeaderStale] = []string{"true"}
	}
}

// Withdraw makes the replica report that it is not ready.
func (s *Server) Withdraw() { s.withdrawn.Store(true) }

// Drain ends the feeds and the WebSockets.
func (s *Server) Drain() { s.drain() }
