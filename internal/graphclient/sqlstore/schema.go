package sqlstore

import (
	"fmt"
	"strings"

	"github.com/graphver/graphver/internal/view"
)

const (
	format = 1
	// labelColumns is the number of labels that one adjacency row can hold.
	labelColumns = 4

	verticesTable = "graphver_vertices"
	edgesTable    = "graphver_edges"
)

// side is the adjacency in one direction.
type side struct {
	direction    view.Direction
	table, lists string
}

var (
	outgoing = side{view.Out, "graphver_out", "graphver_out_lists"}
	incoming = side{view.In, "graphver_in", "graphver_in_lists"}
	sides    = [...]side{outgoing, incoming}
)

// columnOf hashes a stored label with 32-bit FNV-1a. It is part of the format.
func columnOf(label string) int {
	hash := uint32(2166136261)
	for i := range len(label) {
		hash = (hash ^ uint32(label[i])) * 16777619
	}
	return int(hash % labelColumns)
}

const attributeTables = `
CREATE TABLE graphver_graph (format BIGINT NOT NULL, fence BIGINT NOT NULL, last_vid BIGINT NOT NULL, last_eid BIGINT NOT NULL);
CREATE TABLE graphver_marks (name {text} PRIMARY KEY, value {text} NOT NULL);
CREATE TABLE graphver_columns (k {id} PRIMARY KEY);
CREATE TABLE graphver_vertices (vid {id} PRIMARY KEY, id {text} NOT NULL, label {text} NOT NULL, properties {json} NOT NULL);
CREATE TABLE graphver_edges (eid {id} PRIMARY KEY, key {text} NOT NULL, copy {text} NOT NULL, source BIGINT NOT NULL, target BIGINT NOT NULL,
	label {text} NOT NULL, created INTEGER, expired INTEGER, properties {json} NOT NULL);
`

func (d *Dialect) schema() string {
	var b strings.Builder
	b.WriteString(attributeTables)
	for _, s := range sides {
		fmt.Fprintf(&b, "CREATE TABLE %s (vid BIGINT NOT NULL, spill INTEGER NOT NULL", s.table)
		for k := range labelColumns {
			fmt.Fprintf(&b, ", label%[1]d {text}, eid%[1]d BIGINT, other%[1]d BIGINT", k)
		}
		fmt.Fprintf(&b, ", PRIMARY KEY (vid, spill))%s;\n", d.Clustered)
		fmt.Fprintf(&b, "CREATE TABLE %s (vid BIGINT NOT NULL, list INTEGER NOT NULL, eid BIGINT NOT NULL, other BIGINT NOT NULL, PRIMARY KEY (vid, list, eid))%s;\n",
			s.lists, d.Clustered)
	}
	for k := range labelColumns {
		fmt.Fprintf(&b, "INSERT INTO graphver_columns VALUES (%d);\n", k)
	}
	fmt.Fprintf(&b, "INSERT INTO graphver_graph VALUES (%d, 0, 0, 0);\n%s", format, d.NameIndexes)
	return strings.NewReplacer("{id}", d.IDType, "{text}", d.TextType, "{json}", d.JSONType).Replace(b.String())
}

// hop is the joins that lead from a vertex to its edges on one side, with the
// expressions for what they find. A list may be empty, and then eid is null.
type hop struct{ joins, label, eid, other string }

// hop starts at the vertex number vid. A single label needs only its own column.
func (d *Dialect) hop(s side, vid string, labels []string) hop {
	field := func(name string) string {
		if len(labels) == 1 {
			return fmt.Sprint("a.", name, columnOf(labels[0]))
		}
		choice := "CASE c.k"
		for k := range labelColumns {
			choice += fmt.Sprintf(" WHEN %[1]d THEN a.%[2]s%[1]d", k, name)
		}
		return choice + " END"
	}
	joins, column := fmt.Sprintf(" %s %s a ON a.vid = %s", d.Join, s.table, vid), "c.k"
	if len(labels) == 1 {
		column = fmt.Sprint(columnOf(labels[0]))
	} else {
		joins += fmt.Sprintf(" %s graphver_columns c ON %s IS NOT NULL", d.Join, field("label"))
	}
	joins += fmt.Sprintf(" LEFT JOIN %s l ON l.vid = a.vid AND l.list = a.spill * %d + %s", s.lists, labelColumns, column)
	return hop{joins, field("label"), "coalesce(l.eid, " + field("eid") + ")", "coalesce(l.other, " + field("other") + ")"}
}
