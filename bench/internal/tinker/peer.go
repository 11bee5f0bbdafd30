package tinker

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/workload"
)

// One script with a variable is compiled once, which is what TinkerPop's docs advise.
//
//go:embed write.groovy
var writeScript string

// Write applies a batch to a plain graph, with so many rows a request, and returns
// the seconds that the requests took.
func (c *Conn) Write(v workload.Version, rowsPerRequest int) (float64, error) {
	people, edges, err := v.Rows()
	if err != nil {
		return 0, err
	}
	var rows []string
	for _, p := range people {
		rows = append(rows, fmt.Sprintf("node,%s,%s,%s,%s,%d,%g", p.Op, p.ID, p.Name, p.City, p.Age, p.Score))
	}
	for _, e := range edges {
		rows = append(rows, fmt.Sprintf("edge,%s,%s,%s,%g", e.Op, e.From, e.To, e.Weight))
	}
	start := time.Now()
	for chunk := range slices.Chunk(rows, rowsPerRequest) {
		if _, err := c.Eval(nil, writeScript, strconv.Itoa(v.Number)+"\n"+strings.Join(chunk, "\n")); err != nil {
			return 0, err
		}
	}
	return time.Since(start).Seconds(), nil
}

// Check compares a version that Write stored with the model.
func (c *Conn) Check(v workload.Version) error {
	at := stamps(v.Number).script
	sums, err := c.Eval(nil, "[g.V()"+at+".count(), g.E()"+at+".count(), g.V()"+at+".values('age').sum(), g.E()"+at+".values('weight').sum()]*.next()", "")
	if err != nil {
		return err
	}
	var t workload.Totals
	if _, err := fmt.Sscan(strings.Join(sums, " "), &t.Nodes, &t.Edges, &t.Ages, &t.Weights); err != nil {
		return err
	}
	return v.CheckTotals(t)
}

// steps is part of a traversal in both forms. Each bytecode step follows a comma.
type steps struct{ script, bytecode string }

func step(name string, args ...string) steps {
	s := steps{"." + name + "(", `,["` + name + `"`}
	for _, arg := range args {
		s = steps{s.script + "'" + arg + "'", s.bytecode + `,"` + arg + `"`}
	}
	return steps{s.script + ")", s.bytecode + "]"}
}

func chain(parts ...steps) (whole steps) {
	for _, part := range parts {
		whole = steps{whole.script + part.script, whole.bytecode + part.bytecode}
	}
	return whole
}

func stamps(version int) steps {
	has := func(key, test string) steps {
		return steps{
			fmt.Sprintf(".has('%s', %s(%d))", key, test, version),
			fmt.Sprintf(`,["has",%q,{"@type":"g:P","@value":{"predicate":%q,"value":{"@type":"g:Int32","@value":%d}}}]`, key, test, version),
		}
	}
	return chain(has("created", "lte"), has("expired", "gt"))
}

// Queries are the reads, as the steps after V(id).
type Queries map[workload.Read]steps

func queries(present, hop steps) Queries {
	return Queries{
		workload.Lookup:  chain(present, step("values", "name")),
		workload.OneHop:  chain(hop, step("id")),
		workload.TwoHops: chain(hop, hop, step("count")),
	}
}

// Plain reads a replica, which knows its versions.
func Plain() Queries { return queries(steps{}, step("out")) }

// Stamped reads the last version that Write stored.
func Stamped(version int) Queries {
	return queries(stamps(version), chain(step("outE"), stamps(version), step("inV")))
}

// Script returns a read as text, which starts from the variable named input.
func (q Queries) Script(read workload.Read) string { return "g.V(input)" + q[read].script }

// ByScript reads with a script and a variable.
func (c *Conn) ByScript(q Queries) measure.Reader {
	return func(dst []string, read workload.Read, id string) ([]string, error) {
		return c.Eval(dst, q.Script(read), id)
	}
}

// ByBytecode reads as a driver's traversal does.
func (c *Conn) ByBytecode(q Queries) measure.Reader {
	return func(dst []string, read workload.Read, id string) ([]string, error) {
		return c.Bytecode(dst, `[["V","`+id+`"]`+q[read].bytecode+"]")
	}
}
