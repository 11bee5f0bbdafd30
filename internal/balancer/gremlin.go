package balancer

import (
	"context"
	"net/http"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/gremlinwire"
)

// gremlinSocket ends the WebSocket here and sends each message on by itself. So
// a driver's one connection uses every replica, and outlives any of them.
func (b *Balancer) gremlinSocket() http.Handler {
	return gremlinwire.Socket{
		Answer: b.forwardMessage, Policy: b.options.Policy, Clients: b.options.Clients, Streams: b.streams, Draining: b.draining,
	}
}

func (b *Balancer) forwardMessage(ctx context.Context, message *gremlinwire.Request) ([]byte, error) {
	answer, refusal := b.forward(ctx, &request{
		method: http.MethodPost, uri: api.PathGremlinMessage, header: bearing(message.Token), body: message.Message,
		need: need{Selector: api.Selector{Version: message.Version}},
	})
	switch {
	case refusal != nil:
		return nil, refusal
	case answer.status != http.StatusOK:
		return nil, api.ParseError(answer.status, answer.body)
	default:
		return answer.body, nil
	}
}
