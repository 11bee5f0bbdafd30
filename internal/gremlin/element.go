package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// readToken reads the id or the label of an element, or the key or the value of
// a property.
func (s call) readToken(run *query.Run, v value, token string) (value, bool) {
	key, held := v.Pair()
	isProperty := v.Kind() == query.KindProperty
	switch {
	case token == "id" && v.IsElement():
		return query.Text(run.Graph.ID(v.Ref())), true
	case token == "label" && v.IsElement():
		return query.Text(run.Graph.Label(v.Ref())), true
	case token == "value" && isProperty:
		return held, true
	case token == "key" && isProperty, token == "label" && hasProperties(v):
		return key, true
	case token == "id" && hasProperties(v):
		return value{}, run.Fail(query.Unsupported(s.Position, "the id of a property"))
	case token == "id" || token == "label":
		return value{}, s.wrongInput(run, "a node or an edge", v)
	default:
		return value{}, s.wrongInput(run, "a property", v)
	}
}

func (c *chain) flowsElements() bool {
	return c.shape == traversal.Vertices || c.shape == traversal.Edges
}

func lowerToken(c *chain, s call) {
	known := c.flowsElements()
	o := c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) { return s.readToken(run, t.Value, s.Name) }
	})
	if s.Name == "label" {
		o.warm = warmContent
	}
	if kind := map[string]traversal.Kind{"id": traversal.ID, "label": traversal.Label}[s.Name]; known && kind != 0 {
		o.translatesTo(traversal.Step{Kind: kind})
		c.shape = traversal.Scalars
	}
}

// selection is the properties that a step names.
type selection struct {
	call call
	keys []string
	all  bool
}

func (l *lowerer) selection(s call, args []Arg) selection {
	return selection{call: s, keys: l.names(s, args), all: len(args) == 0}
}

// each visits the selected properties that the owner has: in the order named,
// or else by key.
func (p selection) each(run *query.Run, owner value, visit func(key string, v value)) bool {
	switch {
	case !hasProperties(owner):
		return p.call.wrongInput(run, "a node or an edge", owner)
	case p.all && owner.IsElement():
		for key, stored := range run.Graph.Properties(owner.Ref()).All() {
			visit(key, query.Stored(stored))
		}
	}
	for _, key := range p.keys {
		if v := readProperty(run.Graph, owner, key); !v.IsNull() {
			visit(key, v)
		}
	}
	return true
}

func lowerProperties(c *chain, s call) {
	selected, known, bare := c.selection(s, s.Args), c.flowsElements(), s.Name == "values"
	o := c.flatMapping(s, func(run *query.Run, dst []value, owner value) []value {
		selected.each(run, owner, func(key string, v value) {
			if !bare {
				v = query.Property(owner.Ref(), key, v)
			}
			dst = append(dst, v)
		})
		return dst
	})
	if o.warm = warmContent; len(selected.keys) > 1 {
		o.traits |= ordersResults
	}
	if known && bare && len(selected.keys) > 0 {
		o.translatesTo(traversal.Step{Kind: traversal.Values, Names: selected.keys})
		c.shape = traversal.Scalars
	}
}

func lowerElement(c *chain, s call) {
	c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			return query.Element(t.Value.Ref()), t.Value.Kind() == query.KindProperty || s.wrongInput(run, "a property", t.Value)
		}
	})
}

// appendTokens appends the entries for those of an element's tokens that are wanted.
func (s call) appendTokens(pairs []value, run *query.Run, v value, wanted int64) []value {
	tokens := map[bool][2]string{true: {"id", "label"}, false: {"key", "value"}}[v.IsElement()]
	if !v.IsElement() {
		if wanted&withIDs != 0 {
			s.readToken(run, v, "id") // refuses it
		}
		wanted /= withKeys
	}
	for i, token := range tokens {
		if wanted&(1<<i) != 0 {
			read, _ := s.readToken(run, v, token)
			pairs = append(pairs, query.Token("T."+token), read)
		}
	}
	return pairs
}

// wantedTokens reads valueMap(true, …) and with(WithOptions.tokens, …).
func (l *lowerer) wantedTokens(s call) (wanted int64, keys []Arg) {
	keys = s.Args
	if len(keys) > 0 && s.Name == "valueMap" && l.constant(s, keys[0]).Kind() == query.KindBool {
		if l.constant(s, keys[0]).Bool() {
			wanted = withAll
		}
		keys = keys[1:]
	}
	for _, with := range s.modulators("with") {
		if with.checkCount(len(with.Args), 1, 2); l.text(with, with.Args[0]) != optionTokens {
			refuse(query.Unsupported(with.Position, "with("+describe(with.Args[0])+") on valueMap()"))
		}
		switch option := l.constant(with, with.Args[len(with.Args)-1]); {
		case len(with.Args) == 1 || option.Bool():
			wanted = withAll
		case option.Kind() != query.KindBool:
			wanted |= l.integer(with, with.Args[1])
		}
	}
	return wanted, keys
}

// lowerValueMap lowers propertyMap too. A node's values come each in a list,
// since in Gremlin a node may have several under one key.
func lowerValueMap(c *chain, s call) {
	wanted, keys := c.wantedTokens(s)
	selected := c.selection(s, keys)
	c.shape = 0
	by := c.onlyBy(s)
	c.mapping(s, 0, func(run *query.Run) evaluator {
		modulate := by.open(run)
		return func(t traverser) (value, bool) {
			pairs := s.appendTokens(nil, run, t.Value, wanted)
			tokens := len(pairs)
			ok := selected.each(run, t.Value, func(key string, v value) {
				if s.Name == "propertyMap" {
					v = query.Property(t.Value.Ref(), key, v)
				}
				if t.Value.Kind() == query.KindNode {
					v = query.List(v)
				}
				if v, ok := modulate(c.fresh(v)); ok {
					pairs = append(pairs, query.Text(key), v)
				}
			})
			for i := tokens - 1; i > 0; i -= 2 {
				if v, kept := modulate(c.fresh(pairs[i])); kept {
					pairs[i] = v
				} else {
					pairs = slices.Delete(pairs, i-1, i+1)
				}
			}
			return query.Map(pairs...), ok
		}
	}).warm = warmContent
}

func lowerElementMap(c *chain, s call) {
	selected := c.selection(s, s.Args)
	c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			pairs := s.appendTokens(nil, run, t.Value, withAll)
			if t.Value.Kind() == query.KindEdge {
				end := func(node view.Ref) value { return query.Map(s.appendTokens(nil, run, query.Element(node), withAll)...) }
				from, to := run.Graph.Ends(t.Value.Ref())
				pairs = append(pairs, query.Token("Direction.IN"), end(to), query.Token("Direction.OUT"), end(from))
			}
			ok := selected.each(run, t.Value, func(key string, v value) { pairs = append(pairs, query.Text(key), v) })
			return query.Map(pairs...), ok
		}
	}).warm = func(run *query.Run, elements []view.Ref, _ bool) []view.Ref {
		warmContent(run, elements, false)
		warmContent(run, warmEnds(view.Both)(run, elements, true), false)
		return nil
	}
}

func lowerConstant(c *chain, s call) {
	constant := c.operand(s, s.Args[0])
	c.mapping(s, 0, func(run *query.Run) evaluator {
		v := constant.get(run)
		return func(traverser) (value, bool) { return v, true }
	})
}
