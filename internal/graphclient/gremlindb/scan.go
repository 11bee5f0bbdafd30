package gremlindb

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/graphson"
)

func (r *reader) ScanVertices(ctx context.Context, yield func(graphclient.Vertex) bool) error {
	build := func(*namer) string { return "g.V()" + ownVertex + vertexProjection }
	if err := scan(ctx, r, build, r.dialect.readVertex, yield); err != nil {
		return fmt.Errorf("scan vertices: %w", err)
	}
	return nil
}

func (r *reader) ScanEdges(ctx context.Context, filter graphclient.EdgeFilter, yield func(graphclient.Edge) bool) error {
	build := func(n *namer) string {
		script := "g.E()"
		if len(filter.Labels) > 0 {
			script += ".hasLabel(" + n.edgeLabels(filter.Labels) + ")"
		}
		return script + n.stampSteps(filter) + ownEdge + n.edgeProjection()
	}
	err := scan(ctx, r, build, r.dialect.readEdge, func(e graphclient.Edge) bool { return !isStampedIfAsked(e, filter) || yield(e) })
	if err != nil {
		return fmt.Errorf("scan edges: %w", err)
	}
	return nil
}

// scan streams one request. Gremlin has no cursor, so after a fault it starts
// again and skips the ids that it has yielded, at 16 bytes of memory for each.
func scan[T any](ctx context.Context, r *reader, build func(*namer) string, read func(graphson.Value) (T, error), yield func(T) bool) error {
	var yielded [][16]byte
	compare := func(a, b [16]byte) int { return bytes.Compare(a[:], b[:]) }
	return r.stream(ctx, build, true, func() (func(graphson.Value) (bool, error), bool) {
		slices.SortFunc(yielded, compare)
		earlier := yielded
		return func(row graphson.Value) (bool, error) {
			id := xxh3.HashString128(row.Field("id").Text).Bytes()
			if _, repeated := slices.BinarySearchFunc(earlier, id, compare); repeated {
				return true, nil
			}
			element, err := read(row)
			yielded = append(yielded, id)
			return err == nil && yield(element), err
		}, true
	})
}

// attempt returns what takes the rows of one try, or false if there can be no other try.
type attempt func() (take func(graphson.Value) (more bool, err error), ok bool)

// stream retries a request whose rows are passed on as they come. One that was
// too slow would be so again; one that the server hung up on gets one more try.
func (r *reader) stream(ctx context.Context, build func(*namer) string, unbounded bool, next attempt) error {
	var last error
	tries := 0
	err := retry(ctx, r.link.patience, func() error {
		take, ok := next()
		if tries++; !ok || errors.Is(last, transport.ErrTooMuch) && (tries > 2 || !errors.Is(last, transport.ErrRedial)) {
			return nil
		}
		last = r.streamOnce(ctx, build, unbounded, take)
		return last
	})
	if err != nil {
		return err
	}
	return last
}

func (r *reader) streamOnce(ctx context.Context, build func(*namer) string, unbounded bool, take func(graphson.Value) (bool, error)) error {
	script, err := r.forReading(ctx, r.link, build)
	if err != nil {
		return err
	}
	request := r.request(script)
	request.Unbounded = unbounded && !r.dialect.fixedTimeout
	var rowErr error
	err = r.link.submit(ctx, request, func(row graphson.Value) (more bool) {
		more, rowErr = take(row)
		return more
	})
	return errors.Join(rowErr, err)
}
