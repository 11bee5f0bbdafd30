package sqlstore

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
)

// A scan starts with a short page, because many stop at once.
const (
	firstPage = 16
	fullPage  = 4096
)

// scanPages yields page after page of a table. read returns up to size elements
// whose numbers are above after, and the last of those numbers. The next page is
// read while this one is used.
func scanPages[E graphclient.Vertex | graphclient.Edge](ctx context.Context, r *reader, yield func(E) bool,
	read func(c Conn, after int64, size int) (page []E, last int64, err error),
) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	pages := make(chan []E)
	var err error
	go func() {
		defer close(pages)
		for after, size, more := int64(math.MinInt64), firstPage, true; more && err == nil; size = fullPage {
			var page []E
			err = r.briefly(ctx, func(c Conn) (err error) {
				page, after, err = read(c, after, size)
				return err
			})
			if more = len(page) == size; err == nil {
				pages <- page
			}
		}
	}()
	going := true
	for page := range pages {
		if going && slices.ContainsFunc(page, func(element E) bool { return !yield(element) }) {
			going = false
			stop()
		}
	}
	if !going {
		return nil
	}
	return err
}

func (r *reader) ScanVertices(ctx context.Context, yield func(graphclient.Vertex) bool) error {
	return scanPages(ctx, r, yield, func(c Conn, after int64, size int) (page []graphclient.Vertex, last int64, err error) {
		var d decoder
		page = make([]graphclient.Vertex, 0, size)
		sql := fmt.Sprintf("SELECT %s, vid FROM graphver_vertices WHERE vid > $1 ORDER BY vid LIMIT %d", vertexColumns, size)
		err = c.Query(sql, []graph.Value{graph.Int(after)}, func(row Row) bool {
			page, last = append(page, d.vertex(row)), row.Int(3)
			return true
		})
		return page, last, errors.Join(err, d.err)
	})
}

func (r *reader) ScanEdges(ctx context.Context, filter graphclient.EdgeFilter, yield func(graphclient.Edge) bool) error {
	conditions, args := narrowing(filter, "e.label")
	names := vertexNames{}
	// An edge without its ends has been dropped since its page was read.
	passing := func(e graphclient.Edge) bool { return e.From == "" || e.To == "" || !filter.Passes(e) || yield(e) }
	return scanPages(ctx, r, passing, func(c Conn, after int64, size int) (page []graphclient.Edge, last int64, err error) {
		var d decoder
		page = make([]graphclient.Edge, 0, size)
		ends := make([]int64, 0, 2*size)
		sql := fmt.Sprintf("SELECT %s, source, target, eid FROM graphver_edges e WHERE eid > $1%s ORDER BY eid LIMIT %d", edgeColumns, conditions, size)
		err = c.Query(sql, append([]graph.Value{graph.Int(after)}, args...), func(row Row) bool {
			page, ends, last = append(page, d.edgeWithoutEnds(row)), append(ends, row.Int(6), row.Int(7)), row.Int(8)
			return true
		})
		if err == nil {
			err = names.learn(c, ends)
		}
		for i := range page {
			page[i].From, page[i].To = *names.of(ends[2*i]), *names.of(ends[2*i+1])
		}
		return page, last, errors.Join(err, d.err)
	})
}

// vertexNames holds ids by vertex number, which spares a scan two joins a row.
// Numbers are dense, so it has them in blocks.
type vertexNames map[int64]*[namesPerBlock]string

const (
	blockBits     = 10
	namesPerBlock = 1 << blockBits
)

func (names vertexNames) of(vid int64) *string {
	block := names[vid>>blockBits]
	if block == nil {
		block = new([namesPerBlock]string)
		names[vid>>blockBits] = block
	}
	return &block[vid&(namesPerBlock-1)]
}

func (names vertexNames) learn(c Conn, vids []int64) error {
	var unknown []int64
	for _, vid := range vids {
		if *names.of(vid) == "" {
			unknown = append(unknown, vid)
		}
	}
	slices.Sort(unknown)
	unknown = slices.Compact(unknown)
	return c.Each("SELECT id FROM graphver_vertices WHERE vid = $1", numberRows(unknown), func(i int, row Row) {
		*names.of(unknown[i]) = unescape(row.Text(0))
	})
}
