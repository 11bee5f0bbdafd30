package servertest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/testkit/model"
)

// Feed follows the change feed, and keeps the graph that its steps add up to.
type Feed struct {
	Graph model.Graph
	// LastID is what a client would resume from.
	LastID string

	t     testing.TB
	body  io.Closer
	lines *bufio.Reader
}

// Follow opens the feed with a query string.
func (c Client) Follow(parameters string) *Feed {
	c.T.Helper()
	response, err := c.open(http.MethodGet, api.PathChanges+"?"+parameters, "")
	if err != nil {
		c.T.Fatal(err)
	}
	f := &Feed{Graph: model.New(), t: c.T, body: response.Body, lines: bufio.NewReader(response.Body)}
	c.T.Cleanup(f.Close)
	if response.Header.Get("Content-Type") != api.EventStream {
		text, _ := io.ReadAll(response.Body)
		c.T.Fatalf("follow %s: %d %s", parameters, response.StatusCode, text)
	}
	return f
}

// Close leaves the feed.
func (f *Feed) Close() { _ = f.body.Close() }

// event returns no name at the end of the stream.
func (f *Feed) event() (name string, data []byte) {
	for {
		line, err := f.lines.ReadString('\n')
		if err != nil {
			return "", nil
		}
		switch field, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); {
		case field == "event":
			name = value
		case field == "data":
			data = []byte(value)
		case field == "id":
			f.LastID = value
		case line == "\n" && name != "":
			return name, data
		}
	}
}

// Next applies one step and describes it, as "version 0>1: removed Carl, updated Bob".
// At the end of the stream it returns "end", or "error" and the code.
func (f *Feed) Next() string {
	f.t.Helper()
	var kind string
	var changes []string
	var next model.Graph
	for {
		switch name, data := f.event(); name {
		case "":
			return "end"
		case api.EventError:
			return "error " + string(decode[api.Error](f.t, data).Code)
		case api.EventSnapshot:
			kind, changes, next = name, nil, model.New()
		case api.EventVersion, api.EventRollback:
			kind, changes, next = name, nil, f.Graph.Clone()
		case api.EventChange:
			changes = append(changes, f.apply(next, data))
		case api.EventCommit:
			step := decode[api.Step](f.t, data)
			f.Graph = next
			slices.Sort(changes)
			return fmt.Sprintf("%s %d>%d: %s", kind, step.From, step.Version, strings.Join(changes, ", "))
		}
	}
}

// Expect checks the next steps.
func (f *Feed) Expect(steps ...string) {
	f.t.Helper()
	for _, want := range steps {
		if got := f.Next(); got != want {
			f.t.Fatalf("the feed has %q, want %q", got, want)
		}
	}
}

func (f *Feed) apply(g model.Graph, data []byte) string {
	c := decode[struct {
		Type, ID, From, To, Label string
		Op                        graph.Op
		Properties                graph.Properties
	}](f.t, data)
	switch {
	case c.Type == "node" && c.Op == graph.Removed:
		delete(g.Nodes, c.ID)
	case c.Type == "node":
		g.Nodes[c.ID] = graph.Node{ID: c.ID, Label: c.Label, Properties: c.Properties}
	case c.Op == graph.Removed:
		delete(g.Edges, c.ID)
	default:
		g.Edges[c.ID] = graph.Edge{ID: c.ID, From: c.From, To: c.To, Label: c.Label, Properties: c.Properties}
	}
	return string(c.Op) + " " + c.ID
}

func decode[T any](t testing.TB, data []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(data, &value); err != nil {
		t.Fatalf("%s: %v", data, err)
	}
	return value
}
