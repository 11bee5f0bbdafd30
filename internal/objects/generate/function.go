package generate

import (
	"fmt"
	"go/scanner"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// function generates the code of one query. It reports a fault with syntax.Fail.
type function struct {
	*output
	name, constant, text string
	declared             *types.Tuple

	store  string
	params map[string]operand
	locals map[string]bool
	// prelude holds the statements that come before the loops.
	prelude strings.Builder

	nodes      []*node
	rels       []*relationship
	conditions []*syntax.Expr
}

func newFunction(out *output, name, constant, text string, params *types.Tuple) *function {
	return &function{output: out, name: name, constant: constant, text: text, declared: params, params: map[string]operand{}, locals: map[string]bool{}}
}

// mistake ends with a fault that is in the query, given the Go types.
func mistake(at syntax.Pos, format string, args ...any) { syntax.Fail(at, "Mistake", format, args...) }

func (f *function) generate() (code string, err error) {
	if _, err := cypher.CompileStatement(f.text, query.Limits{}); err != nil {
		return "", err
	}
	tree, _ := syntax.Parse(f.text, query.Limits{}.OrDefaults().Nesting) // it has just compiled
	fault := syntax.Catch(func() { code = f.write(tree) })
	if fault == nil {
		return code, nil
	}
	at := query.PositionAt(f.text, int(fault.Pos))
	if fault.Code == syntax.Unsupported {
		return "", query.Errorf(query.ErrUnsupported, at, "%s is not supported in generated code; run this query with objgraph.Cypher", fault.Message)
	}
	return "", query.Errorf(query.ErrRuntime, at, "%s", fault.Message)
}

const layout = `
%[1]s
// %[2]s runs the query %[3]s.
func %[2]s(%[4]s) %[5]s {
%[6]s%[7]s
return %[8]s
}

// A duplicate key here means that %[3]s has changed: run go generate.
var _ = map[bool]bool{false: false, %[3]s == %[9]q: true}
`

func (f *function) write(tree *syntax.Query) string {
	if len(tree.Parts) > 1 {
		syntax.Refuse(tree.Parts[1][0].Position(), "UNION")
	}
	params := f.declareParams()
	var projection *syntax.Projection
	for _, clause := range tree.Parts[0] {
		switch clause.Keyword() {
		case "MATCH":
			f.addMatch(clause.(*syntax.Match))
		case "RETURN":
			projection = clause.(*syntax.Projection)
		default:
			syntax.Refuse(clause.Position(), clause.Keyword())
		}
	}
	f.resolve()
	r := f.result(projection)
	loops := f.loops(r.step)
	return fmt.Sprintf(layout, r.rowType, f.name, f.constant, params, r.typ, f.prelude.String(), loops, r.variable, f.text)
}

func (f *function) declareParams() string {
	f.store = f.local("store")
	list := []string{f.store + " *" + f.objgraph() + ".Store"}
	for param := range f.declared.Variables() {
		typ, name := f.spell(param.Type()), f.local(param.Name())
		f.params[param.Name()] = operandOf(name, param.Type())
		list = append(list, name+" "+typ)
	}
	return strings.Join(list, ", ")
}

// local returns a new variable's name, which hides nothing that the code may use.
func (f *function) local(wanted string) string {
	if !token.IsIdentifier(wanted) || wanted == "_" {
		wanted = "v"
	}
	name := wanted
	for n := 2; f.locals[name] || f.isTaken(name) || f.mayImport(name); n++ {
		name = wanted + strconv.Itoa(n)
	}
	f.locals[name] = true
	return name
}

func (f *function) mayImport(name string) bool {
	for _, imported := range f.pkg.Imports() {
		if imported.Name() == name {
			return true
		}
	}
	return name == "objgraph" || name == "strings" || name == "slices" || name == "time"
}

// mentions reports whether code uses a variable, which Go must not be given otherwise.
func mentions(code, variable string) bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	for before := token.ILLEGAL; before != token.EOF; {
		_, kind, text := s.Scan()
		if kind == token.IDENT && text == variable && before != token.PERIOD {
			return true
		}
		before = kind
	}
	return false
}

// block returns the body under a for or an if.
func block(head, body string) string { return head + " {\n" + body + "\n}" }

// ranging returns a loop, which declares only the variables that its body uses.
func ranging(key, value, over, body string) string {
	if !mentions(body, key) {
		key = "_"
	}
	switch {
	case mentions(body, value):
		return block("for "+key+", "+value+" := range "+over, body)
	case key != "_":
		return block("for "+key+" := range "+over, body)
	default:
		return block("for range "+over, body)
	}
}

func when(condition, body string) string {
	if condition == "" {
		return body
	}
	return block("if "+condition, body)
}
