package balancer

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"net/http"

	"github.com/graphver/graphver/internal/api"
)

// relayFeed passes events on until the client leaves. When a replica's stream
// ends, it resumes at another from the last event id, as the client itself would.
func (b *Balancer) relayFeed(ctx context.Context, w http.ResponseWriter, r *request, answer *reply) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(b.draining, cancel)()
	for b.relayStream(ctx, w, r, answer) {
		var refusal *api.Error
		if answer, refusal = b.forward(ctx, r); refusal != nil || answer.stream == nil {
			return // the client will hear why when it reconnects
		}
	}
}

// relayStream passes on whole events only, and reports whether to resume elsewhere.
func (b *Balancer) relayStream(ctx context.Context, w http.ResponseWriter, r *request, answer *reply) (resume bool) {
	closeStream := func() { _ = answer.stream.Close() }
	defer closeStream()
	defer context.AfterFunc(ctx, closeStream)()
	if recall := answer.from.recall; recall != nil {
		defer context.AfterFunc(recall, closeStream)()
	}
	lines, control := bufio.NewReader(answer.stream), http.NewResponseController(w)
	for {
		e, err := readEvent(lines)
		if err != nil {
			return resume && ctx.Err() == nil
		}
		if e.name == api.EventCommit {
			b.observeStep(answer.from, e.data)
		}
		if e.id != "" {
			r.header.Set("Last-Event-Id", e.id)
		}
		if _, err = w.Write(e.text); err == nil && (e.name != api.EventChange || lines.Buffered() == 0) {
			err = control.Flush()
		}
		if err != nil || e.name == api.EventError {
			return false
		}
		resume = true // a replica that sends nothing at all is not asked again and again
	}
}

func (b *Balancer) observeStep(from *ticket, data []byte) {
	var step api.Step
	if json.Unmarshal(data, &step) != nil {
		return
	}
	if position, ok := api.ParsePosition(step.Position); ok {
		b.pool.observe(from, position)
	}
}

// event is one server-sent event as a replica writes it.
type event struct {
	text     []byte
	name, id string
	data     []byte
}

func readEvent(lines *bufio.Reader) (e event, err error) {
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			return e, err
		}
		e.text = append(e.text, line...)
		switch field, value, _ := bytes.Cut(line[:len(line)-1], []byte(": ")); string(field) {
		case "event":
			e.name = string(value)
		case "id":
			e.id = string(value)
		case "data":
			e.data = value
		}
		if len(line) == 1 {
			return e, nil
		}
	}
}
