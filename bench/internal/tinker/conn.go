// Package tinker is Gremlin Server as a peer, and the one client that reads from it
// and from a replica alike.
package tinker

import (
	"context"
	"fmt"
	"net/http"

	"github.com/coder/websocket"

	"github.com/graphver/graphver/internal/graphson"
)

// Conn sends one request at a time in GraphSON 3, and waits for its answer. The
// product's own transport sends no bytecode.
type Conn struct {
	socket  *websocket.Conn
	source  string
	sent    int64
	message []byte
}

// Dial connects to the traversal source of a server at host:port.
func Dial(ctx context.Context, addr, source string) (*Conn, error) {
	socket, _, err := websocket.Dial(ctx, "ws://"+addr+"/gremlin", nil)
	if err != nil {
		return nil, err
	}
	socket.SetReadLimit(-1)
	return &Conn{socket: socket, source: source}, nil
}

// Close drops the connection.
func (c *Conn) Close() { _ = c.socket.CloseNow() }

// Eval runs a script with one variable, named input, and appends its results.
func (c *Conn) Eval(dst []string, script, input string) ([]string, error) {
	message := graphson.AppendString(c.begin("eval", ""), script)
	message = graphson.AppendString(append(message, `,"bindings":{"input":`...), input)
	return c.finish(dst, append(message, '}'))
}

// Bytecode runs steps, given as a JSON array, and appends their results.
func (c *Conn) Bytecode(dst []string, steps string) ([]string, error) {
	return c.finish(dst, fmt.Appendf(c.begin("bytecode", "traversal"), `{"@type":"g:Bytecode","@value":{"step":%s}}`, steps))
}

func (c *Conn) begin(op, processor string) []byte {
	c.sent++
	return fmt.Appendf(c.message[:0], `%c%s{"requestId":{"@type":"g:UUID","@value":"00000000-0000-4000-8000-%012x"},"op":%q,"processor":%q,"args":{"aliases":{"g":%q},"gremlin":`,
		len(graphson.MediaType), graphson.MediaType, c.sent, op, processor, c.source)
}

func (c *Conn) finish(dst []string, message []byte) ([]string, error) {
	// A context that can end costs the library a goroutine's wake-up for each call.
	ctx := context.Background()
	c.message = append(message, "}}"...)
	if err := c.socket.Write(ctx, websocket.MessageBinary, c.message); err != nil {
		return nil, err
	}
	for {
		_, frame, err := c.socket.Read(ctx)
		if err != nil {
			return nil, err
		}
		reply, err := graphson.Parse(string(frame))
		if err != nil {
			return nil, err
		}
		dst = appendResults(dst, reply.Field("result").Field("data").Items)
		switch code, _ := reply.Field("status").Field("code").Int(); code {
		case http.StatusPartialContent:
		case http.StatusOK, http.StatusNoContent:
			return dst, nil
		default:
			return nil, fmt.Errorf("the server answered %d: %s", code, reply.Field("status").Field("message").Text)
		}
	}
}

func appendResults(dst []string, items []graphson.Value) []string {
	for _, item := range items {
		bulk := int64(1)
		if item.Type == "g:Traverser" {
			bulk, _ = item.Field("bulk").Int()
			item = item.Field("value")
		}
		for range bulk {
			dst = append(dst, item.Text)
		}
	}
	return dst
}
