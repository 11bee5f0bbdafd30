package cypher

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/graphver/graphver/internal/query"
)

var textFunctions = map[string]function{
	"tolower": textFunction(strings.ToLower),
	"toupper": textFunction(strings.ToUpper),
	"trim":    textFunction(strings.TrimSpace),
	"ltrim":   textFunction(func(s string) string { return strings.TrimLeftFunc(s, unicode.IsSpace) }),
	"rtrim":   textFunction(func(s string) string { return strings.TrimRightFunc(s, unicode.IsSpace) }),
	"replace": fn(aText, replace, aText, aText, aText),
	"split":   fn(aList, split, aText, aText).of(aText),
	"left":    fn(aText, func(c call) value { return c.substring(0, c.args[1].Int()) }, aText, anInt),
	"right": fn(aText, func(c call) value {
		return c.substring(max(0, int64(size(c.args[0]))-max(0, c.args[1].Int())), c.args[1].Int())
	}, aText, anInt),
	"substring": fn(aText, func(c call) value {
		if len(c.args) == 2 {
			return c.substring(c.args[1].Int(), math.MaxInt64)
		}
		return c.substring(c.args[1].Int(), c.args[2].Int())
	}, aText, anInt, anInt).lastOptional(),
}

func textFunction(f func(string) string) function {
	return fn(aText, func(c call) value { return query.Text(f(c.args[0].Text())) }, aText)
}

func replace(c call) value {
	text, old, replacement := c.args[0].Text(), c.args[1].Text(), c.args[2].Text()
	if !c.Fits(int64(strings.Count(text, old)) * int64(len(replacement))) {
		return null
	}
	return query.Text(strings.ReplaceAll(text, old, replacement))
}

func split(c call) value {
	text, separator := c.args[0].Text(), c.args[1].Text()
	if !c.Fits(int64(strings.Count(text, separator)) * valueSize) {
		return null
	}
	return textList(strings.Split(text, separator))
}

// substring cuts the first argument by characters.
func (c call) substring(start, length int64) value {
	if start < 0 || length < 0 {
		return c.fail(c.at, negativeArgument, "a position or a length in text cannot be negative")
	}
	text := c.args[0].Text()
	text = text[byteOffset(text, start):]
	return query.Text(text[:byteOffset(text, length)])
}

func byteOffset(text string, characters int64) int {
	for offset := range text {
		if characters--; characters < 0 {
			return offset
		}
	}
	return len(text)
}

var conversionFunctions = merged(
	conversion("tostring", aText, func(v value) value { return query.Text(spell(v)) }, aText|aNumber|aBool|aTime),
	conversion("tointeger", anInt, toInteger, aText|aNumber|aBool),
	conversion("tofloat", aFloat, toFloat, aText|aNumber),
	conversion("toboolean", aBool, toBoolean, aText|anInt|aBool),
)

// conversion returns a function and its …OrNull twin, which takes any kind.
func conversion(name string, result kinds, convert func(value) value, from kinds) map[string]function {
	apply := func(c call) value {
		if kindOf(c.args[0])&from == 0 {
			return null
		}
		return convert(c.args[0])
	}
	return map[string]function{name: fn(result, apply, from), name + "ornull": fn(result, apply, anything)}
}

// toInteger gives null for a number that no integer is near.
func toInteger(v value) value {
	switch v.Kind() {
	case query.KindInt:
		return v
	case query.KindBool:
		return query.Int(int64(truthIf(v.Bool()) / yes))
	case query.KindText:
		if n, err := strconv.ParseInt(strings.TrimSpace(v.Text()), 10, 64); err == nil {
			return query.Int(n)
		}
	}
	if f := toFloat(v); !f.IsNull() && f.Float() >= -1<<63 && f.Float() < 1<<63 {
		return query.Int(int64(f.Float()))
	}
	return null
}

func toFloat(v value) value {
	if v.IsNumber() {
		return query.Float(v.Float())
	}
	text := strings.TrimSpace(v.Text())
	// Go reads more spellings than Cypher has, such as inf and 0x1p4.
	decimal := strings.Trim(text, "0123456789+-.eE") == "" || slices.Contains([]string{"NaN", "Infinity", "-Infinity"}, text)
	if f, err := strconv.ParseFloat(text, 64); err == nil && decimal {
		return query.Float(f)
	}
	return null
}

func toBoolean(v value) value {
	switch text := strings.ToLower(strings.TrimSpace(v.Text())); {
	case v.Kind() != query.KindText:
		return query.Bool(v.Bool() || v.Int() != 0)
	case text == "true" || text == "false":
		return query.Bool(text == "true")
	default:
		return null
	}
}
