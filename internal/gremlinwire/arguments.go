package gremlinwire

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// maxDepth bounds the recursion that a message can cause.
const maxDepth = 200

// builder turns what either format decodes into the arguments of a traversal.
type builder struct {
	depth int
	// wantsIDs is set within a step that knows an element by its id alone.
	wantsIDs bool
}

func (b *builder) enter() {
	if b.depth++; b.depth > maxDepth {
		refuse(malformed("the message nests more than %d deep", maxDepth))
	}
}

func (b *builder) leave() { b.depth-- }

func (b *builder) step(name string, readArgs func() []gremlin.Arg) gremlin.Step {
	outer := b.wantsIDs
	b.wantsIDs = name == "V" || name == "E" || name == "hasId"
	args := readArgs()
	b.wantsIDs = outer
	return gremlin.Step{Name: name, Args: args}
}

// The graph is not known while a message is decoded, so an element is a
// variable, with a name that no script can spell.
const (
	nodeVariable = "node "
	edgeVariable = "edge "
)

func (b *builder) element(kind string, id gremlin.Arg) gremlin.Arg {
	if kindOf(id) != query.KindText && kindOf(id) != query.KindInt {
		refuse(invalid("the id of an element must be text or an integer"))
	}
	if b.wantsIDs {
		return id
	}
	return gremlin.Variable{Name: kind + id.(gremlin.Literal).Value.Format(nil)}
}

func findElement(g view.Graph, variable string) (query.Value, error) {
	ref, found := view.Ref(0), false
	if id, isNode := strings.CutPrefix(variable, nodeVariable); isNode {
		ref, found = g.FindNode(id)
	} else {
		ref, found = g.FindEdge(strings.TrimPrefix(variable, edgeVariable))
	}
	if !found {
		return query.Value{}, query.Errorf(query.ErrRuntime, query.Position{}, "the %.200s is not in this version", variable)
	}
	return query.Element(ref), nil
}

// valueOf returns the value of a binding.
func valueOf(g view.Graph, arg gremlin.Arg) (query.Value, error) {
	switch arg := arg.(type) {
	case nil:
		return query.Value{}, nil
	case gremlin.Literal:
		return arg.Value, nil
	case gremlin.Variable:
		return findElement(g, arg.Name)
	case gremlin.Collection:
		items := make([]gremlin.Arg, len(arg.Items))
		for i, item := range arg.Items {
			v, err := valueOf(g, item)
			if err != nil {
				return v, err
			}
			items[i] = literal(v)
		}
		return valueOf(g, gremlin.CollectionOf(arg.Kind, items))
	default:
		return query.Value{}, query.Unsupported(query.Position{}, "a binding that is no value")
	}
}

func literal(v query.Value) gremlin.Arg { return gremlin.Literal{Value: v} }

// kindOf returns KindToken for an argument that is neither a constant nor a collection.
func kindOf(arg gremlin.Arg) query.Kind {
	switch arg := arg.(type) {
	case nil:
		return query.KindNull
	case gremlin.Literal:
		return arg.Value.Kind()
	case gremlin.Collection:
		return arg.Kind
	default:
		return query.KindToken
	}
}

// textOf returns "" for anything but text.
func textOf(arg gremlin.Arg) string {
	if kindOf(arg) != query.KindText {
		return ""
	}
	return arg.(gremlin.Literal).Value.Text()
}

func token(enum, member string) gremlin.Arg {
	v, known := gremlin.EnumMember(enum, member)
	if !known {
		refuse(invalid("%s has no member %.40q", enum, member))
	}
	return literal(v)
}

// predicate takes the operands as drivers send them, with a list spread out.
func predicate(name string, operands []gremlin.Arg) gremlin.Arg {
	switch name {
	case "and", "or", "not", "between", "inside", "outside":
	case "within", "without":
		if len(operands) == 1 && slices.Contains([]query.Kind{query.KindList, query.KindSet}, kindOf(operands[0])) {
			operands = []gremlin.Arg{gremlin.CollectionOf(query.KindList, operands)}
		}
	default:
		if len(operands) != 1 {
			operands = []gremlin.Arg{gremlin.CollectionOf(query.KindList, operands)}
		}
	}
	return &gremlin.Predicate{Name: name, Args: operands}
}

// strategy takes a Java class name, and options that alternate with their names.
func strategy(class string, options []gremlin.Arg) gremlin.Arg {
	s := gremlin.Strategy{Name: class[strings.LastIndexByte(class, '.')+1:], Options: map[string]gremlin.Arg{}}
	for pair := range slices.Chunk(options, 2) {
		if name := textOf(pair[0]); name != "strategy" { // Java repeats the class there
			s.Options[name] = pair[1]
		}
	}
	return s
}
