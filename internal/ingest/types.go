package ingest

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
)

type scalarType uint8

const (
	typeText scalarType = iota
	typeByte
	typeShort
	typeInt
	typeFloat
	typeBool
	typeTime
	typeJSON
)

// Times of day, durations and points have no value of their own, so they stay text.
var scalarTypes = map[string]scalarType{
	"string": typeText, "text": typeText, "char": typeText,
	"point": typeText, "time": typeText, "localtime": typeText, "duration": typeText,
	"byte": typeByte, "short": typeShort, "int": typeInt, "integer": typeInt, "long": typeInt,
	"float": typeFloat, "double": typeFloat, "vector": typeFloat,
	"bool": typeBool, "boolean": typeBool,
	"date": typeTime, "datetime": typeTime, "localdate": typeTime, "localdatetime": typeTime, "timestamp": typeTime,
	"json": typeJSON,
}

// valueType is a column's type. The zero value is that of a column with none.
type valueType struct {
	name   string
	scalar scalarType
	list   bool
	set    bool
	zone   *time.Location // of date-times that give none; nil is UTC
}

var typeName = regexp.MustCompile(`^([a-z]+) *(?:\( *(single|set) *\))? *(\[\])?$`)

func parseType(name string) (valueType, bool) {
	parts := typeName.FindStringSubmatch(strings.ToLower(strings.TrimSpace(name)))
	if parts == nil {
		return valueType{}, false
	}
	scalar, ok := scalarTypes[parts[1]]
	t := valueType{name: parts[1], scalar: scalar, list: parts[3] != "" || parts[1] == "vector", set: parts[2] == "set"}
	return t, ok && (!t.list || parts[2] != "single" && scalar != typeJSON)
}

// holds reports whether a value from a typed format needs no conversion.
func (t valueType) holds(v graph.Value) bool {
	if t.scalar == typeJSON {
		return v.Kind() != graph.KindText
	}
	if t.list {
		for item := range v.Items() {
			if !(valueType{scalar: t.scalar}).holds(item) {
				return false
			}
		}
		return v.Kind() == graph.KindList
	}
	return v.Kind() == [...]graph.Kind{typeText: graph.KindText, typeInt: graph.KindInt, typeFloat: graph.KindFloat, typeBool: graph.KindBool, typeTime: graph.KindTime}[t.scalar]
}

// parse returns null for an empty cell.
func (t valueType) parse(text string, numbers *numberStyle, dateOrder string) (graph.Value, error) {
	switch {
	case text == "":
		return graph.Value{}, nil
	case !t.list:
		return t.parseScalar(text, numbers, dateOrder)
	case isBracketedList(text):
		return graph.Value{}, fmt.Errorf("%s is not a list split by semicolons; a column of type Json takes a JSON array", Quote(text))
	}
	var items []graph.Value
	var seen map[graph.Value]bool
	if t.set {
		seen = map[graph.Value]bool{}
	}
	for text != "" {
		var item string
		if item, text = cutItem(text); item == "" {
			continue
		}
		value, err := t.parseScalar(item, numbers, dateOrder)
		if err != nil {
			return value, err
		}
		if !seen[value] {
			items = append(items, value)
		}
		if t.set {
			seen[value] = true
		}
	}
	return graph.List(items...), nil
}

// cutItem cuts a list at its first semicolon that has no backslash before it.
func cutItem(list string) (item, rest string) {
	item = list
	for i := range len(list) {
		if list[i] == ';' && (i == 0 || list[i-1] != '\\') {
			item, rest = list[:i], list[i+1:]
			break
		}
	}
	return strings.ReplaceAll(trim(item), `\;`, ";"), rest
}

func (t valueType) parseScalar(text string, numbers *numberStyle, dateOrder string) (graph.Value, error) {
	switch t.scalar {
	case typeByte, typeShort, typeInt:
		n, err := numbers.parseInt(text)
		if t.scalar == typeByte && (n < math.MinInt8 || n > math.MaxInt8) || t.scalar == typeShort && (n < math.MinInt16 || n > math.MaxInt16) {
			err = fmt.Errorf("%s is out of range for a %s", Quote(text), t.name)
		}
		return graph.Int(n), err
	case typeFloat:
		f, err := numbers.parseFloat(text)
		return graph.Float(f), err
	case typeBool:
		return parseBool(text)
	case typeTime:
		instant, err := parseTime(text, dateOrder, t.zone)
		if err != nil {
			return graph.Value{}, err
		}
		return Instant(instant)
	case typeJSON:
		return parseJSON(text)
	}
	return graph.Text(text), nil
}

func parseBool(text string) (graph.Value, error) {
	for i, word := range [...]string{"true", "false", "1", "0", "yes", "no", "t", "f", "y", "n"} {
		if strings.EqualFold(text, word) {
			return graph.Bool(i%2 == 0), nil
		}
	}
	return graph.Value{}, fmt.Errorf("%s is not true or false", Quote(text))
}

func parseJSON(text string) (value graph.Value, err error) {
	if err := value.UnmarshalJSON([]byte(text)); err != nil {
		return value, fmt.Errorf("%s: %w", Quote(text), err)
	}
	return value, checkYears(value)
}

func checkYears(v graph.Value) (err error) {
	if v.Kind() == graph.KindTime {
		_, err = Instant(v.Time())
	}
	for item := range v.Items() {
		err = cmp.Or(err, checkYears(item))
	}
	return err
}
