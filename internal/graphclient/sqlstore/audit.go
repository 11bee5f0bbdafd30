package sqlstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/graphver/graphver/internal/graphclient"
)

// inspection compares the attribute tables with each other and with the adjacency.
type inspection struct {
	Conn
	flaws []graphclient.Flaw
	// sound holds the edges that can be read. The other lists are rows that cannot.
	sound                 linkSet
	badVertices, badEdges []int64
	highest               state
}

// Audit implements graphclient.Auditor.
func (s *Store) Audit(ctx context.Context) (flaws []graphclient.Flaw, err error) {
	err = s.db.Use(ctx, Snapshot, func(c Conn) error {
		st, err := readState(c, "")
		if err == nil && s.dialect.SelfCheck != "" {
			err = selfCheck(c, s.dialect.SelfCheck)
		}
		if err != nil {
			return err
		}
		in := &inspection{Conn: c}
		err = inTurn(in.attributes, func() error { return in.adjacency(outgoing) }, func() error { return in.adjacency(incoming) })
		if in.highest.lastVertex > st.lastVertex || in.highest.lastEdge > st.lastEdge {
			in.note("graphver_graph", "does not count rows that were added by hand")
		}
		flaws = in.flaws
		return err
	})
	if errors.Is(err, ErrNoSchema) {
		return nil, nil
	}
	return flaws, err
}

func selfCheck(c Conn, query string) error {
	sound := false
	if err := c.Query(query, nil, func(row Row) bool { sound = row.Text(0) == "ok"; return false }); err != nil || sound {
		return err
	}
	return ErrDamaged
}

// Mend implements graphclient.Auditor. It builds the adjacency anew.
func (s *Store) Mend(ctx context.Context, fence int64) error {
	return s.transact(ctx, fence, func(tx *transaction) error {
		in := &inspection{Conn: tx}
		if err := in.attributes(); err != nil {
			return err
		}
		tx.lastVertex, tx.lastEdge = max(tx.lastVertex, in.highest.lastVertex), max(tx.lastEdge, in.highest.lastEdge)
		var clear string
		for _, s := range sides {
			clear += "DELETE FROM " + s.table + "; DELETE FROM " + s.lists + ";"
		}
		return inTurn(
			func() error {
				return tx.Each("DELETE FROM graphver_edges WHERE eid = $1", numberRows(in.badEdges), nil)
			},
			func() error {
				return tx.Each("DELETE FROM graphver_vertices WHERE vid = $1", numberRows(in.badVertices), nil)
			},
			func() error { return tx.Exec(clear) },
			func() error { return tx.insertAll(in.sound.feed) })
	})
}

func (in *inspection) note(id, problem string) {
	in.flaws = append(in.flaws, graphclient.Flaw{ID: unescape(id), Problem: problem})
}

const unreadable = "has properties that cannot be read"

func (in *inspection) attributes() error {
	readable := map[int64]bool{}
	err := in.Query("SELECT vid, id, properties FROM graphver_vertices", nil, func(row Row) bool {
		vid := row.Int(0)
		in.highest.lastVertex = max(in.highest.lastVertex, vid)
		if _, err := parseProperties(row.Text(2)); err != nil {
			in.note(row.Text(1), unreadable)
			in.badVertices = append(in.badVertices, vid)
		} else {
			readable[vid] = true
		}
		return true
	})
	if err != nil {
		return err
	}
	var linkErr error
	err = in.Query("SELECT eid, source, target, label, properties, key || '@' || copy FROM graphver_edges ORDER BY eid", nil, func(row Row) bool {
		l := link{row.Int(0), row.Int(1), row.Int(2), row.Text(3)}
		in.highest.lastEdge = l.eid
		problem := "lacks one of its vertices"
		if _, err := parseProperties(row.Text(4)); err != nil {
			problem = unreadable
		} else if readable[l.source] && readable[l.target] {
			linkErr = in.sound.add(l)
			return linkErr == nil
		}
		in.note(row.Text(5), problem)
		in.badEdges = append(in.badEdges, l.eid)
		return true
	})
	return errors.Join(err, linkErr)
}

func (in *inspection) adjacency(s side) error {
	rows := map[int64]cells{}
	err := in.Query("SELECT * FROM "+s.table, nil, func(row Row) bool {
		const mostSpills = 1 << 20
		if spill := row.Int(1); spill < 0 || spill > mostSpills {
			in.note(s.table, fmt.Sprintf("has a row with the spill number %d", spill))
			return true
		}
		cs := rows[row.Int(0)]
		cs.read(row)
		rows[row.Int(0)] = cs
		return true
	})
	if err != nil {
		return err
	}
	seen := make([]bool, len(in.sound.links))
	meet := func(vid int64, number int, edge cell) {
		i, found := slices.BinarySearchFunc(in.sound.links, edge.eid, func(p packedLink, eid int64) int { return cmp.Compare(int64(p.eid), eid) })
		if found {
			owner, want := s.from(in.sound.at(i))
			found = !seen[i] && owner == vid && want == edge && number%labelColumns == columnOf(edge.label)
			seen[i] = seen[i] || found
		}
		if _, named := slices.BinarySearch(in.badEdges, edge.eid); !found && !named {
			in.note(s.table, fmt.Sprintf("gives the vertex number %d an edge number %d that is not its own", vid, edge.eid))
		}
	}
	for vid, cs := range rows {
		for number, c := range cs {
			if c.eid != 0 {
				meet(vid, number, c)
			}
		}
	}
	err = in.Query("SELECT vid, list, eid, other FROM "+s.lists, nil, func(row Row) bool {
		vid, list, edge := row.Int(0), int(row.Int(1)), cell{eid: row.Int(2), other: row.Int(3)}
		if cs := rows[vid]; list >= 0 && list < len(cs) && cs[list].eid == 0 {
			edge.label = cs[list].label
		}
		meet(vid, list, edge)
		return true
	})
	if err != nil {
		return err
	}
	var missing []int64
	for i, p := range in.sound.links {
		if !seen[i] {
			missing = append(missing, int64(p.eid))
		}
	}
	return in.Each("SELECT key || '@' || copy FROM graphver_edges WHERE eid = $1", numberRows(missing), func(_ int, row Row) {
		in.note(row.Text(0), "is missing from "+s.table)
	})
}
