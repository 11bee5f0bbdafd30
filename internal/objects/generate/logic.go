package generate

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

// all joins conditions, of which an empty one is true.
func all(conditions ...string) string {
	return strings.Join(distinctOperands(token.LAND, conditions), " && ")
}

// anyOf joins conditions, and is false for none.
func anyOf(conditions ...string) string {
	switch tests := distinctOperands(token.LOR, conditions); len(tests) {
	case 0:
		return "false"
	case 1:
		return tests[0]
	default:
		return "(" + strings.Join(tests, " || ") + ")"
	}
}

// distinctOperands splits the conditions at op and keeps the first of equal parts.
// A repeated nil check would be harmless, but the vet in "go test" rejects it.
func distinctOperands(op token.Token, conditions []string) (operands []string) {
	var add func(code string, e ast.Expr)
	add = func(code string, e ast.Expr) {
		if joined, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && joined.Op == op {
			add(code, joined.X)
			add(code, joined.Y)
		} else if operand := code[e.Pos()-1 : e.End()-1]; !slices.Contains(operands, operand) {
			operands = append(operands, operand)
		}
	}
	for _, code := range conditions {
		if parsed, err := parser.ParseExpr(code); err == nil {
			add(code, parsed)
		} else if code != "" {
			operands = append(operands, code) // format.Source reports it
		}
	}
	return operands
}
