package gremlindb

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphson"
)

var errNotUTF8 = errors.New("text that is not UTF-8 cannot be stored in a Gremlin database")

func checkText(properties graph.Properties, names ...string) error {
	if slices.ContainsFunc(names, func(s string) bool { return !utf8.ValidString(s) }) {
		return errNotUTF8
	}
	for _, value := range properties.All() {
		if !isUTF8(value) {
			return errNotUTF8
		}
	}
	return nil
}

func isUTF8(v graph.Value) bool {
	for item := range v.Items() {
		if !isUTF8(item) {
			return false
		}
	}
	return utf8.ValidString(v.Text())
}

// A server spends far more on a step than on a literal. So elements with one
// label and the same keys form a table: a list of rows, and one chain of steps.
type table struct {
	label string
	keys  []string   // of the last columns; those before them are ids
	rows  [][]string // literals
}

type tables struct {
	list    []*table
	byShape map[string]*table
}

func (ts *tables) add(label string, keys, row []string) {
	shape := label + quoteAll(keys, verbatim)
	t := ts.byShape[shape]
	if t == nil {
		if ts.byShape == nil {
			ts.byShape = map[string]*table{}
		}
		t = &table{label: label, keys: keys}
		ts.byShape[shape], ts.list = t, append(ts.list, t)
	}
	t.rows = append(t.rows, row)
}

// column is a literal if all rows agree, or else a traversal to the row's cell.
type column struct {
	text   string
	varies bool
}

// open returns the start of a traversal that runs once for each row.
func (t *table) open() (start string, columns []column) {
	var varying []int
	for i, cell := range t.rows[0] {
		if !slices.ContainsFunc(t.rows, func(row []string) bool { return row[i] != cell }) {
			columns = append(columns, column{text: cell})
			continue
		}
		// range(local) would unwrap one item on some servers and not on others.
		columns = append(columns, column{"__.select('r').skip(local," + strconv.Itoa(len(varying)) + ").unfold()", true})
		varying = append(varying, i)
	}
	if len(varying) == 0 {
		return "__", columns
	}
	var list strings.Builder
	for _, row := range t.rows {
		separator := ",["
		for _, i := range varying {
			list.WriteString(separator)
			list.WriteString(row[i])
			separator = ","
		}
		list.WriteByte(']')
	}
	return "__.constant([" + list.String()[1:] + "]).unfold().as('r')", columns
}

// appendProperties appends the stored keys and the literals of properties.
func (n *namer) appendProperties(keys, row []string, properties graph.Properties) (_, _ []string) {
	for name, value := range properties.All() {
		key, stored := n.storeProperty(name, value)
		keys, row = append(keys, key), append(row, literal(stored))
	}
	return keys, row
}

func (n *namer) storeProperty(name string, value graph.Value) (key string, stored graph.Value) {
	stored = n.store(value)
	return n.key(name, javaClasses[stored.Kind()]), stored
}

func (n *namer) addVertices(vertices []graphclient.Vertex) (branches []string) {
	var ts tables
	for _, v := range vertices {
		keys, row := n.appendProperties([]string{labelKey}, []string{quote(n.vertexID(v.ID)), quote(n.storeText(v.Label))}, v.Properties)
		ts.add(quote(n.vertexLabel(v.Label)), keys, row)
	}
	for _, t := range ts.list {
		start, columns := t.open()
		steps := []string{start, ".addV(", t.label, ").property(T.id,", columns[0].text, ")"}
		for i, key := range t.keys {
			steps = append(steps, set(key, columns[1+i].text))
		}
		branches = append(branches, strings.Join(steps, ""))
	}
	return branches
}

// updateVertex replaces the properties of a vertex that has those in old.
func (n *namer) updateVertex(v graphclient.Vertex, old graphson.Value) string {
	keys, row := n.appendProperties(nil, nil, v.Properties)
	var stale []string
	for key := range old.Pairs() {
		if key.Text != labelKey && !slices.Contains(keys, key.Text) {
			stale = append(stale, key.Text)
		}
	}
	steps := []string{"__.V(", quote(n.vertexID(v.ID)), ")"}
	if len(stale) > 0 {
		steps = append(steps, ".sideEffect(__.properties(", quoteAll(stale, verbatim), ").drop())")
	}
	for i, key := range keys {
		steps = append(steps, set(key, row[i]))
	}
	return strings.Join(steps, "")
}

func (n *namer) addEdges(edges []graphclient.Edge) (branches []string) {
	var ts tables
	for _, e := range edges {
		keys := []string{keyKey}
		row := []string{n.endCell(e.From), n.endCell(e.To), quote(n.edgeID(e.EdgeID)), quote(n.storeText(e.Key))}
		if e.Expired != 0 {
			keys = append(keys, n.stampKey(graphclient.CreatedKey), n.stampKey(graphclient.ExpiredKey))
			row = append(row, strconv.Itoa(int(e.Created)), strconv.Itoa(int(e.Expired)))
		}
		keys, row = n.appendProperties(keys, row, e.Properties)
		ts.add(quote(n.edgeLabel(e.Label)), keys, row)
	}
	for _, t := range ts.list {
		start, columns := t.open()
		steps := []string{start, ".addE(", t.label, ").from(", n.end(columns[0]), ").to(", n.end(columns[1]), ").property(", n.edgeIDToken(), ",", columns[2].text, ")"}
		for i, key := range t.keys {
			steps = append(steps, ".property(", quote(key), ",", columns[3+i].text, ")")
		}
		branches = append(branches, strings.Join(steps, ""))
	}
	return branches
}

// Before TinkerPop 3.8, only mergeV() finds a vertex by an id that is data.
const (
	mergeOpen  = "[(T.id):"
	mergeClose = "]"
	mergeSteps = ".limit(1).mergeV().option(Merge.onCreate,__.fail('a vertex was dropped while its edge was being written'))"
)

func (d *dialect) endCell(id string) string {
	if d.modern {
		return quote(d.vertexID(id))
	}
	return mergeOpen + quote(d.vertexID(id)) + mergeClose
}

// end returns the traversal that from() or to() takes for a column of endCells.
func (d *dialect) end(c column) string {
	switch {
	case !c.varies:
		return "__.V(" + strings.TrimSuffix(strings.TrimPrefix(c.text, mergeOpen), mergeClose) + ")"
	case d.modern:
		return c.text
	default:
		return c.text + mergeSteps
	}
}
