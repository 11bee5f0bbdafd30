package sqlstore

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
)

// Write implements graphclient.Client.
func (s *Store) Write(ctx context.Context, fence int64, m graphclient.Mutation) error {
	return s.transact(ctx, fence, func(tx *transaction) error { return tx.write(m) })
}

func (tx *transaction) write(m graphclient.Mutation) error {
	dropped, err := tx.dropEdges(m.DropEdges)
	if err != nil {
		return err
	}
	if err := tx.putVertices(m.PutVertices); err != nil {
		return err
	}
	added, err := tx.putEdges(m.PutEdges, dropped)
	if err != nil {
		return err
	}
	removed := slices.Collect(maps.Values(dropped))
	for _, s := range sides {
		if err := tx.relink(s, removed, added); err != nil {
			return err
		}
	}
	var stamps Rows
	for _, e := range m.Restamp {
		stamps.add(text(e.Key), text(e.Copy), graph.Int(int64(e.Expired)))
	}
	if err := tx.Each("UPDATE graphver_edges SET expired = $3 WHERE key = $1 AND copy = $2", stamps, nil); err != nil {
		return err
	}
	return tx.dropVertices(m.DropVertices)
}

// link is what the adjacency tables know of an edge.
type link struct {
	eid, source, target int64
	label               string
}

// findEdges returns those of the edges that are stored.
func (tx *transaction) findEdges(edges []graphclient.Edge) (map[graphclient.EdgeID]link, error) {
	var ids Rows
	for _, e := range edges {
		ids.add(text(e.Key), text(e.Copy))
	}
	found := map[graphclient.EdgeID]link{}
	return found, tx.Each("SELECT eid, source, target, label FROM graphver_edges WHERE key = $1 AND copy = $2", ids, func(i int, row Row) {
		found[edges[i].EdgeID] = link{row.Int(0), row.Int(1), row.Int(2), row.Text(3)}
	})
}

// findVertices returns the numbers of those of the vertices that are stored.
func (tx *transaction) findVertices(ids []string) (map[string]int64, error) {
	ids = distinct(ids)
	found := make(map[string]int64, len(ids))
	return found, tx.Each("SELECT vid FROM graphver_vertices WHERE id = $1", textRows(ids), func(i int, row Row) { found[ids[i]] = row.Int(0) })
}

// distinct also sorts, so that an index is read in its own order.
func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

func textRows(names []string) Rows {
	rows := Rows{1, make([]graph.Value, len(names))}
	for i, name := range names {
		rows.Values[i] = text(name)
	}
	return rows
}

func numberRows(numbers []int64) Rows {
	rows := Rows{1, make([]graph.Value, len(numbers))}
	for i, n := range numbers {
		rows.Values[i] = graph.Int(n)
	}
	return rows
}

func (tx *transaction) dropEdges(edges []graphclient.Edge) (map[graphclient.EdgeID]link, error) {
	dropped, err := tx.findEdges(edges)
	if err != nil {
		return nil, err
	}
	eids := make([]int64, 0, len(dropped))
	for _, l := range dropped {
		eids = append(eids, l.eid)
	}
	slices.Sort(eids)
	return dropped, tx.Each("DELETE FROM graphver_edges WHERE eid = $1", numberRows(eids), nil)
}

func (r *Rows) addVertex(vid int64, v graphclient.Vertex) {
	r.add(graph.Int(vid), text(v.ID), text(v.Label), propertiesValue(v.Properties))
}

func (r *Rows) addEdge(l link, e graphclient.Edge) {
	var created, expired graph.Value
	if e.Expired != 0 {
		created, expired = graph.Int(int64(e.Created)), graph.Int(int64(e.Expired))
	}
	r.add(graph.Int(l.eid), text(e.Key), text(e.Copy), graph.Int(l.source), graph.Int(l.target), graph.Text(l.label), created, expired, propertiesValue(e.Properties))
}

func (tx *transaction) putVertices(vertices []graphclient.Vertex) error {
	ids := make([]string, len(vertices))
	for i, v := range vertices {
		ids[i] = v.ID
	}
	vids, err := tx.findVertices(ids)
	if err != nil {
		return err
	}
	var fresh, replaced Rows
	for _, v := range vertices {
		if vid, exists := vids[v.ID]; exists {
			replaced.add(graph.Int(vid), propertiesValue(v.Properties))
		} else {
			tx.lastVertex++
			fresh.addVertex(tx.lastVertex, v)
		}
	}
	if err := tx.Each("UPDATE graphver_vertices SET properties = $2 WHERE vid = $1", replaced, nil); err != nil {
		return err
	}
	return tx.Insert(verticesTable, fresh)
}

// linkOf returns a new edge's link, as yet without a number.
func linkOf(e graphclient.Edge, vids map[string]int64) (link, error) {
	l := link{source: vids[e.From], target: vids[e.To], label: escape(e.Label)}
	if l.source == 0 || l.target == 0 {
		return l, fmt.Errorf("the stored edge %q lacks its vertex %q or %q", e.EdgeID, e.From, e.To)
	}
	return l, nil
}

// putEdges returns the links to add. An edge that replaces a dropped one between
// the same vertices takes over its link, which then leaves dropped.
func (tx *transaction) putEdges(edges []graphclient.Edge, dropped map[graphclient.EdgeID]link) (added []link, err error) {
	existing, err := tx.findEdges(edges)
	if err != nil {
		return nil, err
	}
	ends := make([]string, 0, 2*len(edges))
	for _, e := range edges {
		ends = append(ends, e.From, e.To)
	}
	vids, err := tx.findVertices(ends)
	if err != nil {
		return nil, err
	}
	var rows Rows
	for _, e := range edges {
		if _, exists := existing[e.EdgeID]; exists {
			continue
		}
		l, err := linkOf(e, vids)
		if err != nil {
			return nil, err
		}
		if l.eid = dropped[e.EdgeID].eid; l == dropped[e.EdgeID] {
			delete(dropped, e.EdgeID)
		} else {
			tx.lastEdge++
			l.eid = tx.lastEdge
			added = append(added, l)
		}
		rows.addEdge(l, e)
	}
	return added, tx.Insert(edgesTable, rows)
}

func (tx *transaction) dropVertices(ids []string) error {
	found, err := tx.findVertices(ids)
	if err != nil {
		return err
	}
	bare := slices.Sorted(maps.Values(found))
	for _, s := range sides {
		h := tx.hop(s, "v.vid", nil)
		hasEdge := "SELECT 1 FROM graphver_vertices v" + h.joins + " WHERE v.vid = $1 AND " + h.eid + " IS NOT NULL LIMIT 1"
		if err := tx.Each(hasEdge, numberRows(bare), func(i int, _ Row) { bare[i] = 0 }); err != nil {
			return err
		}
		bare = slices.DeleteFunc(bare, func(vid int64) bool { return vid == 0 })
	}
	for _, table := range []string{outgoing.table, incoming.table, verticesTable} {
		if err := tx.Each("DELETE FROM "+table+" WHERE vid = $1", numberRows(bare), nil); err != nil {
			return err
		}
	}
	return nil
}
