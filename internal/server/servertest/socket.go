package servertest

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/graphver/graphver/internal/api"
)

// Socket is a Gremlin WebSocket that speaks GraphSON.
type Socket struct {
	*websocket.Conn
	t    testing.TB
	sent int
}

// Dial opens the Gremlin socket.
func (c Client) Dial() *Socket {
	c.T.Helper()
	conn, _, err := websocket.Dial(c.T.Context(), c.URL+api.PathGremlin, &websocket.DialOptions{HTTPHeader: c.header})
	if err != nil {
		c.T.Fatal(err)
	}
	conn.SetReadLimit(-1)
	c.T.Cleanup(func() { _ = conn.CloseNow() })
	return &Socket{Conn: conn, t: c.T}
}

// Reply is one frame.
type Reply struct {
	RequestID string
	Status    struct {
		Code       int
		Message    string
		Attributes json.RawMessage
	}
	Result struct {
		Data struct {
			Items []json.RawMessage `json:"@value"`
		}
	}
}

// String gives the status, and then the message or the results.
func (r Reply) String() string {
	text := fmt.Sprint(r.Status.Code, " ", r.Status.Message)
	for _, item := range r.Result.Data.Items {
		text += string(item) + " "
	}
	return strings.TrimSpace(text)
}

// Send sends one request, whose arguments are the members of a JSON object, and returns its id.
func (s *Socket) Send(op, arguments string) (id string) {
	s.t.Helper()
	s.sent++
	id = fmt.Sprintf("00000000-0000-0000-0000-%012d", s.sent)
	message := fmt.Sprintf(`!application/vnd.gremlin-v3.0+json{"requestId":%q,"op":%q,"processor":"","args":{%s}}`, id, op, arguments)
	if err := s.Write(s.t.Context(), websocket.MessageBinary, []byte(message)); err != nil {
		s.t.Errorf("send %.200s: %v", arguments, err)
	}
	return id
}

// Receive reads one frame. If the socket has closed, its code is 0.
func (s *Socket) Receive() (r Reply) {
	_, frame, err := s.Read(s.t.Context())
	if err == nil {
		err = json.Unmarshal(frame, &r)
	}
	if err != nil {
		r.Status.Message = err.Error()
	}
	return r
}

// Eval sends a script and returns its first frame.
func (s *Socket) Eval(script string) Reply {
	s.t.Helper()
	text, _ := json.Marshal(script) // text cannot fail
	s.Send("eval", `"gremlin":`+string(text))
	return s.Receive()
}

// Expect checks how the answer to a script begins.
func (s *Socket) Expect(script, start string) {
	s.t.Helper()
	if got := s.Eval(script).String(); !strings.HasPrefix(got, start) {
		s.t.Errorf("%.200s\n got %.500s\nwant %s", script, got, start)
	}
}
