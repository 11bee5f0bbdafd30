package sqlstore

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

// operand is a value as SQL expressions, each of which is null unless the value
// is of its kind. One that is left empty would always be null.
type operand struct {
	text, number, time, boolean string
	// infinity is the name of a float that JSON has no number for.
	infinity string
	// json is the value of any kind, as JSON text.
	json string
}

func (t *translator) jsonOperand(value string) operand {
	member := func(key string) string { return "(" + value + " ->> '" + t.Path(key) + "')" }
	json := fmt.Sprintf(t.FormatJSON, value)
	return operand{
		text:   fmt.Sprintf(t.Bytewise, fmt.Sprintf(t.AsText, value)),
		number: fmt.Sprintf(t.AsNumber, value),
		// Without its zone, which is always Z, a date-time sorts as text.
		time:     fmt.Sprintf(t.Bytewise, "rtrim("+member("$datetime")+", 'Z')"),
		boolean:  "CASE " + json + " WHEN 'false' THEN 0 WHEN 'true' THEN 1 END",
		infinity: member("$float"),
		json:     json,
	}
}

// property returns an element's value under a key, and the condition that it has one.
func (t *translator) property(f flow, key string) (value operand, present string) {
	if f.shape == traversal.Edges && (key == graphclient.CreatedKey || key == graphclient.ExpiredKey) {
		return operand{number: f.at(key), json: "CAST(" + f.at(key) + " AS TEXT)"}, f.at(key) + " IS NOT NULL"
	}
	member := "(" + f.at("properties") + " -> " + t.bind(t.TextParameter, graph.Text(t.Path(escape(key)))) + ")"
	return t.jsonOperand(member), member + " IS NOT NULL"
}

// test returns a condition that is true if the value passes, and else false or null.
func (t *translator) test(test traversal.Test, value operand) string {
	switch test.Operator {
	case traversal.And, traversal.Or:
		conditions := make([]string, len(test.Operands))
		for i, operand := range test.Operands {
			conditions[i] = t.test(operand, value)
		}
		if test.Operator == traversal.And {
			return "(" + strings.Join(conditions, " AND ") + ")"
		}
		return anyOf(conditions)
	case traversal.Eq, traversal.Within:
		return t.among(value, test.Values)
	case traversal.Neq, traversal.Without:
		return "NOT coalesce(" + t.among(value, test.Values) + ", FALSE)"
	case traversal.StartingWith, traversal.EndingWith, traversal.Containing:
		return t.matches(value.text, test.Operator, test.Values[0].Text())
	default:
		return t.ordered(value, test.Operator, test.Values[0])
	}
}

func anyOf(conditions []string) string {
	if len(conditions) == 0 {
		return "FALSE"
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

// comparable returns the expression that can be compared with a constant, and
// the constant as a parameter. Both are empty if the value is never of its kind.
func (t *translator) comparable(value operand, constant graph.Value) (expression, parameter string) {
	template := t.TextParameter
	switch constant.Kind() {
	case graph.KindText:
		expression, constant = value.text, text(constant.Text())
	case graph.KindInt:
		expression, template = value.number, t.IntParameter
	case graph.KindFloat:
		t.refused = t.refused || math.IsNaN(constant.Float()) || math.IsInf(constant.Float(), 0)
		expression, template, constant = value.number, t.NumberParameter, graph.Text(storedJSON(constant.AppendJSON(nil)))
	case graph.KindBool:
		expression, template, constant = value.boolean, t.IntParameter, map[bool]graph.Value{false: graph.Int(0), true: graph.Int(1)}[constant.Bool()]
	case graph.KindTime:
		t.refused = t.refused || constant.Time().Year() < 0 || constant.Time().Year() > 9999
		expression, constant = value.time, graph.Text(strings.TrimSuffix(constant.Time().Format(time.RFC3339Nano), "Z"))
	default:
		t.refused = true
	}
	if expression == "" {
		return "", ""
	}
	return expression, t.bind(template, constant)
}

func (t *translator) among(value operand, constants []graph.Value) string {
	var expressions []string
	parameters := map[string][]string{}
	for _, constant := range constants {
		if expression, parameter := t.comparable(value, constant); expression != "" {
			if parameters[expression] == nil {
				expressions = append(expressions, expression)
			}
			parameters[expression] = append(parameters[expression], parameter)
		}
	}
	for i, expression := range expressions {
		expressions[i] = expression + " IN (" + strings.Join(parameters[expression], ", ") + ")"
	}
	return anyOf(expressions)
}

func (t *translator) ordered(value operand, op traversal.Operator, constant graph.Value) string {
	expression, parameter := t.comparable(value, constant)
	if expression == "" {
		return "FALSE"
	}
	symbol := map[traversal.Operator]string{traversal.Lt: "<", traversal.Lte: "<=", traversal.Gt: ">", traversal.Gte: ">="}[op]
	condition := expression + " " + symbol + " " + parameter
	if expression != value.number || value.infinity == "" {
		return condition
	}
	if op == traversal.Lt || op == traversal.Lte {
		return anyOf([]string{condition, value.infinity + " = '-Infinity'"})
	}
	return anyOf([]string{condition, value.infinity + " = 'Infinity'"})
}

func (t *translator) matches(whole string, op traversal.Operator, part string) string {
	if whole == "" {
		return "FALSE"
	}
	// These characters could match half of an escape.
	t.refused = t.refused || strings.ContainsAny(part, "\x00\x01\x02")
	parameter := t.bindText(part)
	switch op {
	case traversal.StartingWith:
		return fmt.Sprintf("substr(%[1]s, 1, length(%[2]s)) = %[2]s", whole, parameter)
	case traversal.EndingWith:
		return fmt.Sprintf("substr(%[1]s, length(%[1]s) - length(%[2]s) + 1) = %[2]s", whole, parameter)
	default:
		return fmt.Sprintf(t.Position, whole, parameter) + " > 0"
	}
}
