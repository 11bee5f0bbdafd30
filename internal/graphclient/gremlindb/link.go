package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/graphson"
)

const mostIdle = 16

var errClosed = errors.New("the connection to the graph database is closed")

// pool keeps the idle connections to one address.
type pool struct {
	dialer transport.Dialer

	mu     sync.Mutex
	idle   []transport.Conn
	closed bool
}

func (p *pool) get(ctx context.Context) (transport.Conn, error) {
	p.mu.Lock()
	for len(p.idle) > 0 {
		conn := p.idle[len(p.idle)-1]
		if p.idle = p.idle[:len(p.idle)-1]; conn.Reusable() {
			p.mu.Unlock()
			return conn, nil
		}
	}
	closed := p.closed
	p.mu.Unlock()
	if closed {
		return nil, errClosed
	}
	return p.dialer.Dial(ctx)
}

func (p *pool) put(conn transport.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || len(p.idle) == mostIdle || !conn.Reusable() {
		conn.Close()
		return
	}
	p.idle = append(p.idle, conn)
}

// flush closes the idle connections, and if final, all that come back later.
func (p *pool) flush(final bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.idle {
		conn.Close()
	}
	p.idle, p.closed = nil, p.closed || final
}

// link sends every request over one connection, and so to one server, until
// that connection is lost.
type link struct {
	pool *pool
	// patience is how long passing faults are retried.
	patience time.Duration
	// vet, if set, may refuse a connection before its first use.
	vet func(ctx context.Context, conn transport.Conn) error

	mu     sync.Mutex
	conn   transport.Conn
	closed bool
}

func (l *link) connect(ctx context.Context) (transport.Conn, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return nil, errClosed
	}
	if l.conn != nil {
		return l.conn, nil
	}
	conn, err := l.pool.get(ctx)
	if err != nil {
		return nil, err
	}
	if l.vet != nil {
		if err := l.vet(ctx, conn); err != nil {
			conn.Close()
			return nil, err
		}
	}
	l.conn = conn
	return conn, nil
}

// submit makes one try.
func (l *link) submit(ctx context.Context, request transport.Request, yield func(graphson.Value) bool) error {
	conn, err := l.connect(ctx)
	if err != nil {
		return err
	}
	if err = conn.Submit(ctx, request, yield); errors.Is(err, transport.ErrRedial) {
		l.drop(conn)
	}
	return explainIDs(err)
}

// drop takes the idle connections along, since they lead to the same server.
func (l *link) drop(conn transport.Conn) {
	conn.Close()
	l.pool.flush(false)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.conn == conn {
		l.conn = nil
	}
}

// fetch makes one try, and returns all the results.
func (l *link) fetch(ctx context.Context, request transport.Request) ([]graphson.Value, error) {
	var results []graphson.Value
	if err := l.submit(ctx, request, appendTo(&results)); err != nil {
		return nil, err
	}
	return results, nil
}

func appendTo(results *[]graphson.Value) func(graphson.Value) bool {
	return func(v graphson.Value) bool {
		*results = append(*results, v)
		return true
	}
}

// collect is fetch with retries.
func (l *link) collect(ctx context.Context, request transport.Request) ([]graphson.Value, error) {
	return retried(ctx, l.patience, func() ([]graphson.Value, error) { return l.fetch(ctx, request) })
}

func (l *link) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.conn != nil {
		l.pool.put(l.conn)
	}
	l.conn, l.closed = nil, true
}

const (
	firstPause   = 10 * time.Millisecond
	longestPause = 2 * time.Second
)

// retry repeats try while its faults are passing, for as long as patience
// after the first.
func retry(ctx context.Context, patience time.Duration, try func() error) error {
	var deadline time.Time
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := try()
		if !errors.Is(err, fault.ErrPassing) {
			return err
		}
		if deadline.IsZero() {
			deadline = time.Now().Add(patience)
		}
		if !time.Now().Before(deadline) {
			return err
		}
		level := zerolog.DebugLevel
		if pause == longestPause {
			level = zerolog.WarnLevel
		}
		zerolog.Ctx(ctx).WithLevel(level).Err(err).Msg("trying the graph database again")
		if sleep(ctx, pause/2+rand.N(pause/2)) != nil {
			return fmt.Errorf("%w, while waiting after: %s", ctx.Err(), err.Error())
		}
	}
}

// retried is retry for a call with a result.
func retried[T any](ctx context.Context, patience time.Duration, try func() (T, error)) (result T, err error) {
	err = retry(ctx, patience, func() (err error) {
		result, err = try()
		return err
	})
	return result, err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}
