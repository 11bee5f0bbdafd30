package sqlstore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

// Bounds on one statement, well within those of both databases.
const (
	maxParameters = 10_000
	// SQLite copies a table expression for each use, so unions multiply its work.
	maxSelects = 2000
	// SQLite joins at most 64 tables, and merges a chain into one join if it can.
	maxJoins = 40
)

// flow is a table of traversers. Each has the columns x and bulk: the number of a
// vertex or an edge, or a value as JSON text, and how many traversers it stands for.
type flow struct {
	table string
	shape traversal.Shape
	// detailed says that the element's attributes are there too, as an edge's always are.
	detailed bool
	// bulked says that a bulk may be above 1.
	bulked bool
	// fanOut counts the steps since equal traversers were last merged that can multiply them.
	fanOut         int
	joins, selects int
}

func (f flow) columns() []string {
	switch {
	case f.shape == traversal.Edges:
		return []string{"x", "key", "copy", "source", "target", "label", "created", "expired", "properties"}
	case f.detailed:
		return []string{"x", "id", "label", "properties"}
	default:
		return []string{"x"}
	}
}

func (f flow) at(column string) string { return f.table + "." + column }

// list names the columns, but not bulk.
func (f flow) list() string {
	columns := f.columns()
	for i, column := range columns {
		columns[i] = f.at(column) + " AS " + column
	}
	return strings.Join(columns, ", ")
}

// translator gathers one statement.
type translator struct {
	*Dialect
	args   []graph.Value
	tables int
	// streams says that a limit follows, which is reached sooner without merging.
	streams bool
	// ceiling, unless 0, is the most copies of a traverser that the steps to come can tell apart.
	ceiling int64
	// refused says that some step has no exact equal in SQL.
	refused bool
}

// chain is one WITH clause.
type chain struct {
	*translator
	definitions []string
	recursive   bool
	indent      string
}

func (t *translator) bind(template string, v graph.Value) string {
	i := slices.Index(t.args[:min(len(t.args), 64)], v)
	if i < 0 {
		i, t.args = len(t.args), append(t.args, v)
	}
	return fmt.Sprintf(template, fmt.Sprint("$", i+1))
}

func (t *translator) bindText(name string) string { return t.bind(t.TextParameter, text(name)) }

func (t *translator) bindInt(n int64) string { return t.bind(t.IntParameter, graph.Int(n)) }

func (t *translator) newTable() string {
	t.tables++
	return fmt.Sprint("t", t.tables)
}

// define adds a table expression, and returns out under its name.
func (c *chain) define(out flow, sql string) flow {
	out.table, out.selects = c.newTable(), out.selects+1
	c.definitions = append(c.definitions, out.table+" AS ("+sql+")")
	c.refused = c.refused || out.selects > maxSelects
	return out
}

func (c *chain) nested() *chain { return &chain{translator: c.translator, indent: c.indent + "  "} }

// with returns the chain as a query that ends with last.
func (c *chain) with(last string) string {
	start, line := "WITH", "\n"+c.indent
	if c.recursive {
		start = "WITH RECURSIVE"
	}
	return start + line + "  " + strings.Join(c.definitions, ","+line+"  ") + line + last
}

func (r *reader) Translate(steps []traversal.Step) graphclient.Statement {
	c := &chain{translator: &translator{Dialect: r.dialect}}
	f := c.start(steps[0])
	for i, step := range steps[1:] {
		c.streams, c.ceiling = streams(steps[1+i:]), ceiling(steps[1+i:])
		f = c.step(f, step)
	}
	var last string
	switch f.shape {
	case traversal.Vertices:
		f = c.detailed(f)
		last = "SELECT id, bulk FROM " + f.table
	case traversal.Edges:
		last = "SELECT " + endColumns + ", e.bulk FROM " + f.table + " e" + c.ends()
	default:
		last = "SELECT x, bulk FROM " + f.table
	}
	if c.refused || len(c.args) > maxParameters || r.neverWritten {
		return nil
	}
	return &statement{r.db, c.with(last), c.args, f.shape}
}

// streams reports whether a limit comes before any step that needs all its input.
func streams(steps []traversal.Step) bool {
	i := slices.IndexFunc(steps, func(s traversal.Step) bool {
		return s.Kind == traversal.Limit || s.Kind == traversal.Count || s.Kind == traversal.Repeat
	})
	return i >= 0 && steps[i].Kind == traversal.Limit
}

func ceiling(steps []traversal.Step) int64 {
	for _, step := range steps {
		switch step.Kind {
		case traversal.Dedup:
			return 1
		case traversal.Limit:
			return step.N
		case traversal.Count:
			return 0
		}
	}
	return 0
}

type statement struct {
	db    Database
	sql   string
	args  []graph.Value
	shape traversal.Shape
}

func (s *statement) Explain() string {
	explained := s.sql
	for i, arg := range s.args {
		explained += fmt.Sprintf("\n-- $%d = %s", i+1, arg.AppendJSON(nil))
	}
	return explained
}

func (s *statement) Run(ctx context.Context, yield func(graphclient.Result) bool) error {
	var d decoder
	err := s.db.Use(ctx, Snapshot, func(c Conn) error {
		return c.Query(s.sql, s.args, func(row Row) bool {
			var result graphclient.Result
			switch s.shape {
			case traversal.Vertices:
				result.VertexID, result.Bulk = unescape(row.Text(0)), row.Int(1)
			case traversal.Edges:
				result.Edge, result.Bulk = d.edge(row), row.Int(8)
			default:
				d.err, result.Bulk = result.Value.UnmarshalJSON(plainJSON(row.Text(0))), row.Int(1)
			}
			return d.err == nil && yield(result)
		})
	})
	return errors.Join(err, d.err)
}
