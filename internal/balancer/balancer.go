// Package balancer is one address in front of several replicas. It sends each
// request where it should be answered soonest, tries another replica when one
// fails, and never shows a client an older head than it has shown before,
// unless a rollback made it the head.
package balancer

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/guard"
)

// Options configure a Balancer.
type Options struct {
	// Replicas are base URLs. They must accept the tokens of Policy.
	Replicas []string
	// TLS is for replicas behind https. Nil trusts the system's authorities.
	TLS     *tls.Config
	Policy  guard.Policy
	Clients guard.Clients
	// MaxInFlight is the most requests that one replica is given at a time.
	MaxInFlight int
	// MaxStreams bounds the open feeds and WebSockets together.
	MaxStreams int
	// CheckInterval and CheckTimeout pace the health checks.
	CheckInterval, CheckTimeout time.Duration
}

// DefaultOptions are the defaults of the command line.
func DefaultOptions() Options {
	return Options{
		Clients: guard.DefaultClients(), MaxInFlight: 128, MaxStreams: guard.DefaultMaxStreams,
		CheckInterval: 500 * time.Millisecond, CheckTimeout: 2 * time.Second,
	}
}

// Balancer is an http.Handler. Close it to stop its health checks.
type Balancer struct {
	http.Handler
	options   Options
	pool      *pool
	transport *http.Transport
	streams   *guard.Slots

	withdrawn  atomic.Bool
	draining   context.Context
	drain      context.CancelFunc
	stopChecks context.CancelFunc
	checks     sync.WaitGroup
}

// New starts checking the replicas.
func New(ctx context.Context, options Options) (*Balancer, error) {
	backends, err := parseBackends(options.Replicas)
	if err != nil {
		return nil, err
	}
	b := &Balancer{
		options: options,
		streams: guard.StreamSlots(options.MaxStreams),
		pool:    &pool{backends: backends, maxInFlight: options.MaxInFlight, log: zerolog.Ctx(ctx), now: time.Now, floor: api.Position{Head: api.NoHead}},
		transport: &http.Transport{
			DialContext:         (&net.Dialer{Timeout: options.CheckTimeout}).DialContext,
			TLSClientConfig:     options.TLS,
			TLSHandshakeTimeout: options.CheckTimeout,
			MaxIdleConnsPerHost: options.MaxInFlight,
			IdleConnTimeout:     time.Minute, // shorter than a replica's, so that we close first
			DisableCompression:  true,
		},
	}
	b.draining, b.drain = context.WithCancel(context.Background())
	b.Handler = options.Clients.Patient(options.Policy.Browsers(b.routes()), func(http.Header) {})
	ctx, b.stopChecks = context.WithCancel(context.WithoutCancel(ctx))
	for _, replica := range backends {
		b.checks.Go(func() { b.watch(ctx, replica) })
	}
	return b, nil
}

func parseBackends(addresses []string) ([]*backend, error) {
	if len(addresses) == 0 {
		return nil, errors.New("name at least one replica")
	}
	var backends []*backend
	for i, address := range addresses {
		if !strings.Contains(address, "://") {
			address = "http://" + address
		}
		u, err := url.Parse(address)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery != "" || u.Fragment != "" {
			return nil, fmt.Errorf("replica %d is not a URL like http://HOST:PORT, with no password or query", i+1)
		}
		address = strings.TrimRight(u.String(), "/")
		if !slices.ContainsFunc(backends, func(b *backend) bool { return b.url == address }) {
			backends = append(backends, &backend{url: address, problem: errUnchecked})
		}
	}
	return backends, nil
}

func (b *Balancer) routes() http.Handler {
	own := map[string]http.Handler{
		api.PathHealth:  http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { api.WriteJSON(w, api.OK{OK: true}) }),
		api.PathReady:   http.HandlerFunc(b.serveReady),
		api.PathMetrics: b.forReaders(b.metrics()),
		api.PathGremlin: b.gremlinSocket(),
		"/v1/replicas":  b.forReaders(http.HandlerFunc(b.serveReplicas)),
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if handler, ok := own[r.URL.Path]; ok && r.Method != http.MethodPost {
			handler.ServeHTTP(w, r)
		} else {
			b.proxy(w, r)
		}
	})
}

func (b *Balancer) forReaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if refusal := b.options.Policy.Authorize(r, guard.Read); refusal != nil {
			refusal.Write(w)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (b *Balancer) serveReady(w http.ResponseWriter, _ *http.Request) {
	switch {
	case b.withdrawn.Load():
		api.Errorf(api.CodeUnavailable, "the balancer is shutting down").Write(w)
	case !b.pool.anyUp(nil):
		api.Errorf(api.CodeUnavailable, "no replica is ready").Write(w)
	default:
		api.WriteJSON(w, api.OK{OK: true})
	}
}

// Withdraw makes /readyz fail.
func (b *Balancer) Withdraw() { b.withdrawn.Store(true) }

// Drain ends the feeds and the WebSockets.
func (b *Balancer) Drain() { b.drain() }

// Close stops the health checks.
func (b *Balancer) Close() {
	b.drain()
	b.stopChecks()
	b.checks.Wait()
	b.transport.CloseIdleConnections()
}
