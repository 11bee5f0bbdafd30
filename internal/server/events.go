package server

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/view"
)

// eventStream writes server-sent events. Their data is JSON, which has no line
// break, so no user's text can end an event. A write error sticks until flush.
type eventStream struct {
	out     *bufio.Writer
	control *http.ResponseController
	scratch []byte
}

func beginEventStream(w http.ResponseWriter) *eventStream {
	w.Header().Set("Content-Type", api.EventStream)
	w.Header().Set("X-Accel-Buffering", "no") // or nginx holds events back
	w.WriteHeader(http.StatusOK)
	return &eventStream{out: bufio.NewWriterSize(w, 16<<10), control: http.NewResponseController(w)}
}

func (e *eventStream) flush() error {
	if err := e.out.Flush(); err != nil {
		return err
	}
	return e.control.Flush()
}

func (e *eventStream) comment(text string) { fmt.Fprintf(e.out, ": %s\n\n", text) }

// mark moves the point that the client resumes from, without an event.
func (e *eventStream) mark(v graph.Version) { fmt.Fprintf(e.out, "id: %d\n\n", v) }

func sendEvent[T api.Step | *api.Error](e *eventStream, name string, value T) {
	data, _ := json.Marshal(value) // numbers and text cannot fail
	fmt.Fprintf(e.out, "event: %s\ndata: %s\n\n", name, data)
}

func (e *eventStream) commit(step api.Step) {
	fmt.Fprintf(e.out, "id: %d\n", step.Version)
	sendEvent(e, api.EventCommit, step)
}

func sendChange[E element](e *eventStream, c graph.Change[E]) error {
	e.scratch = append(journal.AppendDocument(append(e.scratch[:0], "event: "+api.EventChange+"\ndata: "...), c), '\n')
	_, err := e.out.Write(e.scratch)
	return err
}

// changes are sent in an order that never leaves an edge without its nodes.
func (e *eventStream) changes(d *delta.Delta) error {
	nodes := func(removed bool) error {
		for c := range d.Nodes.All() {
			if (c.Op() == graph.Removed) == removed {
				if err := sendChange(e, c); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err := nodes(false); err != nil {
		return err
	}
	for c := range d.Edges.All() {
		if err := sendChange(e, c); err != nil {
			return err
		}
	}
	return nodes(true)
}

func (e *eventStream) wholeGraph(g view.Graph) error {
	for node := range g.Nodes() {
		c := delta.NodeChange{New: view.Node(g, node)}
		if err := g.Err(); err != nil || sendChange(e, c) != nil {
			return cmp.Or(err, e.flush())
		}
	}
	for edge := range g.Edges() {
		c := delta.EdgeChange{New: view.Edge(g, edge)}
		if err := g.Err(); err != nil || sendChange(e, c) != nil {
			return cmp.Or(err, e.flush())
		}
	}
	return g.Err()
}
