package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/view"
)

var errReplicaBehind = fault.Passing(errors.New("the replica is behind the one that this read began on"))

// reader keeps to one connection, since an address may stand for several
// replicas. If that is lost, it takes only a replica that has the marks it saw.
type reader struct {
	*client
	link   *link
	serial atomic.Int64
}

func (c *client) Read(context.Context) (graphclient.Reader, error) {
	r := &reader{client: c, link: c.link(c.replicas)}
	if c.writing.Load() {
		r.link.pool = c.primary
	}
	r.link.vet = r.vet
	return r, nil
}

func (r *reader) Close() error {
	r.link.close()
	return nil
}

func (r *reader) vet(ctx context.Context, conn transport.Conn) error {
	seen := r.serial.Load()
	if seen == 0 {
		return nil
	}
	record, err := r.readRecord(ctx, conn.Submit)
	if err == nil && record.serial < seen {
		return errReplicaBehind
	}
	return err
}

func (r *reader) Marks(ctx context.Context) (map[string]string, error) {
	record, err := retried(ctx, r.link.patience, func() (record, error) { return r.readRecord(ctx, r.link.submit) })
	if err != nil {
		return nil, fmt.Errorf("read the marks: %w", err)
	}
	for seen := r.serial.Load(); seen < record.serial && !r.serial.CompareAndSwap(seen, record.serial); {
		seen = r.serial.Load()
	}
	return record.marks, nil
}

// readLimit leaves room for a script that lists its names twice.
func readLimit() weight { return weight{1000, requestBytes / 2} }

// fetchBy makes a request for each batch of the distinct names, and for its
// halves if it is too much. It passes on the rows.
func (r *reader) fetchBy(ctx context.Context, names []string, request func([]string) (transport.Request, error), row func(graphson.Value) error) error {
	names = distinct(names)
	for batch := range batches(slices.Values(names), weighID, readLimit) {
		if err := r.fetchBatch(ctx, batch, request, row); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) fetchBatch(ctx context.Context, batch []string, request func([]string) (transport.Request, error), row func(graphson.Value) error) error {
	var rows []graphson.Value
	split := false
	err := retry(ctx, r.link.patience, func() error {
		req, err := request(batch)
		if err == nil {
			rows, err = r.link.fetch(ctx, req)
		}
		if split = errors.Is(err, transport.ErrTooMuch) && len(batch) > 1; split {
			return nil
		}
		return err
	})
	if split {
		if err := r.fetchBatch(ctx, batch[:len(batch)/2], request, row); err != nil {
			return err
		}
		return r.fetchBatch(ctx, batch[len(batch)/2:], request, row)
	}
	for i := 0; i < len(rows) && err == nil; i++ {
		err = row(rows[i])
	}
	return err
}

func (r *reader) Vertices(ctx context.Context, ids []string) ([]graphclient.Vertex, error) {
	var vertices []graphclient.Vertex
	request := func(ids []string) (transport.Request, error) {
		return r.request("g." + r.dialect.vertices(ids) + ownVertex + vertexProjection), nil
	}
	err := r.fetchBy(ctx, ids, request, func(row graphson.Value) error {
		v, err := r.dialect.readVertex(row)
		vertices = append(vertices, v)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read vertices: %w", err)
	}
	return vertices, nil
}

// edgeSet gathers each wanted edge once.
type edgeSet struct {
	dialect *dialect
	wanted  func(graphclient.Edge) bool
	seen    map[graphclient.EdgeID]bool
	edges   []graphclient.Edge
}

func (r *reader) newEdgeSet(wanted func(graphclient.Edge) bool) *edgeSet {
	return &edgeSet{dialect: &r.dialect, wanted: wanted, seen: map[graphclient.EdgeID]bool{}}
}

func (s *edgeSet) add(row graphson.Value) error {
	e, err := s.dialect.readEdge(row)
	if err == nil && !s.seen[e.EdgeID] && s.wanted(e) {
		s.seen[e.EdgeID], s.edges = true, append(s.edges, e)
	}
	return err
}

var edgeSteps = map[view.Direction]string{view.Out: ".outE(", view.In: ".inE(", view.Both: ".bothE("}

func (r *reader) Adjacent(ctx context.Context, ids []string, dir view.Direction, filter graphclient.EdgeFilter) ([]graphclient.Edge, error) {
	found := r.newEdgeSet(func(e graphclient.Edge) bool { return isStampedIfAsked(e, filter) })
	request := func(ids []string) (transport.Request, error) {
		script, err := r.forReading(ctx, r.link, func(n *namer) string {
			return "g." + n.vertices(ids) + edgeSteps[dir] + n.edgeLabels(filter.Labels) + ")" + n.stampSteps(filter) + ownEdge + n.edgeProjection()
		})
		return r.request(script), err
	}
	if err := r.fetchBy(ctx, ids, request, found.add); err != nil {
		return nil, fmt.Errorf("read adjacent edges: %w", err)
	}
	return found.edges, nil
}

// edgeLabels lists each label once, since a repeated one may repeat its edges.
func (n *namer) edgeLabels(labels []string) string {
	return quoteAll(distinct(labels), n.edgeLabel)
}

func (n *namer) stampSteps(filter graphclient.EdgeFilter) string {
	if !filter.Stamped {
		return ""
	}
	at := strconv.Itoa(int(filter.At))
	return ".has(" + quote(n.stampKey(graphclient.CreatedKey)) + ",lte(" + at + ")).has(" + quote(n.stampKey(graphclient.ExpiredKey)) + ",gt(" + at + "))"
}

// isStampedIfAsked refuses an edge whose own properties only look like stamps.
func isStampedIfAsked(e graphclient.Edge, filter graphclient.EdgeFilter) bool {
	return !filter.Stamped || e.Expired != 0
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
