package gremlinwire

import (
	"context"
	"io"
	"net/http"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/guard"
)

// Socket is the http.Handler of the WebSocket. It returns when the connection
// has closed. Origin and Host are left to guard.Policy.Browsers, in front of it.
type Socket struct {
	// Answer returns the frames that answer a request, as Executor.Run does. The
	// code of an *api.Error sets the status. It is called concurrently, and its
	// context ends when the client goes.
	Answer func(ctx context.Context, r *Request) ([]byte, error)
	// Quick says that most answers take less time than waking another thread would.
	Quick  bool
	Policy guard.Policy
	// Clients bounds the size of a message, and the time to send one, to take a
	// frame and to authenticate.
	Clients guard.Clients
	// Streams has a slot for each open connection.
	Streams *guard.Slots
	// Draining, once done, closes the connection when the requests under way are answered.
	Draining context.Context
}

const (
	// requestsPerSocket run at once. Further ones stay unread until their turn.
	requestsPerSocket = 8
	// reliefAfter is the longest that a quick answer keeps the next request unread.
	reliefAfter = time.Millisecond
	// closePatience is short, since an idle driver may never read our close frame.
	closePatience = time.Second
)

func (s Socket) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	token := guard.Token(r)
	switch refusal := s.Policy.Authorize(r, guard.Read); {
	case refusal != nil && token != "":
		refusal.Write(w)
	case !strings.EqualFold(r.Header.Get("Upgrade"), "websocket"):
		api.Errorf(api.CodeBadRequest, "this route takes a WebSocket; send a query over HTTP to %s", api.PathQuery).Write(w)
	case s.Draining.Err() != nil:
		errDraining.Write(w)
	default:
		s.upgrade(w, r, login{token: token, done: refusal == nil})
	}
}

func (s Socket) upgrade(w http.ResponseWriter, r *http.Request, login login) {
	if refusal := s.Streams.Take(r.Context()); refusal != nil {
		refusal.Write(w)
		return
	}
	defer s.Streams.Release()
	ws, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err == nil { // or Accept has answered
		s.serve(r.Context(), ws, login)
	}
}

var errDraining = api.Errorf(api.CodeUnavailable, "the server is shutting down")

// connection is one client. Only the goroutine that reads touches login and readTimer.
type connection struct {
	Socket
	ws     *websocket.Conn
	ctx    context.Context
	hangUp context.CancelFunc
	login  login

	turns   chan struct{}
	running sync.WaitGroup
	writing sync.Mutex
	// The timers hang up, unless they are stopped in time.
	readTimer, writeTimer *time.Timer
}

func (s Socket) serve(ctx context.Context, ws *websocket.Conn, login login) {
	c := &connection{Socket: s, ws: ws, login: login, turns: make(chan struct{}, requestsPerSocket)}
	c.ctx, c.hangUp = context.WithCancel(ctx)
	c.readTimer, c.writeTimer, c.login.timer = stoppedTimer(c.hangUp), stoppedTimer(c.hangUp), stoppedTimer(c.hangUp)
	if !login.done {
		c.login.timer.Reset(s.Clients.Timeout)
	}
	defer c.login.timer.Stop()
	ws.SetReadLimit(-1) // receive has its own, which keeps the connection

	c.running.Go(c.read)
	select {
	case <-s.Draining.Done():
		c.drain()
	case <-c.ctx.Done():
	}
	c.hangUp()
	_ = ws.CloseNow()
	c.running.Wait()
}

func stoppedTimer(f func()) *time.Timer {
	timer := time.AfterFunc(time.Hour, f)
	timer.Stop()
	return timer
}

func (c *connection) drain() {
	for range requestsPerSocket {
		select {
		case c.turns <- struct{}{}:
		case <-c.ctx.Done():
			return
		}
	}
	defer time.AfterFunc(closePatience, c.hangUp).Stop()
	_ = c.ws.Close(websocket.StatusGoingAway, errDraining.Message)
}

// read works out quick answers itself. If one takes long after all, a timer starts
// the next reader, and this one ends with its answer.
func (c *connection) read() {
	defer c.survive(nil)
	relief := stoppedTimer(func() {
		defer c.running.Done()
		c.read()
	})
	for {
		r, refusal, err := c.receive()
		switch {
		case err != nil:
			c.hangUp()
			return
		case refusal != nil:
			c.refuse(r, refusal)
		case !c.Quick || !c.login.done || r.op == opAuthentication:
			for _, admitted := range c.admit(r) {
				if c.takeTurn(admitted) {
					c.running.Go(func() { c.answer(admitted) })
				}
			}
		case c.takeTurn(r):
			r.Token = c.login.token
			c.running.Add(1)
			relief.Reset(reliefAfter)
			if c.answer(r); !relief.Stop() {
				return
			}
			c.running.Done()
		}
	}
}

// receive reads the next message. Of one that is too long it keeps the start,
// to find the id that the refusal must bear.
func (c *connection) receive() (*Request, *refusal, error) {
	kind, reader, err := c.ws.Reader(c.ctx)
	if err != nil {
		return nil, nil, err
	}
	c.readTimer.Reset(c.Clients.Timeout)
	defer c.readTimer.Stop()
	message, err := io.ReadAll(io.LimitReader(reader, c.Clients.MaxBodyBytes+1))
	if err != nil {
		return nil, nil, err
	}
	r, refusal := decode(message)
	r.inText = kind == websocket.MessageText && r.format == graphSON{}
	if int64(len(message)) > c.Clients.MaxBodyBytes {
		refusal = refusalf(api.CodeBodyTooLarge, "the message is over the limit of %d bytes (--max-body)", c.Clients.MaxBodyBytes)
		_, err = io.Copy(io.Discard, reader)
	}
	return r, refusal, err
}

// takeTurn refuses the request if it reports false.
func (c *connection) takeTurn(r *Request) bool {
	if c.Draining.Err() == nil {
		select {
		case c.turns <- struct{}{}:
			return true
		case <-c.Draining.Done():
		case <-c.ctx.Done():
		}
	}
	c.refuse(r, refusalOf(errDraining))
	return false
}

func (c *connection) answer(r *Request) {
	defer func() { <-c.turns }()
	defer c.survive(r)
	frames, err := c.Answer(c.ctx, r)
	if err == nil {
		err = api.EachFrame(frames, func(frame []byte) error { return c.send(r, frame) })
	}
	if err != nil {
		c.refuse(r, refusalOf(err))
	}
}

// survive, when deferred, keeps a panic from ending the process, as net/http
// does only for its own goroutines.
func (c *connection) survive(r *Request) {
	caught := recover()
	if caught == nil {
		return
	}
	zerolog.Ctx(c.ctx).Error().Interface("panic", caught).Bytes("stack", debug.Stack()).Msg("a Gremlin request failed")
	if r == nil {
		c.hangUp()
	} else {
		c.refuse(r, refusalf(api.CodeInternal, "internal error; the server's log has the cause"))
	}
}

func (c *connection) refuse(r *Request, refusal *refusal) {
	_ = c.send(r, r.frameOf(refusal)) // which hangs up if it fails
}

func (c *connection) send(r *Request, frame []byte) error {
	kind := websocket.MessageBinary
	if r.inText {
		kind = websocket.MessageText
	}
	c.writing.Lock()
	defer c.writing.Unlock()
	c.writeTimer.Reset(c.Clients.Timeout)
	defer c.writeTimer.Stop()
	err := c.ws.Write(c.ctx, kind, frame)
	if err != nil {
		c.hangUp()
	}
	return err
}
