package gremlindb

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphson"
)

func (c *client) Write(ctx context.Context, fence int64, m graphclient.Mutation) error {
	if m.Len() == 0 {
		return c.transact(ctx, fence, noSteps)
	}
	if err := c.settle(ctx, fence); err != nil {
		return err
	}
	dropEdges := stage[graphclient.Edge]{"drop edges", c.dialect.edgesConflict, weighEdgeID, c.planDropEdges}
	if err := dropEdges.run(ctx, c, fence, slices.Values(m.DropEdges)); err != nil {
		return err
	}
	if err := c.putVertices(ctx, fence, slices.Values(m.PutVertices)); err != nil {
		return err
	}
	if err := c.putEdges(ctx, fence, slices.Values(m.PutEdges)); err != nil {
		return err
	}
	restamp := stage[graphclient.Edge]{"restamp edges", false, weighEdgeID, c.planRestamp}
	if err := restamp.run(ctx, c, fence, slices.Values(m.Restamp)); err != nil {
		return err
	}
	dropVertices := stage[string]{"drop vertices", false, weighID, c.planDropVertices}
	return dropVertices.run(ctx, c, fence, slices.Values(m.DropVertices))
}

func (c *client) Load(ctx context.Context, fence int64, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) error {
	if err := c.settle(ctx, fence); err != nil {
		return err
	}
	if err := c.transact(ctx, fence, noSteps); err != nil {
		return err
	}
	if suits, err := c.suitsLoader(ctx, vertices, edges); err != nil {
		return err
	} else if suits {
		return c.bulkLoad(ctx, fence, vertices, edges)
	}
	if err := c.putVertices(ctx, fence, vertices); err != nil {
		return err
	}
	return c.putEdges(ctx, fence, edges)
}

func (c *client) putVertices(ctx context.Context, fence int64, vertices iter.Seq[graphclient.Vertex]) error {
	return stage[graphclient.Vertex]{"write vertices", false, weighVertex, c.planVertices}.run(ctx, c, fence, vertices)
}

func (c *client) putEdges(ctx context.Context, fence int64, edges iter.Seq[graphclient.Edge]) error {
	return stage[graphclient.Edge]{"write edges", c.dialect.edgesConflict, weighEdge, c.planEdges}.run(ctx, c, fence, edges)
}

func (c *client) planDropEdges(_ context.Context, _ *link, edges []graphclient.Edge) (string, error) {
	return ".sideEffect(__." + c.dialect.edges(idsOf(edges)) + ".drop())", nil
}

// Another's edge counts too, since it would go with the vertex.
func (c *client) planDropVertices(_ context.Context, _ *link, ids []string) (string, error) {
	return ".sideEffect(__." + c.dialect.vertices(ids) + ownVertex + ".not(__.bothE()).drop())", nil
}

func (c *client) planRestamp(ctx context.Context, l *link, edges []graphclient.Edge) (string, error) {
	byStamp := map[int32][]graphclient.EdgeID{}
	for _, e := range edges {
		byStamp[e.Expired] = append(byStamp[e.Expired], e.EdgeID)
	}
	return c.forWriting(ctx, l, func(n *namer) string {
		var branches []string
		for _, stamp := range slices.Sorted(maps.Keys(byStamp)) {
			branches = append(branches, "__."+n.edges(byStamp[stamp])+".property("+quote(n.stampKey(graphclient.ExpiredKey))+","+strconv.Itoa(int(stamp))+")")
		}
		return runAll(branches)
	})
}

// runAll runs traversals side by side, since a long chain overflows the server's stack.
func runAll(branches []string) string {
	switch len(branches) {
	case 0:
		return ""
	case 1:
		return ".sideEffect(" + branches[0] + ")"
	default:
		return ".sideEffect(__.union(" + strings.Join(branches, ",") + "))"
	}
}

// planVertices reads first: that is cheaper than a test for each vertex in the
// script, and says which one is in the way.
func (c *client) planVertices(ctx context.Context, l *link, vertices []graphclient.Vertex) (string, error) {
	ids := make([]string, len(vertices))
	for i, v := range vertices {
		if err := checkText(v.Properties, v.ID, v.Label); err != nil {
			return "", fmt.Errorf("vertex %q: %w", v.ID, err)
		}
		ids[i] = v.ID
	}
	rows, err := l.fetch(ctx, c.request("g."+c.dialect.vertices(ids)+vertexProjection))
	if err != nil {
		return "", err
	}
	stored := make(map[string]graphson.Value, len(rows))
	for _, row := range rows {
		stored[c.dialect.readVertexID(row.Field("id").Text)] = row
	}
	var added, changed []graphclient.Vertex
	for _, v := range vertices {
		if row, exists := stored[v.ID]; !exists {
			added = append(added, v)
		} else if differs, err := c.compareVertex(v, row); err != nil {
			return "", err
		} else if differs {
			changed = append(changed, v)
		}
	}
	return c.forWriting(ctx, l, func(n *namer) string {
		branches := n.addVertices(added)
		for _, v := range changed {
			branches = append(branches, n.updateVertex(v, stored[v.ID].Field("properties")))
		}
		return runAll(branches)
	})
}

func foreignError(kind, id string) error {
	return fmt.Errorf("the graph database has %s %q already, and graphver did not write it", kind, id)
}

func (c *client) compareVertex(v graphclient.Vertex, row graphson.Value) (differs bool, err error) {
	if row.Field("properties").Field(labelKey).Kind == graphson.Null {
		return false, foreignError("vertex", v.ID)
	}
	old, err := c.dialect.readVertex(row)
	if old.Label != v.Label {
		return false, fmt.Errorf("vertex %q has the label %q, which cannot become %q", v.ID, old.Label, v.Label)
	}
	// A value that cannot be read is one to replace.
	return err != nil || old.Properties != v.Properties, nil
}

func (c *client) planEdges(ctx context.Context, l *link, edges []graphclient.Edge) (string, error) {
	for _, e := range edges {
		if err := checkText(e.Properties, e.Key, e.Copy, e.Label); err != nil {
			return "", fmt.Errorf("edge %q: %w", e.EdgeID, err)
		}
	}
	missing, err := c.missingEdges(ctx, l, edges)
	if err != nil || len(missing) == 0 {
		return "", err
	}
	if err := c.checkEnds(ctx, l, missing); err != nil {
		return "", err
	}
	return c.forWriting(ctx, l, func(n *namer) string { return runAll(n.addEdges(missing)) })
}

// missingEdges leaves out the edges that an earlier try wrote.
func (c *client) missingEdges(ctx context.Context, l *link, edges []graphclient.Edge) ([]graphclient.Edge, error) {
	d := &c.dialect
	found := strings.TrimSuffix(d.edges(idsOf(edges)), ownEdge)
	rows, err := l.fetch(ctx, c.request("g."+found+".project('id','ours').by("+d.edgeIDToken()+").by(__.values("+quote(keyKey)+").count())"))
	if err != nil {
		return nil, err
	}
	exists := make(map[string]bool, len(rows))
	for _, row := range rows {
		id := readText(row.Field("id").Text)
		if exists[id] = true; row.Field("ours").Text == "0" {
			return nil, foreignError("edge", id)
		}
	}
	return slices.DeleteFunc(slices.Clone(edges), func(e graphclient.Edge) bool { return exists[e.String()] }), nil
}

func (c *client) checkEnds(ctx context.Context, l *link, edges []graphclient.Edge) error {
	absent := make(map[string]bool, len(edges))
	for _, e := range edges {
		absent[e.From], absent[e.To] = true, true
	}
	rows, err := l.fetch(ctx, c.request("g."+c.dialect.vertices(slices.Collect(maps.Keys(absent)))+ownVertex+".id()"))
	if err != nil {
		return err
	}
	for _, row := range rows {
		delete(absent, c.dialect.readVertexID(row.Text))
	}
	for _, e := range edges {
		for _, end := range [...]string{e.From, e.To} {
			if absent[end] {
				return fmt.Errorf("edge %q needs vertex %q, which is not stored", e.EdgeID, end)
			}
		}
	}
	return nil
}
