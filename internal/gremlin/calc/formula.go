package calc

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Formula is the expression of a math step.
type Formula struct {
	// Variables are the names in it, in the order of their first use.
	Variables []string
	program   []instruction // in postfix order
}

// instruction is a binary operator, a function, a variable or else a constant.
type instruction struct {
	operator byte
	function func(float64) float64
	variable int // counted from 1
	constant float64
}

var mathFunctions = map[string]func(float64) float64{
	"abs": math.Abs, "acos": math.Acos, "asin": math.Asin, "atan": math.Atan, "cbrt": math.Cbrt, "ceil": math.Ceil,
	"cos": math.Cos, "cosh": math.Cosh, "exp": math.Exp, "floor": math.Floor, "log": math.Log, "log10": math.Log10,
	"log2": math.Log2, "sin": math.Sin, "sinh": math.Sinh, "sqrt": math.Sqrt, "tan": math.Tan, "tanh": math.Tanh,
	"signum": signum,
}

func signum(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

var formulaToken = regexp.MustCompile(`[0-9.]+(?:[eE][+-]?[0-9]+)?|[\pL_][\pL0-9_]*|\S`)

// The precedences. A sign binds tighter than a product, and looser than a power.
const (
	precedenceSum = iota + 1
	precedenceProduct
	precedencePower
	precedenceOperand
)

var precedences = map[string]int{
	"+": precedenceSum, "-": precedenceSum, "*": precedenceProduct, "/": precedenceProduct, "%": precedenceProduct, "^": precedencePower,
}

type formulaParser struct {
	Formula
	tokens  []string
	numbers map[string]int // of the variables
}

// ParseFormula reads an expression that nests at most depth deep.
func ParseFormula(text string, depth int) (*Formula, error) {
	p := formulaParser{tokens: formulaToken.FindAllString(text, -1), numbers: map[string]int{}}
	if err := p.expression(precedenceSum, depth); err != nil {
		return nil, err
	}
	if len(p.tokens) > 0 {
		return nil, fmt.Errorf("expected an operator, found %.40q", p.tokens[0])
	}
	return &p.Formula, nil
}

func (p *formulaParser) expression(weakest, depth int) error {
	err := p.operand(depth)
	for err == nil && len(p.tokens) > 0 && precedences[p.tokens[0]] >= weakest {
		operator := p.tokens[0]
		p.tokens = p.tokens[1:]
		err = p.expression(min(precedences[operator]+1, precedencePower), depth-1)
		p.program = append(p.program, instruction{operator: operator[0]})
	}
	return err
}

func (p *formulaParser) operand(depth int) error {
	if depth <= 0 {
		return errors.New("the expression nests too deep")
	}
	if len(p.tokens) == 0 {
		return errors.New("the expression ends too soon")
	}
	token := p.tokens[0]
	p.tokens = p.tokens[1:]
	switch function := mathFunctions[token]; {
	case function != nil:
		return p.apply(function, precedenceOperand, depth)
	case token == "-":
		return p.apply(func(x float64) float64 { return -x }, precedencePower, depth)
	case token == "+":
		return p.expression(precedencePower, depth-1)
	case token == "(":
		if err := p.expression(precedenceSum, depth-1); err != nil {
			return err
		}
		if len(p.tokens) == 0 || p.tokens[0] != ")" {
			return errors.New("a bracket is never closed")
		}
		p.tokens = p.tokens[1:]
		return nil
	default:
		return p.leaf(token)
	}
}

func (p *formulaParser) apply(function func(float64) float64, weakest, depth int) error {
	err := p.expression(weakest, depth-1)
	p.program = append(p.program, instruction{function: function})
	return err
}

func (p *formulaParser) leaf(token string) error {
	if strings.ContainsAny(token[:1], "0123456789.()*/%^,") {
		constant, err := strconv.ParseFloat(token, 64)
		if err != nil {
			return fmt.Errorf("expected a number or a name, found %.40q", token)
		}
		p.program = append(p.program, instruction{constant: constant})
		return nil
	}
	if p.numbers[token] == 0 {
		p.Variables = append(p.Variables, token)
		p.numbers[token] = len(p.Variables)
	}
	p.program = append(p.program, instruction{variable: p.numbers[token]})
	return nil
}

// Evaluate computes the formula from the values of its Variables.
func (f *Formula) Evaluate(variables []float64) (float64, error) {
	stack := make([]float64, 0, 16)
	for _, in := range f.program {
		top := len(stack) - 1
		switch {
		case in.function != nil:
			stack[top] = in.function(stack[top])
		case in.variable > 0:
			stack = append(stack, variables[in.variable-1])
		case in.operator == 0:
			stack = append(stack, in.constant)
		case stack[top] == 0 && (in.operator == '/' || in.operator == '%'):
			return 0, errors.New("division by zero")
		default:
			stack = append(stack[:top-1], operate(in.operator, stack[top-1], stack[top]))
		}
	}
	return stack[0], nil
}

func operate(operator byte, a, b float64) float64 {
	switch operator {
	case '+':
		return a + b
	case '-':
		return a - b
	case '*':
		return a * b
	case '/':
		return a / b
	case '%':
		return math.Mod(a, b)
	default:
		return math.Pow(a, b)
	}
}
