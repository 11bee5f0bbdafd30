package gremlin

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

// configuration is what the steps of the traversal source set.
type configuration struct {
	sack         value
	productiveBy bool // a by() that gives nothing gives null
	subgraph     *subgraph
	effects      map[string]*effect
	effectWrites int // steps lowered so far that write one
}

// configure applies the source's steps, and returns the others.
func (l *lowerer) configure(steps []Step) []Step {
	for ; len(steps) > 0; steps = steps[1:] {
		switch s := (call{Step: steps[0]}); s.Name {
		case "withSack":
			if s.checkCount(len(s.Args), 1, 2); len(s.Args) == 2 {
				refuse(query.Unsupported(s.Position, "withSack() with a merge operator"))
			}
			l.sack = l.constant(s, s.Args[0])
		case "withSideEffect":
			l.withSideEffect(s)
		case "withStrategies", "withoutStrategies":
			for _, arg := range s.Args {
				l.strategy(s, arg)
			}
		case "withPath":
			s.checkCount(len(s.Args), 0, 0)
		case "with": // hints for a server, which change no answer
			s.checkCount(len(s.Args), 1, 2)
		default:
			return steps
		}
	}
	return nil
}

func (l *lowerer) operator(s call, arg Arg) calc.Operator {
	operator := calc.OperatorNamed("Operator." + tokenOf(arg, "Operator"))
	if operator == nil {
		s.refuse("takes an Operator here, not %s", describe(arg))
	}
	return operator
}

// neutralStrategies change how a traversal is run, but not its answer; or they
// ask for what holds here anyway.
var neutralStrategies = strings.Fields(`AdjacentToIncident ByModulatorOptimization ComputerFinalization ComputerVerification
	Connective Count EarlyLimit FilterRanking GraphFilter IdentityRemoval IncidentToAdjacent InlineFilter LambdaRestriction
	LazyBarrier MatchAlgorithm MatchPredicate MessagePassingReduction Options OrderLimit PathProcessor PathRetraction Profile
	ReadOnly RepeatUnroll ReservedKeysVerification StandardVerification VertexProgramRestriction`)

// optionalStrategies are off unless asked for, so doing without them is no change.
var optionalStrategies = strings.Fields(`EdgeLabelVerification ElementId HaltedTraverser Partition ReferenceElement Seed VertexProgram`)

func (l *lowerer) strategy(s call, arg Arg) {
	strategy, ok := arg.(Strategy)
	if !ok {
		s.refuse("takes strategies, not %s", describe(arg))
	}
	on := s.Name == "withStrategies"
	switch name := strings.TrimSuffix(strategy.Name, "Strategy"); {
	case name == "ProductiveBy" && !hasProductiveKeys(strategy):
		l.productiveBy = on
	case name == "Subgraph":
		if l.subgraph = nil; on {
			l.subgraph = l.lowerSubgraph(s, strategy)
		}
	case slices.Contains(neutralStrategies, name) && (on || name != "Connective"):
	case slices.Contains(optionalStrategies, name) && !on:
	default:
		refuse(query.Unsupported(s.Position, s.Name+"("+strategy.Name+")"))
	}
}

func hasProductiveKeys(strategy Strategy) bool {
	keys, given := strategy.Options["productiveKeys"]
	literal, _ := keys.(Literal)
	return given && (!calc.IsSequence(literal.Value) || literal.Value.Len() > 0)
}

// subgraph holds the tests of a SubgraphStrategy. Either may be nil.
type subgraph struct{ nodes, edges *chain }

func (l *lowerer) lowerSubgraph(s call, strategy Strategy) *subgraph {
	var nodeTests, edgeTests []Step
	step := func(name string, args ...Arg) Step { return Step{Name: name, Args: args, Position: s.Position} }
	checkEnds := true
	for name, option := range strategy.Options {
		switch literal, isLiteral := option.(Literal); {
		case isLiteral && literal.Value.IsNull():
		case name == "vertices":
			nodeTests = []Step{step("filter", option)}
		case name == "edges":
			edgeTests = []Step{step("filter", option)}
		case name == "checkAdjacentVertices":
			checkEnds = l.constantOf(s, option, query.KindBool).Bool()
		default:
			refuse(query.Unsupported(s.Position, "the option "+name+" of SubgraphStrategy"))
		}
	}
	if checkEnds && nodeTests != nil {
		for _, end := range []string{"inV", "outV"} {
			edgeTests = append(edgeTests, step("filter", &Traversal{Steps: []Step{step(end), nodeTests[0]}}))
		}
	}
	lower := func(shape traversal.Shape, steps []Step) *chain {
		if steps == nil {
			return nil
		}
		c := &chain{lowerer: l, shape: shape}
		c.lower(steps)
		return c
	}
	return &subgraph{nodes: lower(traversal.Vertices, nodeTests), edges: lower(traversal.Edges, edgeTests)}
}

// arriveAt records that elements of the shape now flow, and drops those outside
// the subgraph.
func (c *chain) arriveAt(shape traversal.Shape) {
	if c.shape = shape; c.subgraph == nil {
		return
	}
	tests := c.subgraph.nodes
	if shape == traversal.Edges {
		tests = c.subgraph.edges
	}
	if tests != nil {
		c.grow(tests.weight, query.Position{})
		c.keepIfAny(call{}, tests).note = "// keep to the subgraph"
	}
}
