package transport

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/graphver/graphver/internal/graphson"
)

const (
	// backlog is how many replies may wait for a slow caller before the socket does.
	backlog = 8
	// silence is far beyond the usual time limits of servers.
	silence = 10 * time.Minute
	// smallRequest is a size that every server takes.
	smallRequest = 4 << 10
)

// conn runs any number of requests over one socket.
type conn struct {
	dialer *WebSocket
	socket *websocket.Conn

	mu        sync.Mutex
	changed   sync.Cond
	calls     map[string]*call
	abandoned bool // results that nobody wants may still arrive
	err       error
}

type call struct {
	replies []reply
	ready   chan struct{}
}

func (c *call) signal() {
	select {
	case c.ready <- struct{}{}:
	default:
	}
}

func newConn(dialer *WebSocket, socket *websocket.Conn) *conn {
	socket.SetReadLimit(-1)
	c := &conn{dialer: dialer, socket: socket, calls: map[string]*call{}}
	c.changed.L = &c.mu
	go c.receive()
	return c
}

func (c *conn) Submit(ctx context.Context, request Request, yield func(graphson.Value) bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	id, finished := newRequestID(), false
	pending := c.register(id)
	defer func() { c.unregister(id, finished) }()

	message := evalMessage(id, request, c.dialer.Source)
	c.send(ctx, message)
	for challenged := false; ; {
		r, err := c.await(ctx, pending, request.Unbounded)
		if errors.Is(err, ErrRedial) && len(message) > smallRequest {
			// A server's only answer to too large a frame may be to hang up.
			return marked{fmt.Errorf("%w, after a request of %d bytes (is the server's maxContentLength less?)", err, len(message)), []error{ErrTooMuch}}
		}
		if err != nil {
			return err
		}
		if r.status == statusChallenge && !challenged && c.dialer.Password != "" {
			challenged = true
			c.send(ctx, saslMessage(id, c.dialer.User, c.dialer.Password))
			continue
		}
		finished = r.status != statusPartial
		if err := r.err(); err != nil {
			return err
		}
		for _, result := range r.results {
			if !yield(result) {
				return nil
			}
		}
		if finished {
			return nil
		}
	}
}

// send writes one frame, because servers do not reassemble fragments. After an
// error the receiver is given a moment to learn why the server hung up.
func (c *conn) send(ctx context.Context, message []byte) {
	if err := c.socket.Write(ctx, websocket.MessageBinary, message); err != nil {
		time.AfterFunc(time.Second, func() { c.fail(c.lost(err)) })
	}
}

func (c *conn) register(id string) *call {
	c.mu.Lock()
	defer c.mu.Unlock()
	pending := &call{ready: make(chan struct{}, 1)}
	c.calls[id] = pending
	c.changed.Broadcast()
	return pending
}

func (c *conn) unregister(id string, finished bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.calls, id)
	c.abandoned = c.abandoned || !finished
	c.changed.Broadcast()
}

func (c *conn) await(ctx context.Context, pending *call, unbounded bool) (reply, error) {
	var overdue <-chan time.Time
	if !unbounded {
		overdue = time.After(silence)
	}
	for ctx.Err() == nil {
		if r, ok, err := c.take(pending); ok || err != nil {
			return r, err
		}
		select {
		case <-pending.ready:
		case <-overdue:
			c.fail(c.lost(fmt.Errorf("no answer for %s", silence)))
		case <-ctx.Done():
		}
	}
	return reply{}, ctx.Err()
}

func (c *conn) take(pending *call) (r reply, ok bool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(pending.replies) == 0 {
		return reply{}, false, c.err
	}
	r, pending.replies[0] = pending.replies[0], reply{}
	pending.replies = pending.replies[1:]
	c.changed.Broadcast()
	return r, true, nil
}

func (c *conn) receive() {
	for {
		_, frame, err := c.socket.Read(context.Background())
		if err != nil {
			c.fail(c.lost(err))
			return
		}
		r, err := parseReply(frame)
		if err == nil && r.id == "" {
			// The server could not read a request, and cannot say which.
			err = r.err()
		}
		if err != nil {
			c.fail(marked{err, []error{ErrRedial}})
			return
		}
		c.deliver(r)
	}
}

// deliver holds the socket back for a slow caller, unless another request is
// waiting: that may be one that the slow caller made.
func (c *conn) deliver(r reply) {
	c.mu.Lock()
	defer c.mu.Unlock()
	pending := c.calls[r.id]
	if pending == nil {
		return
	}
	pending.replies = append(pending.replies, r)
	pending.signal()
	for len(pending.replies) >= backlog && len(c.calls) == 1 && c.calls[r.id] != nil && c.err == nil {
		c.changed.Wait()
	}
}

func (c *conn) lost(err error) error {
	if websocket.CloseStatus(err) == websocket.StatusMessageTooBig {
		return passing(errors.New("the request is larger than the server's maxContentLength"), ErrRedial, ErrTooMuch)
	}
	return passing(fmt.Errorf("lost the connection to %s: %w", c.dialer.URL, err), ErrRedial)
}

func (c *conn) fail(err error) {
	c.mu.Lock()
	if c.err == nil {
		c.err = err
	}
	for _, pending := range c.calls {
		pending.signal()
	}
	c.changed.Broadcast()
	c.mu.Unlock()
	_ = c.socket.CloseNow()
}

func (c *conn) Reusable() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.err == nil && !c.abandoned && len(c.calls) == 0
}

func (c *conn) Close() { c.fail(c.lost(errors.New("closed"))) }
