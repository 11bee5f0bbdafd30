package balancer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/graphver/graphver/internal/api"
)

// maxStatusBytes bounds the answer to a health check, in case a URL is not a replica's.
const maxStatusBytes = 1 << 20

var errUnchecked = errors.New("not checked yet")

// watch checks one replica until ctx ends.
func (b *Balancer) watch(ctx context.Context, replica *backend) {
	for {
		ownLoad := b.pool.load(replica)
		status, err := b.fetchStatus(ctx, replica)
		if ctx.Err() != nil {
			return
		}
		b.pool.report(replica, status, ownLoad, err)
		select {
		case <-time.After(b.options.CheckInterval):
		case <-ctx.Done():
			return
		}
	}
}

func (b *Balancer) fetchStatus(ctx context.Context, replica *backend) (status api.Status, err error) {
	ctx, cancel := context.WithTimeout(ctx, b.options.CheckTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, replica.url+api.PathStatus, nil)
	if err != nil {
		return status, err
	}
	request.Header = bearing(b.options.Policy.ReadToken)
	response, err := b.transport.RoundTrip(request)
	if err != nil {
		return status, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxStatusBytes))
	if err != nil {
		return status, err
	}
	if response.StatusCode != http.StatusOK {
		return status, api.ParseError(response.StatusCode, body)
	}
	if err := json.Unmarshal(body, &status); err != nil {
		return status, fmt.Errorf("read its status: %w", err)
	}
	return status, nil
}

// bearing returns a header with the token, if there is one.
func bearing(token string) http.Header {
	header := http.Header{}
	if token != "" {
		header.Set("Authorization", "Bearer "+token)
	}
	return header
}
