package gremlindb

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/traversal"
)

// flow is what a traversal carries. It is finer than traversal.Shape, because
// escaped names are not stored as values are.
type flow uint8

const (
	vertexFlow flow = iota + 1
	edgeFlow
	valueFlow
	vertexIDFlow
	edgeLabelFlow
)

// statement keeps the steps, since their stored names may not be known yet.
type statement struct {
	reader *reader
	steps  []traversal.Step
	out    flow
}

func (r *reader) Translate(steps []traversal.Step) graphclient.Statement {
	t := translator{namer: r.namer()}
	script, out := t.statement(steps)
	if t.declined || len(script) > requestBytes {
		return nil
	}
	return &statement{r, steps, out}
}

func (s *statement) script(n *namer) string {
	script, _ := (&translator{namer: n}).statement(s.steps)
	return script
}

func (s *statement) Explain() string { return s.script(s.reader.namer()) }

// Run tries again only until it has yielded, since results have no identity.
func (s *statement) Run(ctx context.Context, yield func(graphclient.Result) bool) error {
	begun := false
	take := func(row graphson.Value) (bool, error) {
		begun = true
		result, err := s.read(row)
		return err == nil && yield(result), err
	}
	err := s.reader.stream(ctx, s.script, false, func() (func(graphson.Value) (bool, error), bool) { return take, !begun })
	if err != nil {
		return fmt.Errorf("run the traversal: %w", err)
	}
	return nil
}

func (s *statement) read(row graphson.Value) (result graphclient.Result, err error) {
	d := &s.reader.dialect
	result.Bulk = 1
	switch s.out {
	case vertexFlow:
		result.VertexID = d.readVertexID(row.Text)
	case edgeFlow:
		result.Edge, err = d.readEdge(row)
	case vertexIDFlow:
		result.Value = graph.Text(d.readVertexID(row.Text))
	case edgeLabelFlow:
		result.Value = graph.Text(unescapeName(labelEscape, row.Text))
	default:
		result.Value, err = readValue(row)
	}
	return result, err
}

// translator writes steps as Gremlin, and notes if the server's answer could
// differ from what they mean.
type translator struct {
	*namer
	declined bool
}

const nothing = ".not(__.identity())"

func (t *translator) decline() string {
	t.declined = true
	return ""
}

func (t *translator) statement(steps []traversal.Step) (string, flow) {
	if len(steps) == 0 || steps[0].Kind != traversal.V && steps[0].Kind != traversal.E {
		return t.decline(), 0
	}
	start, out := t.start(steps[0])
	rest, out := t.chain(out, steps[1:])
	switch out {
	case vertexFlow:
		rest += ".id()"
	case edgeFlow:
		rest += t.edgeProjection()
	default:
	}
	return "g." + start + rest, out
}

func (t *translator) start(step traversal.Step) (string, flow) {
	repeats := len(distinct(step.Names)) < len(step.Names)
	if repeats && (t.distinctIDs || step.Kind == traversal.E && t.noEdgeIDs) {
		t.decline()
	}
	if step.Kind == traversal.V {
		return t.vertices(step.Names) + ownVertex, vertexFlow
	}
	if len(step.Names) == 0 {
		return "E()" + ownEdge, edgeFlow
	}
	if ids := parseEdgeIDs(step.Names); len(ids) > 0 {
		return t.edges(ids), edgeFlow
	}
	return "inject(0)" + nothing, edgeFlow
}

// parseEdgeIDs leaves out the names that no edge of ours can have.
func parseEdgeIDs(names []string) (ids []graphclient.EdgeID) {
	for _, name := range names {
		if id, ok := graphclient.ParseEdgeID(name); ok {
			ids = append(ids, id)
		}
	}
	return ids
}

func (t *translator) chain(in flow, steps []traversal.Step) (string, flow) {
	var script strings.Builder
	for i, step := range steps {
		if step.Kind == traversal.Is && i > 0 && steps[i-1].Kind == traversal.Count {
			// This keeps off CountStrategy, which is wrong for some predicates.
			script.WriteString(".unfold()")
		}
		var text string
		text, in = t.step(in, step)
		script.WriteString(text)
	}
	return script.String(), in
}

func (t *translator) branch(in flow, steps []traversal.Step) (string, flow) {
	script, out := t.chain(in, steps)
	return anonymous(script), out
}

func anonymous(steps string) string {
	if steps == "" {
		return "__.identity()"
	}
	return "__" + steps
}

func (t *translator) step(in flow, step traversal.Step) (string, flow) {
	switch step.Kind {
	case traversal.OutE, traversal.InE, traversal.BothE:
		return t.hop(step, "", ""), edgeFlow
	case traversal.Out, traversal.In, traversal.Both:
		return t.hop(step, ".inV()", ".outV()"), vertexFlow
	case traversal.OutV:
		return ".outV()", vertexFlow
	case traversal.InV:
		return ".inV()", vertexFlow
	case traversal.Values:
		return t.values(step.Names), valueFlow
	case traversal.ID, traversal.Label:
		return t.name(in, step.Kind)
	case traversal.Count:
		return ".count()", valueFlow
	case traversal.Union:
		return t.union(in, step.Branches)
	case traversal.Repeat:
		return t.repeat(step), vertexFlow
	default:
		return t.filter(in, step), in
	}
}

// hop spells both directions out, since servers differ on a self-loop.
func (t *translator) hop(step traversal.Step, afterOut, afterIn string) string {
	labels := t.edgeLabels(step.Names)
	out, in := ".outE("+labels+")"+ownEdge+afterOut, ".inE("+labels+")"+ownEdge+afterIn
	switch step.Kind {
	case traversal.OutE, traversal.Out:
		return out
	case traversal.InE, traversal.In:
		return in
	default:
		return ".union(__" + out + ",__" + in + ")"
	}
}

func (t *translator) values(names []string) string {
	var keys []string
	for _, name := range names {
		keys = append(keys, t.keys(name)...)
	}
	if slices.Sort(keys); len(keys) == 0 || len(slices.Compact(slices.Clone(keys))) < len(keys) {
		return t.decline()
	}
	return ".values(" + quoteAll(keys, verbatim) + ")"
}

func (t *translator) name(in flow, kind traversal.Kind) (string, flow) {
	switch {
	case kind == traversal.Label && in == vertexFlow:
		return ".values(" + quote(labelKey) + ")", valueFlow
	case kind == traversal.Label:
		return ".label()", edgeLabelFlow
	case in == edgeFlow:
		return t.edgeIDStep(), valueFlow
	case t.idDelimiter != "":
		return ".id()", vertexIDFlow
	default:
		return ".id()", valueFlow
	}
}

func (t *translator) branches(in flow, branches [][]traversal.Step) (scripts []string, outs []flow) {
	for _, steps := range branches {
		script, out := t.branch(in, steps)
		scripts, outs = append(scripts, script), append(outs, out)
	}
	return scripts, slices.Compact(outs)
}

func (t *translator) union(in flow, branches [][]traversal.Step) (string, flow) {
	scripts, outs := t.branches(in, branches)
	if len(outs) != 1 {
		return t.decline(), in
	}
	return ".union(" + strings.Join(scripts, ",") + ")", outs[0]
}

func (t *translator) repeat(step traversal.Step) string {
	body, _ := t.branch(vertexFlow, step.Branches[0])
	script := ".repeat(" + body + ").times(" + strconv.FormatInt(step.N, 10) + ")"
	if step.Emit {
		script += ".emit()"
	}
	return script
}

func (t *translator) filter(in flow, step traversal.Step) string {
	switch step.Kind {
	case traversal.HasID:
		return t.hasName(in, traversal.ID, *step.Test)
	case traversal.HasLabel:
		return t.hasName(in, traversal.Label, *step.Test)
	case traversal.Has:
		return t.has(step.Key, step.Test)
	case traversal.Is:
		return t.condition(in, *step.Test).steps()
	case traversal.Where:
		scripts, _ := t.branches(in, step.Branches)
		return anyOf(scripts)
	case traversal.Not:
		script, _ := t.branch(in, step.Branches[0])
		return t.not(script)
	case traversal.Dedup:
		return ".dedup()"
	case traversal.Limit:
		return ".limit(" + strconv.FormatInt(step.N, 10) + ")"
	default:
		return t.decline()
	}
}

func anyOf(branches []string) string {
	switch len(branches) {
	case 0:
		return nothing
	case 1:
		return ".where(" + branches[0] + ")"
	default:
		return ".or(" + strings.Join(branches, ",") + ")"
	}
}

// not uses map() to end the three-valued logic of servers before 3.8, in which
// a comparison of unlike types is neither true nor false.
func (t *translator) not(branch string) string {
	if t.modern {
		return ".not(" + branch + ")"
	}
	return ".not(__.map(" + branch + "))"
}
