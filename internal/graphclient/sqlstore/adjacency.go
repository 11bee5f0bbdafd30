package sqlstore

import (
	"cmp"
	"slices"

	"github.com/graphver/graphver/graph"
)

// cell is one label's place in a vertex's adjacency rows. It is free without a
// label, and without an eid it stands for the list that has the cell's number.
type cell struct {
	label      string
	eid, other int64
}

// cells are all of one vertex's rows on one side, labelColumns to a row.
type cells []cell

// place returns the number of the label's cell, or of a free one for it.
func (cs *cells) place(label string) int {
	column, free := columnOf(label), -1
	for i := column; i < len(*cs); i += labelColumns {
		if (*cs)[i].label == label {
			return i
		}
		if (*cs)[i].label == "" && free < 0 {
			free = i
		}
	}
	if free >= 0 {
		return free
	}
	*cs = append(*cs, make(cells, labelColumns)...)
	return len(*cs) - labelColumns + column
}

// read takes in a row that has the columns of an adjacency table.
func (cs *cells) read(row Row) {
	first := int(row.Int(1)) * labelColumns
	for len(*cs) < first+labelColumns {
		*cs = append(*cs, cell{})
	}
	for k := range labelColumns {
		if label := row.Text(2 + 3*k); label != "" {
			(*cs)[first+k] = cell{label, row.Int(3 + 3*k), row.Int(4 + 3*k)}
		}
	}
}

func (r *Rows) addCells(vid int64, cs cells) {
	for spill := range len(cs) / labelColumns {
		row, used := [2 + 3*labelColumns]graph.Value{graph.Int(vid), graph.Int(int64(spill))}, false
		for k, c := range cs[spill*labelColumns:][:labelColumns] {
			if c.label != "" {
				row[2+3*k], used = graph.Text(c.label), true
			}
			if c.eid != 0 {
				row[3+3*k], row[4+3*k] = graph.Int(c.eid), graph.Int(c.other)
			}
		}
		if used {
			r.add(row[:]...)
		}
	}
}

// listed is a row of a table of lists.
type listed struct{ vid, list, eid, other int64 }

func (r *Rows) addListed(entries []listed) {
	slices.SortFunc(entries, func(a, b listed) int {
		return cmp.Or(cmp.Compare(a.vid, b.vid), cmp.Compare(a.list, b.list), cmp.Compare(a.eid, b.eid))
	})
	for _, e := range entries {
		r.add(graph.Int(e.vid), graph.Int(e.list), graph.Int(e.eid), graph.Int(e.other))
	}
}

// attach gives the vertex vid an edge, and returns lists with what that adds to them.
func (cs *cells) attach(vid int64, edge cell, lists []listed) []listed {
	i := cs.place(edge.label)
	c := &(*cs)[i]
	if c.label == "" {
		*c = edge
		return lists
	}
	if c.eid != 0 {
		lists = append(lists, listed{vid, int64(i), c.eid, c.other})
		*c = cell{label: c.label}
	}
	return append(lists, listed{vid, int64(i), edge.eid, edge.other})
}

// from returns the link's vertex on this side, and the edge as seen from there.
func (s side) from(l link) (int64, cell) {
	if s == outgoing {
		return l.source, cell{l.label, l.eid, l.target}
	}
	return l.target, cell{l.label, l.eid, l.source}
}

// relink updates one side. It never reads a list, so a hub costs no more than any
// other vertex, and a list stays a list however short it gets.
func (tx *transaction) relink(s side, removed, added []link) error {
	var vids []int64
	for _, l := range slices.Concat(removed, added) {
		vid, _ := s.from(l)
		vids = append(vids, vid)
	}
	slices.Sort(vids)
	vids = slices.Compact(vids)
	before, after := make([]cells, len(vids)), make([]cells, len(vids))
	if err := tx.Each("SELECT * FROM "+s.table+" WHERE vid = $1", numberRows(vids), func(i int, row Row) { before[i].read(row) }); err != nil {
		return err
	}
	for i := range vids {
		after[i] = slices.Clone(before[i])
	}
	cellsOf := func(vid int64) *cells {
		i, _ := slices.BinarySearch(vids, vid)
		return &after[i]
	}
	var unlisted, stale, rows, entries Rows
	for _, l := range removed {
		vid, edge := s.from(l)
		cs := cellsOf(vid)
		if i := cs.place(edge.label); (*cs)[i].eid == edge.eid {
			(*cs)[i] = cell{}
		} else {
			unlisted.add(graph.Int(vid), graph.Int(int64(i)), graph.Int(edge.eid))
		}
	}
	var lists []listed
	for _, l := range added {
		vid, edge := s.from(l)
		lists = cellsOf(vid).attach(vid, edge, lists)
	}
	entries.addListed(lists)
	for i, vid := range vids {
		if !slices.Equal(before[i], after[i]) {
			stale.add(graph.Int(vid))
			rows.addCells(vid, after[i])
		}
	}
	return inTurn(
		func() error {
			return tx.Each("DELETE FROM "+s.lists+" WHERE vid = $1 AND list = $2 AND eid = $3", unlisted, nil)
		},
		func() error { return tx.Insert(s.lists, entries) },
		func() error { return tx.Each("DELETE FROM "+s.table+" WHERE vid = $1", stale, nil) },
		func() error { return tx.Insert(s.table, rows) })
}

func inTurn(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
