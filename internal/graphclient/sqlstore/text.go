package sqlstore

import (
	"math"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
)

// PostgreSQL cannot store NUL, and SQLite's text functions stop at it. The
// escapes keep the order of texts.
var (
	escaper   = strings.NewReplacer("\x00", "\x01\x01", "\x01", "\x01\x02")
	unescaper = strings.NewReplacer("\x01\x01", "\x00", "\x01\x02", "\x01")

	// The same inside JSON. It also spells \b and \f as the databases do, so that
	// equal values have equal text.
	jsonEscaper   = strings.NewReplacer(`\\`, `\\`, `\u0000`, `\u0001\u0001`, `\u0001`, `\u0001\u0002`, `\u0008`, `\b`, `\u000c`, `\f`)
	jsonUnescaper = strings.NewReplacer(`\\`, `\\`, `\u0001\u0001`, `\u0000`, `\u0001\u0002`, `\u0001`)
)

func escape(name string) string {
	for i := range len(name) {
		if name[i] <= 1 {
			return escaper.Replace(name)
		}
	}
	return name
}

func unescape(stored string) string {
	if strings.IndexByte(stored, 1) < 0 {
		return stored
	}
	return unescaper.Replace(stored)
}

func text(name string) graph.Value { return graph.Text(escape(name)) }

// JSONB keeps a number's decimal places, but no exponent and no sign of zero. So
// -0.0 is known by its places, and a large float is written out exactly.
const negativeZero = "-0.000"

func storedNumber(literal string) string {
	if literal == "-0.0" {
		return negativeZero
	}
	if strings.Contains(literal, "e+") || strings.IndexByte(literal, '.') > 15 {
		if f, err := strconv.ParseFloat(literal, 64); err == nil && math.Abs(f) >= 1<<53 {
			return strconv.FormatFloat(f, 'f', 1, 64)
		}
	}
	return literal
}

func plainNumber(literal string) string {
	if literal == negativeZero[1:] {
		return negativeZero
	}
	return literal
}

// rewriteNumbers applies rewrite to each number in JSON text.
func rewriteNumbers(json string, rewrite func(string) string) string {
	var changed []byte
	copied := 0
	for i := 0; i < len(json); i++ {
		switch c := json[i]; {
		case c == '"':
			for i++; i < len(json) && json[i] != '"'; i++ {
				if json[i] == '\\' {
					i++
				}
			}
		case c == '-' || c >= '0' && c <= '9':
			start := i
			for i < len(json) && json[i] != ',' && json[i] != '}' && json[i] != ']' {
				i++
			}
			if literal := rewrite(json[start:i]); literal != json[start:i] {
				changed, copied = append(append(changed, json[copied:start]...), literal...), i
			}
		}
	}
	if changed == nil {
		return json
	}
	return string(changed) + json[copied:]
}

func storedJSON(json []byte) string {
	stored := string(json)
	if strings.Contains(stored, `\u000`) {
		stored = jsonEscaper.Replace(stored)
	}
	return rewriteNumbers(stored, storedNumber)
}

func plainJSON(stored string) []byte {
	if strings.Contains(stored, `\u0001`) {
		stored = jsonUnescaper.Replace(stored)
	}
	if strings.Contains(stored, negativeZero[1:]) {
		stored = rewriteNumbers(stored, plainNumber)
	}
	return []byte(stored)
}

const noProperties = "{}"

func propertiesValue(p graph.Properties) graph.Value {
	if p == (graph.Properties{}) {
		return graph.Text(noProperties)
	}
	var scratch [256]byte
	return graph.Text(storedJSON(p.AppendJSON(scratch[:0])))
}

func parseProperties(stored string) (p graph.Properties, err error) {
	if stored != noProperties {
		err = p.UnmarshalJSON(plainJSON(stored))
	}
	return p, err
}
