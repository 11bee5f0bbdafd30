package sqlstore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/view"
)

// reader holds no connection between calls, nor during a scan's callbacks.
type reader struct {
	*Store
	neverWritten bool
}

// Read implements graphclient.Client.
func (s *Store) Read(ctx context.Context) (graphclient.Reader, error) {
	err := s.db.Use(ctx, Brief, func(c Conn) error {
		_, err := readState(c, "")
		return err
	})
	if err != nil && !errors.Is(err, ErrNoSchema) {
		return nil, err
	}
	return &reader{s, err != nil}, nil
}

func (r *reader) Close() error { return nil }

func (r *reader) briefly(ctx context.Context, work func(Conn) error) error {
	if r.neverWritten {
		return ctx.Err()
	}
	return r.db.Use(ctx, Brief, work)
}

func (r *reader) Marks(ctx context.Context) (map[string]string, error) {
	marks := map[string]string{}
	return marks, r.briefly(ctx, func(c Conn) error {
		return c.Query("SELECT name, value FROM graphver_marks", nil, func(row Row) bool {
			marks[unescape(row.Text(0))] = unescape(row.Text(1))
			return true
		})
	})
}

const (
	vertexColumns = "id, label, properties"
	edgeColumns   = "e.key, e.copy, e.label, e.created, e.expired, e.properties"
	// endColumns come after edgeColumns, and need the joins of Dialect.ends.
	endColumns = edgeColumns + ", s.id, t.id"
)

func (d *Dialect) ends() string {
	return fmt.Sprintf(" %[1]s graphver_vertices s ON s.vid = e.source %[1]s graphver_vertices t ON t.vid = e.target", d.Join)
}

// decoder turns rows into elements, and keeps the first error.
type decoder struct{ err error }

func (d *decoder) properties(stored, kind, id string) graph.Properties {
	p, err := parseProperties(stored)
	if err != nil && d.err == nil {
		d.err = fmt.Errorf("the properties of the stored %s %q are damaged (%w); run \"graphver verify --repair\"", kind, id, err)
	}
	return p
}

func (d *decoder) vertex(row Row) graphclient.Vertex {
	id := unescape(row.Text(0))
	return graphclient.Vertex{ID: id, Label: unescape(row.Text(1)), Properties: d.properties(row.Text(2), "vertex", id)}
}

// edgeWithoutEnds reads edgeColumns.
func (d *decoder) edgeWithoutEnds(row Row) graphclient.Edge {
	key := unescape(row.Text(0))
	return graphclient.Edge{
		EdgeID: graphclient.EdgeID{Key: key, Copy: unescape(row.Text(1))}, Label: unescape(row.Text(2)),
		Created: int32(row.Int(3)), Expired: int32(row.Int(4)), Properties: d.properties(row.Text(5), "edge", key),
	}
}

// edge reads endColumns.
func (d *decoder) edge(row Row) graphclient.Edge {
	e := d.edgeWithoutEnds(row)
	e.From, e.To = unescape(row.Text(6)), unescape(row.Text(7))
	return e
}

func (r *reader) Vertices(ctx context.Context, ids []string) (found []graphclient.Vertex, err error) {
	var d decoder
	err = r.briefly(ctx, func(c Conn) error {
		return c.Each("SELECT "+vertexColumns+" FROM graphver_vertices WHERE id = $1", textRows(distinct(ids)), func(_ int, row Row) {
			found = append(found, d.vertex(row))
		})
	})
	return found, errors.Join(err, d.err)
}

func (r *reader) Edges(ctx context.Context, lookups []graphclient.EdgeLookup) (found []graphclient.Edge, err error) {
	keys := make([]string, len(lookups))
	for i, lookup := range lookups {
		keys[i] = lookup.Key
	}
	var d decoder
	wanted := graphclient.WantedBy(lookups)
	err = r.briefly(ctx, func(c Conn) error {
		return c.Each("SELECT "+endColumns+" FROM graphver_edges e"+r.dialect.ends()+" WHERE e.key = $1", textRows(distinct(keys)), func(_ int, row Row) {
			if e := d.edge(row); wanted(e) {
				found = append(found, e)
			}
		})
	})
	return found, errors.Join(err, d.err)
}

// maxFilterLabels is the most labels that are tested in SQL; more are tested here.
const maxFilterLabels = 100

// narrowing returns conditions on the edge e that pass at least what the filter
// does, with their parameters, which start at $2.
func narrowing(filter graphclient.EdgeFilter, label string) (conditions string, args []graph.Value) {
	if filter.Stamped {
		conditions, args = " AND e.created <= $2 AND e.expired > $2", append(args, graph.Int(int64(filter.At)))
	}
	if len(filter.Labels) == 0 || len(filter.Labels) > maxFilterLabels {
		return conditions, args
	}
	var parameters []string
	for _, name := range filter.Labels {
		args = append(args, text(name))
		parameters = append(parameters, fmt.Sprint("$", len(args)+1))
	}
	return conditions + " AND " + label + " IN (" + strings.Join(parameters, ", ") + ")", args
}

func (r *reader) Adjacent(ctx context.Context, ids []string, dir view.Direction, filter graphclient.EdgeFilter) (found []graphclient.Edge, err error) {
	ids = distinct(ids)
	var d decoder
	for _, s := range sides {
		if dir&s.direction == 0 || err != nil {
			continue
		}
		h := r.dialect.hop(s, "v.vid", escapeAll(filter.Labels))
		conditions, args := narrowing(filter, h.label)
		sql := fmt.Sprintf("SELECT %s FROM graphver_vertices v%s %s graphver_edges e ON e.eid = %s%s WHERE v.id = $1%s",
			endColumns, h.joins, r.dialect.Join, h.eid, r.dialect.ends(), conditions)
		rows := Rows{Width: 1 + len(args)}
		for _, id := range ids {
			rows.Values = append(append(rows.Values, text(id)), args...)
		}
		err = r.briefly(ctx, func(c Conn) error {
			return c.Each(sql, rows, func(_ int, row Row) {
				e := d.edge(row)
				_, leavesToo := slices.BinarySearch(ids, e.From)
				if filter.Passes(e) && (s == outgoing || dir != view.Both || !leavesToo) {
					found = append(found, e)
				}
			})
		})
	}
	return found, errors.Join(err, d.err)
}

func escapeAll(names []string) []string {
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = escape(name)
	}
	return escaped
}
