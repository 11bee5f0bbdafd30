package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/query"
)

// coolOff is how long a replica that failed is asked only after the others.
const coolOff = 5 * time.Second

// replicas sends a request to one replica after another until one answers.
type replicas struct {
	http    *http.Client
	token   string
	timeout time.Duration

	mu    sync.Mutex
	peers []peer
	turn  int
	// seen is the latest position of any replica. The others must reach it before
	// they answer, so the head goes backwards only by a rollback.
	seen *api.Position
}

type peer struct {
	base   string
	failed time.Time
}

func newReplicas(o Options) (*replicas, error) {
	r := &replicas{http: o.HTTPClient, token: o.Token, timeout: query.Limits{Timeout: o.Timeout}.OrDefaults().Timeout}
	for i, address := range o.Replicas {
		u, err := url.Parse(address)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery != "" {
			return nil, fmt.Errorf("client: replica %d is not a plain http:// or https:// URL", i+1)
		}
		r.peers = append(r.peers, peer{base: strings.TrimSuffix(address, "/")})
	}
	if r.http == nil {
		// The default keeps two idle connections a host, too few for a busy service.
		r.http = &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute}}
	}
	return r, nil
}

// request is a GET unless it has a body. Every one is a read, and so safe to repeat.
type request struct {
	path   string
	values url.Values
	body   []byte
}

func ask[T any](ctx context.Context, r *replicas, req request) (answer T, err error) {
	for _, i := range r.order() {
		var body []byte
		if body, err = r.send(ctx, r.peers[i].base, req); err == nil {
			return answer, json.Unmarshal(body, &answer)
		}
		refusal, refused := errors.AsType[*api.Error](err)
		if ctx.Err() != nil || refused && !refusal.Code.Retryable() {
			break
		}
		r.mu.Lock()
		r.peers[i].failed = time.Now()
		r.mu.Unlock()
	}
	return answer, err
}

func (r *replicas) order() []int {
	r.mu.Lock()
	defer r.mu.Unlock()
	var healthy, cooling []int
	for i, p := range r.peers {
		if time.Since(p.failed) < coolOff {
			cooling = append(cooling, i)
		} else {
			healthy = append(healthy, i)
		}
	}
	r.turn++
	first := r.turn % max(len(healthy), 1)
	return slices.Concat(healthy[first:], healthy[:first], cooling)
}

func (r *replicas) send(ctx context.Context, base string, req request) ([]byte, error) {
	bounded, cancel := context.WithTimeoutCause(ctx, r.timeout, fmt.Errorf("%w: no answer within %s", query.ErrLimit, r.timeout))
	defer cancel()
	method, address := http.MethodGet, base+req.path
	if req.body != nil {
		method = http.MethodPost
	}
	if len(req.values) > 0 {
		address += "?" + req.values.Encode()
	}
	out, err := http.NewRequestWithContext(bounded, method, address, bytes.NewReader(req.body))
	if err != nil {
		return nil, err
	}
	r.setHeaders(out.Header)
	response, err := r.http.Do(out)
	if err != nil {
		return nil, fmt.Errorf("ask %s: %w", base, cmp.Or(context.Cause(bounded), errors.Unwrap(err), err))
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, fmt.Errorf("read the answer of %s: %w", base, cmp.Or(context.Cause(bounded), err))
	}
	r.observe(response.Header)
	if response.StatusCode != http.StatusOK {
		return nil, api.ParseError(response.StatusCode, body)
	}
	return body, nil
}

func (r *replicas) setHeaders(h http.Header) {
	h.Set("Content-Type", "application/json")
	if r.token != "" {
		h.Set("Authorization", "Bearer "+r.token)
	}
	if seen := r.position(); seen != nil {
		h.Set(api.HeaderMinPosition, seen.String())
	}
}

func (r *replicas) position() *api.Position {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.seen
}

func (r *replicas) observe(h http.Header) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if p, ok := api.PositionIn(h, api.HeaderPosition); ok && (r.seen == nil || p.Revision > r.seen.Revision) {
		r.seen = &p
	}
}
