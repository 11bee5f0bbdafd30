package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
)

// layout is a header made ready for reading rows.
type layout struct {
	table   *Table
	rule    *rule
	columns []column
	// width is the number of cells up to the last one that has a name.
	width int

	id, from, to key
	labels       []int
	fixedLabel   string
	op           int // the column, or -1
	fixedOp      Op
	fields       []field // by ascending key
	unnamed      []int
	// suspects are properties whose names suggest that they hold operations.
	suspects []int

	marked bool
	native bool // the format has types of its own
	ragged bool // the format leaves out a row's last empty cells
	// opIsOptional lets a row with an empty operation add or update.
	opIsOptional bool
	// quotedEmptyIsText makes "" an empty text, as neo4j-admin has it.
	quotedEmptyIsText bool
	// tightCommas is set if commas split the cells, with no space after them in the header.
	tightCommas bool
	numbers     numberStyle
	// rows counts the rows read, and nullLike is the first line that has \N as text.
	rows, nullLike int

	// These are reused from row to row.
	current    Row
	properties []graph.Property
	scratch    []byte
}

// key is where an id comes from: one or more columns, within an id space.
type key struct {
	columns []int
	space   string
}

// field is a column that holds a property.
type field struct {
	column int
	isKey  bool
}

// newLayout settles each column's role. kindByName is what the name of the file
// suggests, for a header that does not say.
func newLayout(file string, h *header, r *rule, kindByName string) (*layout, error) {
	if h.lacks != "" {
		return nil, fmt.Errorf("there is no column %q, which the mapping names", h.lacks)
	}
	kind, err := h.kind(r, kindByName)
	if err != nil {
		return nil, err
	}
	l := &layout{
		table: &Table{File: file, Edges: kind == edgeKind}, rule: r, columns: h.columns,
		op: -1, marked: h.marked, numbers: numberStyle{decimal: r.Decimal},
	}
	if err := l.assignRoles(kind); err != nil {
		return nil, err
	}
	if err := l.assignFields(); err != nil {
		return nil, err
	}
	return l, l.assignEdgeKey()
}

func (h *header) kind(r *rule, kindByName string) (string, error) {
	says := func(kind string) bool {
		return slices.ContainsFunc(h.columns, func(c column) bool { return c.role == roleID && c.kind == kind })
	}
	switch {
	case r.Kind != "":
		return r.Kind, nil
	case h.hasEnds(), says(edgeKind) && !says(nodeKind) && !says(""):
		return edgeKind, nil
	}
	for _, c := range h.columns {
		if (c.role == roleFrom || c.role == roleTo) && c.rank >= rankUsual && (!says(nodeKind) || c.rank > rankUsual) {
			return "", fmt.Errorf("column %s is one end of an edge, but no column is the other; if it is a property of nodes, give it a type (%s:String) or use --mapping",
				Quote(c.written), strings.Trim(c.name, "~"))
		}
	}
	// A table that only removes or updates edges needs no more than their ids.
	if kindByName == edgeKind && says("") && (!h.marked || h.has(roleOp) || r.Op != "") && r.ID == nil {
		return edgeKind, nil
	}
	return nodeKind, nil
}

func (l *layout) assignRoles(kind string) error {
	for i := range l.columns {
		c := &l.columns[i]
		if c.role <= roleOp && c.rank < rankMarked && c.kind != "" && c.kind != kind || c.role != roleID && c.role <= roleTo && kind == nodeKind {
			c.role = roleProperty
		}
		if c.role != roleUnnamed {
			l.width = i + 1
		}
		l.quotedEmptyIsText = l.quotedEmptyIsText || c.neo4j
		l.fixedLabel = cmp.Or(c.label, l.fixedLabel)
	}
	var won [roleOp + 1][]int
	for r := roleID; r <= roleOp; r++ {
		var err error
		if won[r], err = l.strongest(r); err != nil {
			return err
		}
	}
	l.id = l.newKey(won[roleID], l.rule.ID, l.rule.Space)
	l.from, l.to = l.newKey(won[roleFrom], l.rule.From, l.rule.FromSpace), l.newKey(won[roleTo], l.rule.To, l.rule.ToSpace)
	if l.table.Edges {
		l.from.space, l.to.space = cmp.Or(l.from.space, l.rule.Space), cmp.Or(l.to.space, l.rule.Space)
	}
	l.labels, l.fixedLabel = won[roleLabel], cmp.Or(l.rule.Label, l.fixedLabel)
	l.fixedOp, _ = parseOp(l.rule.Op)
	if len(won[roleOp]) > 0 {
		l.op = won[roleOp][0]
	}
	if len(l.id.columns) == 0 && !l.table.Edges {
		return errors.New("a table of nodes needs an id column")
	}
	if len(l.id.columns) == 0 && (len(l.from.columns) == 0 || len(l.to.columns) == 0) {
		return errors.New("a table of edges needs from and to columns, or an id column")
	}
	return nil
}

// strongest returns the columns with the best claim to a role, and makes the
// other claimants properties. Only neo4j-admin and the mapping may name several.
func (l *layout) strongest(r role) ([]int, error) {
	var best rank
	for _, c := range l.columns {
		if c.role == r {
			best = max(best, c.rank)
		}
	}
	var won []int
	for i := range l.columns {
		switch c := &l.columns[i]; {
		case c.role != r:
		case c.rank < best:
			c.role = roleProperty
		case len(won) > 0 && !c.neo4j && best != rankMapped:
			return nil, fmt.Errorf("columns %s and %s mean the same; rename one, or choose with --mapping", Quote(l.columns[won[0]].written), Quote(c.written))
		default:
			won = append(won, i)
		}
	}
	return won, nil
}

// newKey puts a key's columns in the mapping's order, if it gave them.
func (l *layout) newKey(columns []int, mapped []string, space string) key {
	position := func(i int) int { return slices.IndexFunc(mapped, l.columns[i].isNamed) }
	slices.SortStableFunc(columns, func(a, b int) int { return position(a) - position(b) })
	for _, i := range columns {
		space = cmp.Or(space, l.columns[i].space)
		// The parts of a composite id would otherwise be lost as properties.
		l.columns[i].stored = l.columns[i].stored || len(columns) > 1 && l.columns[i].role == roleID && l.columns[i].name != ""
	}
	return key{columns, space}
}

func (l *layout) assignFields() error {
	for i, c := range l.columns {
		switch {
		case c.role == roleUnnamed:
			l.unnamed = append(l.unnamed, i)
		case c.role == roleIgnored:
		case c.err != nil:
			return c.err
		case c.role == roleProperty || c.stored:
			l.fields = append(l.fields, field{column: i})
			if l.op < 0 && l.rule.Op == "" && c.suggestsOperation() {
				l.suspects = append(l.suspects, i)
			}
		}
	}
	slices.SortStableFunc(l.fields, func(a, b field) int { return strings.Compare(l.columns[a.column].name, l.columns[b.column].name) })
	for i, f := range l.fields {
		c := &l.columns[f.column]
		if i > 0 && c.name == l.columns[l.fields[i-1].column].name {
			return fmt.Errorf("two columns are named %s", Quote(c.name))
		}
		if !c.absent {
			l.table.Columns = append(l.table.Columns, c.name)
		}
		if c.typ.set {
			l.table.Sets = append(l.table.Sets, c.name)
		}
	}
	return nil
}

func (c *column) suggestsOperation() bool {
	var buffer [48]byte
	names := []string{"action", "change", "changetype", "changekind", "optype", "operationtype", "diff", "delta"}
	return c.typ.name == "" && c.written == c.name && slices.Contains(names, string(fold(&buffer, c.name)))
}

func (l *layout) assignEdgeKey() error {
	if !l.table.Edges || l.rule.Key == nil {
		return nil
	}
	if len(l.from.columns) == 0 || len(l.to.columns) == 0 {
		return errors.New("with an edge key, a table of edges needs from and to columns")
	}
	l.id = key{}
	for _, name := range l.rule.Key {
		i := slices.IndexFunc(l.fields, func(f field) bool { return l.columns[f.column].isNamed(name) })
		if i < 0 {
			return fmt.Errorf("there is no column %q for the edge key; correct --edge-key, or give each file its own key with --mapping", name)
		}
		l.fields[i].isKey = true
		l.table.Key = append(l.table.Key, l.columns[l.fields[i].column].name)
	}
	return nil
}
