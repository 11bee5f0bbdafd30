package balancer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	"github.com/graphver/graphver/internal/api"
)

// request is one that any replica can be given, as often as need be: reads
// change nothing, and every write has an idempotency key.
type request struct {
	method string
	uri    string
	header http.Header
	body   []byte
	need   need
}

// reply is a replica's answer. It is read to its end before the client sees any
// of it, so that a replica may die at any point. Only a stream is left open.
type reply struct {
	status int
	header http.Header
	body   []byte
	stream io.ReadCloser
	from   *ticket
}

// forward tries the replicas, best first, until one gives a final answer.
func (b *Balancer) forward(ctx context.Context, r *request) (*reply, *api.Error) {
	var tried []*backend
	last := api.Errorf(api.CodeUnavailable, "no replica can be reached")
	for ctx.Err() == nil {
		t, full := b.pool.choose(r.need, tried)
		if full {
			return nil, api.Errorf(api.CodeOverloaded, "every replica has %d requests under way, which is the limit (--max-in-flight)", b.options.MaxInFlight)
		}
		if t == nil {
			break
		}
		tried = append(tried, t.backend)
		answer, err := b.attempt(ctx, r, t, slices.Clip(tried))
		if err == nil {
			return answer, nil
		}
		if refusal, ok := errors.AsType[*api.Error](err); ok {
			last = refusal
		}
	}
	return nil, last
}

// attempt returns an error if another replica might do better.
func (b *Balancer) attempt(ctx context.Context, r *request, t *ticket, tried []*backend) (*reply, error) {
	call, cancel := context.WithCancel(ctx)
	if t.recall != nil {
		defer context.AfterFunc(t.recall, func() {
			if b.pool.anyUp(tried) {
				cancel()
			}
		})()
	}
	answer, err := b.exchange(call, r, t)
	if err == nil && answer.stream != nil {
		answer.stream = cancelOnClose{answer.stream, cancel}
	} else {
		cancel()
	}
	if err == nil && answer.status >= http.StatusTooManyRequests {
		if refusal := api.ParseError(answer.status, answer.body); refusal.Code.Retryable() && refusal.Code != api.CodeWriterBusy {
			b.pool.release(t, refused)
			return nil, refusal
		}
	}
	switch {
	case err != nil && ctx.Err() == nil:
		b.pool.release(t, refused)
		b.pool.report(t.backend, api.Status{}, 0, err)
	case err != nil || r.need.writes || answer.stream != nil:
		b.pool.release(t, untimed)
	default:
		b.pool.release(t, answered)
	}
	return answer, err
}

func (b *Balancer) exchange(ctx context.Context, r *request, t *ticket) (*reply, error) {
	outgoing, err := http.NewRequestWithContext(ctx, r.method, t.url+r.uri, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	outgoing.Header = r.header.Clone()
	if own, ok := api.PositionIn(r.header, api.HeaderMinPosition); !ok || own.Revision < t.floor.Revision {
		outgoing.Header.Set(api.HeaderMinPosition, t.floor.String())
	}
	response, err := b.transport.RoundTrip(outgoing)
	if err != nil {
		return nil, err
	}
	if position, ok := api.PositionIn(response.Header, api.HeaderPosition); ok {
		b.pool.observe(t, position)
	}
	answer := &reply{status: response.StatusCode, header: response.Header, from: t}
	if response.Header.Get("Content-Type") == api.EventStream {
		answer.stream = response.Body
		return answer, nil
	}
	defer response.Body.Close()
	body := bytes.NewBuffer(make([]byte, 0, min(max(response.ContentLength, 0), 1<<20)+bytes.MinRead))
	if _, err := body.ReadFrom(response.Body); err != nil {
		return nil, fmt.Errorf("read its answer: %w", err)
	}
	answer.body = body.Bytes()
	return answer, nil
}

type cancelOnClose struct {
	io.ReadCloser
	cancel context.CancelFunc
}

func (c cancelOnClose) Close() error {
	defer c.cancel()
	return c.ReadCloser.Close()
}
