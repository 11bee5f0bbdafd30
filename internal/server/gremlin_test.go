package server_test

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
)

// slowScript asks for 2^40 paths, one at a time.
var slowScript = "g.V()" + strings.Repeat(".union(identity(), identity())", 40) + ".path().filter(unfold().has('no'))"

func TestSocketSourcesAreVersions(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d)
	s := c.Dial()
	s.Expect("g.V('Alice').out().id()", `200 "Dave"`)
	s.Expect("g_v0.V('Alice').out().id().order()", `200 "Bob" "Carl"`)
	s.Expect("g.V('Bob')", "204")
	s.Expect("g_v9.V()", "499")
	s.Expect("graph.V()", `499 "graph" is no traversal source`)
	s.Expect("g.V(", "597")
	s.Expect("g.addV()", "597")
	s.Send("bytecode", `"aliases":{"g":"g_v1"},"gremlin":{"@type":"g:Bytecode","@value":{"step":[["V","Bob"],["id"]]}}`)
	if r := s.Receive(); !strings.Contains(r.String(), `"value":"Bob"`) || !strings.Contains(string(r.Status.Attributes), `"version",{"@type":"g:Int64","@value":1}`) {
		t.Errorf("bytecode gets %s, with %s", r, r.Status.Attributes)
	}
	d.Rollback(1)
	c.Await(api.PathStatus, `{"version":1,`)
	s.Expect("g.V('Bob').id()", `200 "Bob"`)
	s.Expect("g_v2.V()", "499")
}

func TestSocketSendsResultsInBatches(t *testing.T) {
	s := servertest.Start(t, servertest.Social(t)).Dial()
	s.Send("eval", `"gremlin":"g.inject(a, 'b', 'c', 'd')","bindings":{"a":"a"},"batchSize":2`)
	if got := fmt.Sprint(s.Receive(), ", ", s.Receive()); got != `206 "a" "b", 200 "c" "d"` {
		t.Errorf("the frames are %s", got)
	}
}

func TestSocketOutlivesBadMessages(t *testing.T) {
	s := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Limits.MaxBodyBytes, o.Limits.MaxResultBytes = 4000, 300 }).Dial()
	for arguments, want := range map[string]string{
		`"gremlin":`:                            "498",
		`"gremlin":7`:                           "499",
		`"gremlin":"g.V()","language":"sparql"`: "499",
		`"gremlin":"g.V()","batchSize":0`:       "499",
		`"gremlin":"g.V()` + strings.Repeat(" ", 100_000) + `"`: "498 the message is over the limit",
		`"gremlin":"g.V().both().path()"`:                       "597 the result is over the limit",
		`"gremlin":"` + slowScript + `","evaluationTimeout":5`:  "598",
	} {
		if id, r := s.Send("eval", arguments), s.Receive(); r.RequestID != id || !strings.HasPrefix(r.String(), want) {
			t.Errorf("%.60s gets %s for %q, want %s", arguments, r, r.RequestID, want)
		}
	}
	if err := s.Write(t.Context(), websocket.MessageText, []byte("hello")); err != nil || s.Receive().Status.Code != 498 {
		t.Errorf("plain text is not refused: %v", err)
	}
	s.Expect("g.V('Alice').id()", `200 "Alice"`)
}

func TestASlowQueryHoldsUpNoOtherAndEndsWithItsSocket(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Limits.Query.Timeout = time.Hour })
	s := c.Dial()
	s.Send("eval", `"gremlin":"`+slowScript+`"`)
	s.Expect("g.V('Alice').id()", `200 "Alice"`)
	c.Await(api.PathStatus, `"queries":1`)
	_ = s.CloseNow()
	c.Await(api.PathStatus, `"queries":0`)
	c.Await(api.PathMetrics, "\ngraphver_streams 0")
}

func TestSocketAnswersEveryPipelinedRequest(t *testing.T) {
	s, want := servertest.Start(t, servertest.Social(t)).Dial(), map[string]string{}
	for i := range 200 {
		script := fmt.Sprintf("g.inject('%d')", i)
		if want[s.Send("eval", `"gremlin":"`+script+`"`)] = fmt.Sprintf(`200 "%d"`, i); i%10 == 0 {
			want[s.Send("eval", `"gremlin":"`+slowScript+`","evaluationTimeout":10`)] = "598"
		}
	}
	for len(want) > 0 {
		r := s.Receive()
		if start, waiting := want[r.RequestID]; !waiting || !strings.HasPrefix(r.String(), start) {
			t.Fatalf("%q gets %s, want %s", r.RequestID, r, start)
		}
		delete(want, r.RequestID)
	}
}

func TestSocketTakesTheTokenBySASL(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), withTokens)
	c.Bearing("reader").Dial().Expect("g.V('Alice').id()", `200 "Alice"`)
	s := c.Dial()
	for _, try := range [][2]string{{"wrong", "401 the token is wrong"}, {"reader", `200 "Alice"`}} {
		s.Expect("g.V('Alice').id()", "407")
		s.Send("authentication", `"sasl":"`+base64.StdEncoding.EncodeToString([]byte("\x00anyone\x00"+try[0]))+`"`)
		if got := s.Receive().String(); got != try[1] {
			t.Errorf("the password %q gets %s", try[0], got)
		}
	}
	impatient := servertest.Start(t, servertest.Social(t), withTokens, func(o *server.Options) { o.Limits.Timeout = 50 * time.Millisecond })
	if r := impatient.Dial().Receive(); r.Status.Code != 0 {
		t.Errorf("a client that never signs in gets %s", r)
	}
}

func TestSocketFinishesItsQueriesWhenDraining(t *testing.T) {
	replica := servertest.New(t, servertest.Social(t))
	c := servertest.Listen(t, replica)
	s := c.Dial()
	s.Send("eval", `"gremlin":"`+slowScript+`","evaluationTimeout":300`)
	s.Expect("g.V('Alice').id()", `200 "Alice"`)
	replica.Drain()
	if answer, end := s.Receive(), s.Receive(); answer.Status.Code != 598 || !strings.Contains(end.String(), "shutting down") {
		t.Errorf("it gets %s, and then %s", answer, end)
	}
}

func BenchmarkSocketRoundTrip(b *testing.B) {
	s := servertest.Start(b, servertest.Social(b)).Dial()
	message := []byte(`{"requestId":"00000000-0000-0000-0000-000000000001","op":"eval","args":{"gremlin":"g.V(x).out().id()","bindings":{"x":"Alice"}}}`)
	for b.Loop() {
		if err := s.Write(b.Context(), websocket.MessageBinary, message); err != nil {
			b.Fatal(err)
		}
		if _, frame, err := s.Read(b.Context()); err != nil || !strings.Contains(string(frame), "Dave") {
			b.Fatalf("%s: %v", frame, err)
		}
	}
}
