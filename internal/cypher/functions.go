package cypher

import (
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// signature is what a function takes and gives.
type signature struct {
	params   []kinds
	optional int  // how many of the last params may be left out
	variadic bool // the last param repeats
	result   staticType
}

// function is a scalar function. It is called with arguments of the right
// kinds, and gives null for a null argument unless takesNull is set.
type function struct {
	signature
	apply     func(call) value
	takesNull bool
}

// call is one application of a function.
type call struct {
	*state
	at   syntax.Pos
	args []value
}

func fn(result kinds, apply func(call) value, params ...kinds) function {
	return function{signature: signature{params: params, result: typeOf(result)}, apply: apply}
}

func (f function) lastOptional() function  { f.optional = 1; return f }
func (f function) withNull() function      { f.takesNull = true; return f }
func (f function) of(items kinds) function { f.result = listOf(items); return f }

// functions is by name in lower case.
var functions = merged(graphFunctions, listFunctions, textFunctions, numberFunctions, conversionFunctions, timeFunctions)

func merged(tables ...map[string]function) map[string]function {
	all := map[string]function{}
	for _, table := range tables {
		maps.Copy(all, table)
	}
	return all
}

// otherFunctions are known in Cypher and not supported, like any name with a namespace.
var otherFunctions = strings.Fields(`date time localtime localdatetime duration point distance randomuuid valuetype
	normalize btrim tostringlist tointegerlist tofloatlist tobooleanlist`)

func (c *compiler) call(e *syntax.Expr) (evaluator, staticType) {
	if isAggregate(e) {
		syntax.Fail(e.Pos, invalidAggregation, "%s() aggregates rows, so it belongs in a column of WITH or RETURN", e.Name)
	}
	if e.Distinct {
		syntax.Fail(e.Pos, invalidAggregation, "%s() does not aggregate, so it cannot take DISTINCT", e.Name)
	}
	switch {
	case e.Name == "exists":
		return c.exists(e)
	case e.Name == "coalesce":
		return coalesce(c.arguments(e, signature{params: []kinds{anything}, variadic: true})), unknown
	case strings.Contains(e.Name, ".") || slices.Contains(otherFunctions, e.Name):
		syntax.Refuse(e.Pos, "the function "+e.Name+"()")
	}
	f, known := functions[e.Name]
	if !known {
		syntax.Fail(e.Pos, "UnknownFunction", "there is no function %s()", e.Name)
	}
	args := c.arguments(e, f.signature)
	return func(x *state, r row) value {
		values := evalAll(x, r, args)
		for i, v := range values {
			if v.IsNull() && !f.takesNull {
				return null
			}
			if !v.IsNull() && kindOf(v)&f.params[i] == 0 {
				return x.fail(args[i].at, invalidValue, mismatch, e.Name+"()", f.params[i], kindOf(v))
			}
		}
		return x.admit(f.apply(call{x, e.Pos, values}))
	}, f.result
}

func (c *compiler) arguments(e *syntax.Expr, s signature) []expr {
	if n := len(e.Args); n < len(s.params)-s.optional || n > len(s.params) && !s.variadic {
		syntax.Fail(e.Pos, "InvalidNumberOfArguments", "%s() cannot take %d arguments", e.Name, n)
	}
	compile := c.expr
	if _, readsElements := graphFunctions[e.Name]; readsElements && !isIDCall(e) {
		compile = c.subject
	}
	args := make([]expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = compile(arg).require(s.params[min(i, len(s.params)-1)], e.Name+"()")
	}
	return args
}

func (c *compiler) exists(e *syntax.Expr) (evaluator, staticType) {
	if len(e.Args) != 1 || !slices.Contains([]syntax.Op{syntax.PatternTest, syntax.Property, syntax.Index}, e.Args[0].Op) {
		syntax.Fail(e.Pos, "InvalidArgumentExpression", "exists() takes one pattern or one property")
	}
	if e.Args[0].Op == syntax.PatternTest {
		return c.subquery(e.Args[0])
	}
	present, t := c.form(&syntax.Expr{Pos: e.Pos, Op: syntax.IsNotNull, Args: e.Args})
	if owner := e.Args[0].Args[0]; owner.Op == syntax.Variable {
		subject := c.expr(owner)
		return func(x *state, r row) value {
			if subject.eval(x, r).IsNull() {
				return null
			}
			return present(x, r)
		}, t
	}
	return present, t
}

func coalesce(args []expr) evaluator {
	return func(x *state, r row) value {
		for _, arg := range args {
			if v := arg.eval(x, r); !v.IsNull() {
				return v
			}
		}
		return null
	}
}

var graphFunctions = map[string]function{
	"id":         fn(aText, elementID, anElement),
	"elementid":  fn(aText, elementID, anElement),
	"type":       fn(aText, func(c call) value { return query.Text(c.Graph.Label(c.args[0].Ref())) }, anEdge),
	"labels":     fn(aList, labelsOf, aNode).of(aText),
	"keys":       fn(aList, keysOf, mapLike).of(aText),
	"properties": fn(aMap, func(c call) value { return c.properties(c.args[0], c.at) }, mapLike),
	"startnode": fn(aNode, func(c call) value {
		from, _ := c.Graph.Ends(c.args[0].Ref())
		return query.Element(from)
	}, anEdge),
	"endnode": fn(aNode, func(c call) value {
		_, to := c.Graph.Ends(c.args[0].Ref())
		return query.Element(to)
	}, anEdge),
	"length":        fn(anInt, func(c call) value { return query.Int(int64(c.args[0].Len() / 2)) }, aPath),
	"nodes":         fn(aList, func(c call) value { return everyOther(c.args[0].Items()) }, aPath).of(aNode),
	"relationships": fn(aList, func(c call) value { return everyOther(c.args[0].Items()[1:]) }, aPath).of(anEdge),
}

func elementID(c call) value { return query.Text(c.Graph.ID(c.args[0].Ref())) }

func labelsOf(c call) value {
	if !c.live(c.args[0].Ref(), c.at) {
		return null
	}
	return textList(splitLabels(c.Graph.Label(c.args[0].Ref())))
}

func textList(texts []string) value {
	items := make([]value, len(texts))
	for i, text := range texts {
		items[i] = query.Text(text)
	}
	return query.List(items...)
}

func keysOf(c call) value {
	var keys []value
	for key := range c.properties(c.args[0], c.at).Entries() {
		keys = append(keys, key)
	}
	return query.List(keys...)
}

func everyOther(items []value) value {
	picked := make([]value, 0, (len(items)+1)/2)
	for i := 0; i < len(items); i += 2 {
		picked = append(picked, items[i])
	}
	return query.List(picked...)
}
