package gremlin

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// enums lists the enumerations whose members can also be written bare.
var enums = []struct {
	name    string
	members []string
}{
	{"T", []string{"id", "label", "key", "value"}},
	{"Scope", []string{"local", "global"}},
	{"Order", []string{"asc", "desc", "shuffle"}},
	{"Column", []string{"keys", "values"}},
	{"Pop", []string{"first", "last", "all", "mixed"}},
	{"Direction", []string{"OUT", "IN", "BOTH"}},
	{"Pick", []string{"any", "none", "unproductive"}},
	{"DT", []string{"second", "minute", "hour", "day"}},
	{"Barrier", []string{"normSack"}},
	{"Operator", []string{"sum", "minus", "mult", "div", "min", "max", "assign", "and", "or", "addAll", "sumLong"}},
}

// The members of WithOptions are plain constants, and drivers send them as such.
const (
	optionTokens  = "~tinkerpop.valueMap.tokens"
	optionIndexer = "~tinkerpop.index.indexer"
	withIDs       = 1
	withLabels    = 2
	withKeys      = 4
	withValues    = 8
	withAll       = 15
	indexAsMap    = 1
)

var withOptions = map[string]query.Value{
	"tokens": query.Text(optionTokens), "none": query.Int(0), "ids": query.Int(withIDs), "labels": query.Int(withLabels),
	"keys": query.Int(withKeys), "values": query.Int(withValues), "all": query.Int(withAll),
	"indexer": query.Text(optionIndexer), "list": query.Int(0), "map": query.Int(indexAsMap),
}

func bareWord(word string) (query.Value, bool) {
	switch word {
	case "null":
		return query.Value{}, true
	case "true", "false":
		return query.Bool(word == "true"), true
	case "NaN":
		return query.Float(math.NaN()), true
	case "Infinity":
		return query.Float(math.Inf(1)), true
	}
	for _, enum := range enums {
		if slices.Contains(enum.members, word) {
			return query.Token(enum.name + "." + word), true
		}
	}
	return query.Value{}, false
}

// EnumMember returns a member of an enumeration. If the enumeration is not
// listed any member will do: the step that takes it refuses it, or is refused itself.
func EnumMember(enum, member string) (query.Value, bool) {
	switch enum + "." + member {
	case "Direction.from":
		member = "OUT"
	case "Direction.to":
		member = "IN"
	}
	switch enum {
	case "WithOptions":
		value, ok := withOptions[member]
		return value, ok
	case "GType":
		member = strings.ToUpper(member)
	}
	for _, known := range enums {
		if known.name == enum && !slices.Contains(known.members, member) {
			return query.Value{}, false
		}
	}
	return query.Token(enum + "." + member), true
}

const longestRange = 10_000

func (p *parser) numberOrRange() Arg {
	at := p.token.at
	first := p.number()
	if !p.accept("..") {
		return Literal{first}
	}
	last := p.number()
	if first.Kind() != query.KindInt || last.Kind() != query.KindInt {
		refuseSyntax(at, "a range runs between two integers")
	}
	low, high := min(first.Int(), last.Int()), max(first.Int(), last.Int())
	// Ranges share one budget, since a short text can hold many of them.
	if uint64(high-low) >= uint64(longestRange-p.inRanges) {
		refuse(query.Errorf(query.ErrLimit, at, "the ranges of a query can hold %d numbers in all", longestRange))
	}
	items := make([]query.Value, high-low+1)
	p.inRanges += len(items)
	for i := range items {
		items[i] = query.SizedInt(low+int64(i), first.Width())
	}
	if first.Int() > last.Int() {
		slices.Reverse(items)
	}
	return Literal{query.List(items...)}
}

func (p *parser) number() query.Value {
	at, sign := p.token.at, ""
	if p.sees("-") || p.sees("+") {
		sign = p.advance().text
	}
	if p.token.kind != tokenNumber && p.token.text != "Infinity" {
		p.unexpected("a number")
	}
	text := sign + p.advance().text
	number, err := calc.ParseLiteral(text)
	if errors.Is(err, calc.ErrBigNumber) {
		refuse(query.Unsupported(at, err.Error()))
	} else if err != nil {
		refuseSyntax(at, "%.40q %v", text, err)
	}
	return number
}

func onlyText(step Step) string {
	if len(step.Args) == 0 {
		refuse(query.Unsupported(step.Position, step.Name+"() with no argument"))
	}
	literal, _ := step.Args[0].(Literal)
	if len(step.Args) > 1 || literal.Value.Kind() != query.KindText {
		refuseSyntax(step.Position, "%s() takes one string", step.Name)
	}
	return literal.Value.Text()
}

func dateLiteral(step Step) query.Value {
	date, err := calc.AsDate(query.Text(onlyText(step)))
	if err != nil {
		refuseSyntax(step.Position, "%v", err)
	}
	return date
}

var uuidPattern = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

func uuidLiteral(step Step) query.Value {
	text := strings.ToLower(onlyText(step))
	if !uuidPattern.MatchString(text) {
		refuseSyntax(step.Position, "%.40q is not a UUID", text)
	}
	return query.UUID(text)
}

// CollectionOf returns a list, set or map, which is a Literal if all the items are.
func CollectionOf(kind query.Kind, items []Arg) Arg {
	values := make([]query.Value, len(items))
	for i, item := range items {
		literal, ok := item.(Literal)
		if !ok {
			return Collection{Kind: kind, Items: items}
		}
		values[i] = literal.Value
	}
	return Literal{collect(kind, values)}
}

func collect(kind query.Kind, items []query.Value) query.Value {
	switch kind {
	case query.KindSet:
		return query.Set(items...)
	case query.KindMap:
		return query.Map(items...)
	default:
		return query.List(items...)
	}
}
