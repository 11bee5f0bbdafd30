package sqlstore

import (
	"fmt"
	"strings"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

const (
	one          = "CAST(1 AS BIGINT)"
	vertexFields = "v.vid AS x, v.id, v.label, v.properties"
	edgeFields   = "e.eid AS x, e.key, e.copy, e.source, e.target, e.label, e.created, e.expired, e.properties"
)

func (c *chain) start(step traversal.Step) flow {
	out := flow{shape: traversal.Vertices, detailed: true, joins: 2}
	fields, from, on := vertexFields, "graphver_vertices v", "v.id = n.column1"
	if step.Kind == traversal.E {
		out.shape = traversal.Edges
		fields, from, on = edgeFields, "graphver_edges e", "e.key = n.column1 AND e.copy = n.column2"
	}
	var rows []string
	for _, name := range step.Names {
		if step.Kind == traversal.V {
			rows = append(rows, "("+c.bindText(name)+")")
		} else if id, ok := graphclient.ParseEdgeID(name); ok {
			rows = append(rows, "("+c.bindText(id.Key)+", "+c.bindText(id.Copy)+")")
		}
	}
	switch {
	case len(rows) > 0:
		from = fmt.Sprintf("(VALUES %s) n %s %s ON %s", strings.Join(rows, ", "), c.Join, from, on)
	case len(step.Names) > 0:
		from += " WHERE FALSE"
	}
	return c.define(out, fmt.Sprintf("SELECT %s, %s AS bulk FROM %s", fields, one, from))
}

func (c *chain) steps(f flow, steps []traversal.Step) flow {
	for _, step := range steps {
		f = c.step(f, step)
	}
	return f
}

func (c *chain) step(f flow, step traversal.Step) flow {
	if c.refused {
		return f
	}
	if f.joins > maxJoins {
		f = c.merge(f)
	}
	switch step.Kind {
	case traversal.Out, traversal.OutE:
		return c.walk(f, outgoing, step)
	case traversal.In, traversal.InE:
		return c.walk(f, incoming, step)
	case traversal.Both, traversal.BothE:
		f = c.mergeIfWorthIt(f)
		return c.union(c.walk(f, outgoing, step), c.walk(f, incoming, step))
	case traversal.OutV:
		return c.project(f, traversal.Vertices, f.at("source"))
	case traversal.InV:
		return c.project(f, traversal.Vertices, f.at("target"))
	case traversal.Is:
		return c.filter(f, c.test(*step.Test, c.jsonOperand(fmt.Sprintf(c.ParseJSON, f.at("x")))))
	case traversal.Where, traversal.Not:
		return c.where(f, step)
	case traversal.Union:
		f = c.mergeIfWorthIt(f)
		ends := make([]flow, len(step.Branches))
		for i, branch := range step.Branches {
			ends[i] = c.steps(f, branch)
		}
		return c.union(ends...)
	case traversal.Repeat:
		return c.repeat(f, step)
	case traversal.Dedup:
		f = bare(f)
		return c.define(merged(f, false), fmt.Sprintf("SELECT DISTINCT %s, %s AS bulk FROM %s", f.list(), one, f.table))
	case traversal.Limit:
		return c.limit(f, step.N)
	case traversal.Count:
		out := flow{shape: traversal.Scalars, selects: f.selects}
		return c.define(out, fmt.Sprintf("SELECT CAST(coalesce(sum(bulk), 0) AS TEXT) AS x, %s AS bulk FROM %s", one, f.table))
	default:
		return c.content(c.detailed(f), step)
	}
}

// content translates the steps that read an element's id, label or properties.
func (c *chain) content(f flow, step traversal.Step) flow {
	id := f.at("id")
	if f.shape == traversal.Edges {
		id = "(" + f.at("key") + " || '@' || " + f.at("copy") + ")"
	}
	switch step.Kind {
	case traversal.HasID:
		return c.filter(f, c.test(*step.Test, operand{text: id}))
	case traversal.HasLabel:
		return c.filter(f, c.test(*step.Test, operand{text: f.at("label")}))
	case traversal.ID:
		return c.project(f, traversal.Scalars, fmt.Sprintf(c.Quote, id))
	case traversal.Label:
		return c.project(f, traversal.Scalars, fmt.Sprintf(c.Quote, f.at("label")))
	case traversal.Has:
		value, present := c.property(f, step.Key)
		if step.Test != nil {
			present += " AND " + c.test(*step.Test, value)
		}
		return c.filter(f, present)
	case traversal.Values:
		var each []flow
		for _, key := range distinct(step.Names) {
			value, present := c.property(f, key)
			each = append(each, c.define(scalars(f), fmt.Sprintf("SELECT %s AS x, bulk FROM %s WHERE %s", value.json, f.table, present)))
		}
		return c.union(each...)
	default:
		c.refused = true
		return f
	}
}

func scalars(f flow) flow {
	f.shape, f.detailed = traversal.Scalars, false
	return f
}

// bare leaves a vertex's attributes behind.
func bare(f flow) flow {
	f.detailed = f.shape == traversal.Edges
	return f
}

func merged(f flow, bulked bool) flow {
	f.fanOut, f.joins, f.bulked = 0, 1, bulked
	return f
}

func (c *chain) detailed(f flow) flow {
	if f.detailed {
		return f
	}
	out := f
	out.detailed, out.joins = true, f.joins+1
	return c.define(out, fmt.Sprintf("SELECT %s, bulk FROM %s %s graphver_vertices v ON v.vid = %s", vertexFields, f.table, c.Join, f.at("x")))
}

func (c *chain) filter(f flow, condition string) flow {
	return c.define(f, "SELECT * FROM "+f.table+" WHERE "+condition)
}

func (c *chain) project(f flow, shape traversal.Shape, x string) flow {
	out := f
	out.shape, out.detailed = shape, false
	return c.define(out, "SELECT "+x+" AS x, bulk FROM "+f.table)
}

// merge makes one row of equal traversers, so that a walk costs what it reaches
// and not the number of its paths.
func (c *chain) merge(f flow) flow {
	f = bare(f)
	return c.define(merged(f, true), fmt.Sprintf("SELECT %s, %s AS bulk FROM %s GROUP BY %s", f.list(), c.summedBulk(), f.table, strings.Join(f.columns(), ", ")))
}

// summedBulk stops at the ceiling, since the number of long walks overflows.
func (c *chain) summedBulk() string {
	if c.ceiling == 0 {
		return "CAST(sum(bulk) AS BIGINT)"
	}
	return fmt.Sprintf("CAST(CASE WHEN sum(bulk) > %[1]s THEN %[1]s ELSE sum(bulk) END AS BIGINT)", c.bindInt(c.ceiling))
}

func (c *chain) mergeIfWorthIt(f flow) flow {
	if f.fanOut < 2 || c.streams && f.fanOut < 6 {
		return f
	}
	return c.merge(f)
}

func (c *chain) walk(f flow, s side, step traversal.Step) flow {
	f = c.mergeIfWorthIt(f)
	labels := distinct(step.Names)
	h := c.hop(s, f.at("x"), escapeAll(labels))
	conditions := []string{h.eid + " IS NOT NULL"}
	if len(labels) > 0 {
		for i, label := range labels {
			labels[i] = c.bindText(label)
		}
		conditions = append(conditions, h.label+" IN ("+strings.Join(labels, ", ")+")")
	}
	out := f
	out.shape, out.fanOut, out.joins = traversal.After(f.shape, []traversal.Step{step}), f.fanOut+1, f.joins+4
	fields := h.other + " AS x"
	if out = bare(out); out.shape == traversal.Edges {
		fields, h.joins = edgeFields, h.joins+" "+c.Join+" graphver_edges e ON e.eid = "+h.eid
	}
	return c.define(out, fmt.Sprintf("SELECT %s, bulk FROM %s%s WHERE %s", fields, f.table, h.joins, strings.Join(conditions, " AND ")))
}

func (c *chain) union(ends ...flow) flow {
	if len(ends) == 1 {
		return ends[0]
	}
	out := flow{shape: ends[0].shape}
	selects := make([]string, len(ends))
	for i, end := range ends {
		selects[i] = "SELECT " + bare(end).list() + ", bulk FROM " + end.table
		out.bulked, out.selects = out.bulked || end.bulked, out.selects+end.selects
		out.fanOut, out.joins = max(out.fanOut, end.fanOut), max(out.joins, end.joins)
	}
	const maxUnited = 100
	c.refused = c.refused || len(ends) > maxUnited
	return c.define(bare(out), strings.Join(selects, " UNION ALL "))
}

// where runs each branch for one traverser at a time, until its first result.
func (c *chain) where(f flow, step traversal.Step) flow {
	wasStreaming, ceiling := c.streams, c.ceiling
	c.streams, c.ceiling = true, 1
	tests := make([]string, len(step.Branches))
	for i, branch := range step.Branches {
		inner := c.nested()
		first := inner.define(flow{shape: f.shape, detailed: f.detailed}, "SELECT "+f.list()+", "+one+" AS bulk")
		end := inner.steps(first, branch)
		tests[i] = "EXISTS (" + inner.with("SELECT 1 FROM "+end.table) + ")"
		f.selects += end.selects
	}
	c.streams, c.ceiling = wasStreaming, ceiling
	if step.Kind == traversal.Not {
		return c.filter(f, "NOT "+tests[0])
	}
	return c.filter(f, strings.Join(tests, " OR "))
}

// repeat recurses over rounds, not over paths: each row is one round's traversers,
// merged and packed into a JSON object, since a recursive term cannot group.
func (c *chain) repeat(f flow, step traversal.Step) flow {
	pack := func(f flow) string {
		return fmt.Sprintf("SELECT %s FROM (SELECT x, %s AS bulk FROM %s GROUP BY x) merged", c.Pack, c.summedBulk(), f.table)
	}
	rounds, times := c.newTable(), c.bindInt(step.N)
	unpacked := "SELECT CAST(p.key AS BIGINT) AS x, CAST(p.value AS BIGINT) AS bulk FROM "
	pairs := fmt.Sprintf(c.Unpack, rounds+".traversers") + " p"
	out := flow{shape: traversal.Vertices, bulked: true, joins: 2}

	inner := c.nested()
	end := inner.steps(inner.define(out, unpacked+pairs), step.Branches[0])
	c.recursive, out.selects = true, f.selects+end.selects
	c.definitions = append(c.definitions, fmt.Sprintf(
		"%[1]s(round, traversers) AS (SELECT CAST(0 AS BIGINT), (%[2]s) UNION ALL SELECT round + 1, (%[3]s) FROM %[1]s WHERE round < %[4]s AND traversers IS NOT NULL)",
		rounds, pack(f), inner.with(pack(end)), times))
	wanted := "round = " + times
	if step.Emit {
		wanted = "round > 0"
	}
	return c.define(out, unpacked+rounds+" CROSS JOIN "+pairs+" WHERE "+wanted)
}

func (c *chain) limit(f flow, n int64) flow {
	limit := c.bindInt(n)
	f = c.define(f, "SELECT * FROM "+f.table+" LIMIT "+limit)
	if !f.bulked {
		return f
	}
	return c.define(f, fmt.Sprintf("SELECT %[1]s, CAST(CASE WHEN reached > %[3]s THEN bulk - (reached - %[3]s) ELSE bulk END AS BIGINT) AS bulk"+
		" FROM (SELECT *, sum(bulk) OVER (ROWS UNBOUNDED PRECEDING) AS reached FROM %[2]s) %[2]s WHERE reached - bulk < %[3]s", f.list(), f.table, limit))
}
