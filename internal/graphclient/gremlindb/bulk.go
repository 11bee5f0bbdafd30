package gremlindb

import (
	"context"
	"crypto/rand"
	"fmt"
	"iter"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/neptune"
)

// rowsAtOnce bounds the memory that a bulk load takes, and the size of its files.
const rowsAtOnce = 100_000

// suitsLoader reports whether a load is large, and new throughout: the loader
// would merge a row into whatever has its id, even another's vertex.
func (c *client) suitsLoader(ctx context.Context, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) (bool, error) {
	if c.bulk == nil || countUpTo(vertices, c.options.bulkFrom)+countUpTo(edges, c.options.bulkFrom) < c.options.bulkFrom {
		return false, nil
	}
	l := c.link(c.primary)
	defer l.close()
	if occupied, err := c.finds(ctx, l, "V().not(__.hasLabel("+quote(recordLabel)+"))"); err != nil || !occupied {
		return true, err
	}
	taken, err := c.findsAny(ctx, l, "V", mapped(vertices, func(v graphclient.Vertex) string { return c.dialect.vertexID(v.ID) }))
	if err == nil && !taken {
		taken, err = c.findsAny(ctx, l, "E", mapped(edges, func(e graphclient.Edge) string { return c.dialect.edgeID(e.EdgeID) }))
	}
	return !taken, err
}

func (c *client) finds(ctx context.Context, l *link, steps string) (bool, error) {
	rows, err := l.collect(ctx, c.request("g."+steps+".limit(1).id()"))
	return len(rows) > 0, err
}

func (c *client) findsAny(ctx context.Context, l *link, start string, storedIDs iter.Seq[string]) (bool, error) {
	for batch := range batches(storedIDs, weighID, readLimit) {
		if found, err := c.finds(ctx, l, start+"("+quoteAll(batch, verbatim)+")"); found || err != nil {
			return found, err
		}
	}
	return false, nil
}

// bulkLoad gives the loader what its CSV can hold, and writes the rest by Gremlin.
func (c *client) bulkLoad(ctx context.Context, fence int64, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) error {
	n, folder := c.namer(), fmt.Sprintf("%s%d-%s", loadFolderPrefix, fence, rand.Text())
	if err := c.loadRows(ctx, fence, folder+"/vertices", mapped(vertices, n.vertexRow)); err != nil {
		return fmt.Errorf("bulk-load vertices: %w", err)
	}
	if err := c.putVertices(ctx, fence, unfit(vertices, n.vertexRow)); err != nil {
		return err
	}
	if err := c.loadRows(ctx, fence, folder+"/edges", mapped(edges, n.edgeRow)); err != nil {
		return fmt.Errorf("bulk-load edges: %w", err)
	}
	if err := c.putEdges(ctx, fence, unfit(edges, n.edgeRow)); err != nil {
		return err
	}
	// The files of a load that failed stay, since its errors point into them.
	if err := c.bulk.files.DeleteAll(ctx, folder); err != nil {
		zerolog.Ctx(ctx).Warn().Err(err).Msg("the bulk loader's files are no longer needed, but could not be deleted")
	}
	return nil
}

func (c *client) loadRows(ctx context.Context, fence int64, folder string, rows iter.Seq[neptune.Row]) error {
	files := 0
	fitting := filtered(rows, func(r neptune.Row) bool { return r.Fits() })
	for batch := range batches(fitting, func(neptune.Row) weight { return weight{records: 1} }, func() weight { return weight{records: rowsAtOnce} }) {
		for _, file := range neptune.Files(batch) {
			files++
			if err := c.bulk.upload(ctx, fmt.Sprintf("%s/%06d.csv", folder, files), file); err != nil {
				return err
			}
		}
	}
	if files == 0 {
		return nil
	}
	l := c.link(c.primary)
	defer l.close()
	return c.bulk.run(ctx, folder, func() error {
		_, err := c.checkFence(ctx, l, fence, laneIDs()[0])
		return err
	})
}

func (n *namer) vertexRow(v graphclient.Vertex) neptune.Row {
	row := neptune.VertexRow(n.vertexID(v.ID), n.vertexLabel(v.Label))
	row.Add(labelKey, n.store(graph.Text(v.Label)))
	n.addCells(&row, v.Properties)
	return row
}

func (n *namer) edgeRow(e graphclient.Edge) neptune.Row {
	row := neptune.EdgeRow(n.edgeID(e.EdgeID), n.vertexID(e.From), n.vertexID(e.To), n.edgeLabel(e.Label))
	row.Add(keyKey, n.store(graph.Text(e.Key)))
	if e.Expired != 0 {
		row.AddInt32(graphclient.CreatedKey, e.Created)
		row.AddInt32(graphclient.ExpiredKey, e.Expired)
	}
	n.addCells(&row, e.Properties)
	return row
}

func (n *namer) addCells(row *neptune.Row, properties graph.Properties) {
	for name, value := range properties.All() {
		row.Add(n.storeProperty(name, value))
	}
}

func unfit[T any](items iter.Seq[T], asRow func(T) neptune.Row) iter.Seq[T] {
	return filtered(items, func(item T) bool {
		row := asRow(item)
		return !row.Fits()
	})
}

func countUpTo[T any](items iter.Seq[T], most int) (n int) {
	for range items {
		if n++; n == most {
			break
		}
	}
	return n
}

func mapped[In, Out any](items iter.Seq[In], convert func(In) Out) iter.Seq[Out] {
	return func(yield func(Out) bool) { items(func(item In) bool { return yield(convert(item)) }) }
}

func filtered[T any](items iter.Seq[T], keep func(T) bool) iter.Seq[T] {
	return func(yield func(T) bool) { items(func(item T) bool { return !keep(item) || yield(item) }) }
}
