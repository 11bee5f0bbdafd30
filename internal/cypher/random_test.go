package cypher_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/testkit/stores"
	"github.com/graphver/graphver/internal/view"
)

var histories = flag.Uint64("histories", 2, "how many random histories to query")

// drawing is one random query, whose rows depend on the graph alone.
type drawing struct {
	model.Random
	graph        model.Graph
	params       map[string]query.Value
	nodes, edges []string // variables
}

func (d *drawing) oneOf(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d *drawing) param(v graph.Value) string {
	name := fmt.Sprint("p", len(d.params))
	d.params[name] = query.Stored(v)
	return "$" + name
}

func quoted(name string) string { return "`" + name + "`" }

func (d *drawing) node() string {
	if len(d.nodes) > 0 && d.IntN(5) == 0 {
		return "(" + d.oneOf(d.nodes...) + ")"
	}
	d.nodes = append(d.nodes, fmt.Sprint("n", len(d.nodes)))
	return "(" + d.nodes[len(d.nodes)-1] + ")"
}

func (d *drawing) relationship(variable, length string) string {
	types := d.oneOf("", "", ":"+quoted(d.EdgeLabel())+"|"+quoted(d.EdgeLabel()))
	return fmt.Sprintf(d.oneOf("-[%s]->", "<-[%s]-", "-[%s]-"), variable+types+length)
}

func (d *drawing) pattern() string {
	text := d.node()
	for range d.IntN(3) {
		if d.IntN(4) == 0 {
			text += d.relationship("", d.oneOf("*0..1", "*..2", "*2"))
		} else {
			d.edges = append(d.edges, fmt.Sprint("r", len(d.edges)))
			text += d.relationship(d.edges[len(d.edges)-1], "")
		}
		text += d.node()
	}
	return text
}

// present draws a node of the graph with one of its properties, so that conditions often hold.
func (d *drawing) present() (node graph.Node, key string, value graph.Value) {
	ids := slices.Sorted(maps.Keys(d.graph.Nodes))
	node, key = d.graph.Nodes[d.oneOf(ids...)], d.Key()
	for own := range node.Properties.All() {
		key = own
	}
	return node, key, cmp.Or(node.Properties.Get(key), d.Value())
}

func (d *drawing) condition() string {
	node, key, value := d.present()
	subject, id := d.oneOf(d.nodes...), d.NodeID
	if len(d.edges) > 0 && d.IntN(4) == 0 {
		subject, id = d.oneOf(d.edges...), d.EdgeID
	}
	property := subject + "." + quoted(key)
	switch d.IntN(12) {
	case 0:
		return d.oneOf("NOT ", "") + "(" + d.condition() + d.oneOf(" OR ", " AND ", " XOR ") + d.condition() + ")"
	case 1, 2:
		return "id(" + subject + ") IN " + d.param(graph.List(graph.Text(id()), graph.Text(id()), graph.Text(id())))
	case 3, 4:
		return d.oneOf(d.nodes...) + ":" + quoted(d.oneOf(node.Label, node.Label, "admin"))
	case 5:
		return d.oneOf("NOT ", "") + "(" + d.oneOf(d.nodes...) + ")" + d.relationship("", "") + "()"
	case 6:
		return property + d.oneOf(" STARTS WITH ", " ENDS WITH ", " CONTAINS ") + d.oneOf("''", "'7'", "'x'", "'%'", "'😀'")
	case 7:
		return property + " = " + d.oneOf(d.nodes...) + "." + quoted(key)
	case 8, 9:
		return property + " IN " + d.param(graph.List(d.Value(), value, d.Value()))
	default:
		return property + d.oneOf(" = ", " <> ", " < ", " <= ", " > ", " >= ") + d.param([]graph.Value{value, value, d.Value()}[d.IntN(3)])
	}
}

func (d *drawing) ending() string {
	node, variables := d.oneOf(d.nodes...), strings.Join(append(d.nodes, d.edges...), ", ")
	return d.oneOf(
		"RETURN *", "RETURN count(*)", "RETURN DISTINCT labels("+node+")", "RETURN "+node+", count(*)",
		"RETURN "+variables+" ORDER BY "+variables+" DESC SKIP 1 LIMIT 3",
		"OPTIONAL MATCH ("+node+")"+d.relationship("", "")+"(far) RETURN "+node+", count(far)",
		"WITH DISTINCT "+node+" RETURN id("+node+"), COUNT { ("+node+")--() }",
		"WITH DISTINCT "+node+" MATCH p = "+d.oneOf("shortestPath", "allShortestPaths")+"(("+node+")"+d.relationship("", "*")+"(far:person)) RETURN p",
	)
}

// The reference reads the model, and has its conditions behind a WITH. So it
// scans from the left, with no index, no database and no choice of a start.
func TestStoresAgreeOnRandomQueries(t *testing.T) {
	var runs, answered int
	for seed := range *histories {
		r := model.NewRandom(seed)
		history := r.History(3)
		holders := append(stores.EveryLayout(t, history), stores.Engine(t, history))
		for range 200 {
			version := r.IntN(len(history))
			d := &drawing{Random: r, graph: history[version], params: map[string]query.Value{}}
			match := "MATCH " + d.pattern()
			if len(d.nodes) < 3 && r.IntN(3) == 0 {
				match += d.oneOf(", ", " MATCH ") + d.pattern()
			}
			rest := " WHERE " + d.condition() + d.oneOf("", "", " AND "+d.condition()) + " " + d.ending()
			answer := func(text string, g view.Graph) string {
				plan, err := cypher.Compile(text, query.Limits{})
				must(t, err)
				rows, err := rowsOf(t.Context(), g, plan, query.Options{Params: d.params}, strings.Contains(text, "ORDER BY"))
				must(t, err)
				return rows
			}
			want := answer(match+" WITH *"+rest, history[version].View())
			for _, store := range holders {
				store.Read(version, func(g view.Graph) {
					if got := answer(match+rest, g); got != want {
						t.Fatalf("seed %d, version %d, %s: %s\nwant %.900s\ngot  %.900s", seed, version, store.Name, match+rest, want, got)
					}
				})
				if runs++; want != "" && want != "0" {
					answered++
				}
			}
		}
	}
	if t.Logf("%d runs, %d with rows", runs, answered); answered < runs/5 {
		t.Error("too few runs have rows")
	}
}
