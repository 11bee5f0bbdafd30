package gremlinwire

import (
	"encoding/base64"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/api"
)

// login is a connection's way through SASL PLAIN. Each request that comes before
// the token is challenged and held, and runs when the token has come.
type login struct {
	token     string
	done      bool
	timer     *time.Timer // hangs up on a client that takes too long
	held      []*Request
	heldBytes int64
}

// admit takes a message, and returns the requests that may now run.
func (c *connection) admit(r *Request) []*Request {
	l := &c.login
	switch {
	case r.op == opAuthentication && l.done: // a driver answers every challenge
		return nil
	case r.op == opAuthentication:
		return c.authenticate(r)
	case l.done:
		r.Token = l.token
		return []*Request{r}
	case l.heldBytes+int64(len(r.Message)) > c.Clients.MaxBodyBytes:
		c.refuse(r, refusalf(api.CodeOverloaded, "too many requests are waiting for authentication"))
	default:
		l.held, l.heldBytes = append(l.held, r), l.heldBytes+int64(len(r.Message))
		c.refuse(r, &refusal{statusChallenge, api.CodeUnauthorized, "send the token as the password, with any user name"})
	}
	return nil
}

func (c *connection) authenticate(r *Request) []*Request {
	l := &c.login
	held, token := l.held, password(r.sasl)
	l.held, l.heldBytes = nil, 0
	if !c.Policy.MayRead(token) {
		if len(held) == 0 {
			held = []*Request{r}
		}
		for _, waiting := range held {
			c.refuse(waiting, refusalf(api.CodeUnauthorized, "the token is wrong"))
		}
		return nil
	}
	l.token, l.done = token, true
	l.timer.Stop()
	for _, waiting := range held {
		waiting.Token = token
	}
	return held
}

// password reads SASL PLAIN's two names and password, each ended by NUL but the last.
func password(sasl string) string {
	plain, err := base64.StdEncoding.DecodeString(sasl)
	if fields := strings.Split(string(plain), "\x00"); err == nil && len(fields) == 3 {
		return fields[2]
	}
	return ""
}
