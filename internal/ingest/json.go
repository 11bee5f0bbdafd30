package ingest

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
)

// jsonCursor walks a line of JSON without allocating, as encoding/json cannot.
type jsonCursor struct {
	line string
	at   int
}

func (c *jsonCursor) malformed() error {
	if c.at >= len(c.line) {
		return fmt.Errorf("the JSON ends too soon, after %d bytes; the file may be cut short", len(c.line))
	}
	return fmt.Errorf("the line is not a JSON object: look at byte %d, %s", c.at+1, Quote(c.line[c.at:min(c.at+20, len(c.line))]))
}

// next passes white space, and returns the byte that follows, or 0 at the end.
func (c *jsonCursor) next() byte {
	for ; c.at < len(c.line); c.at++ {
		if b := c.line[c.at]; b != ' ' && b != '\t' {
			return b
		}
	}
	return 0
}

func (c *jsonCursor) accept(b byte) bool {
	if c.next() != b {
		return false
	}
	c.at++
	return true
}

// passString passes the string that starts at the cursor.
func (c *jsonCursor) passString() (escaped bool, err error) {
	start := c.at
	for c.at++; c.at < len(c.line) && c.line[c.at] >= ' '; c.at++ {
		switch c.line[c.at] {
		case '\\':
			escaped = true
			c.at++
		case '"':
			c.at++
			return escaped, checkFieldSize(c.at - start)
		}
	}
	return false, c.malformed()
}

func checkFieldSize(size int) error {
	if size > MaxField {
		return Faultf(0, "a value is longer than the limit of %d MiB", MaxField>>20)
	}
	return nil
}

func (c *jsonCursor) string() (string, error) {
	start := c.at
	escaped, err := c.passString()
	if err != nil {
		return "", err
	}
	literal := c.line[start:c.at]
	if !escaped {
		return literal[1 : len(literal)-1], nil
	}
	var text string
	if json.Unmarshal([]byte(literal), &text) != nil {
		c.at = start
		return "", c.malformed()
	}
	// encoding/json turns half a surrogate pair into U+FFFD without a word.
	if strings.Count(text, "\ufffd") > strings.Count(literal, "\ufffd")+strings.Count(strings.ToLower(literal), `\ufffd`) {
		return "", fmt.Errorf("%s holds half of a surrogate pair", Quote(literal))
	}
	return text, nil
}

// skip passes a value and returns it as written. It checks only that brackets
// balance; jsonValue checks the rest.
func (c *jsonCursor) skip() (string, error) {
	start, depth := c.at, 0
	for c.at < len(c.line) {
		switch b := c.line[c.at]; {
		case b == '"':
			if _, err := c.passString(); err != nil {
				return "", err
			}
			continue
		case b == '[' || b == '{':
			// A date-time is an object, and may lie in the deepest list.
			if depth++; depth > MaxNesting+1 || depth > MaxNesting && b == '[' {
				return "", Faultf(0, "JSON nests deeper than the limit of %d levels", MaxNesting)
			}
		case depth == 0 && (b == ',' || b == '}' || b == ']' || b == ' ' || b == '\t'):
			if c.at == start {
				return "", c.malformed()
			}
			return c.line[start:c.at], checkFieldSize(c.at - start)
		case b == ']' || b == '}':
			depth--
		}
		c.at++
	}
	return "", c.malformed()
}

// jsonValue reads any value but a string. It also takes the NaN and Infinity
// that Python writes.
func jsonValue(literal, dateOrder string) (graph.Value, error) {
	digits := strings.TrimPrefix(literal, "-")
	switch n := digitRun(digits); {
	case literal == "null":
		return graph.Value{}, nil
	case literal == "true" || literal == "false":
		return graph.Bool(literal == "true"), nil
	case n > 1 && digits[0] == '0':
		return graph.Value{}, fmt.Errorf("%s is not a JSON number; put it in quotes", Quote(literal))
	case n > 0 && n == len(digits):
		if i, err := strconv.ParseInt(literal, 10, 64); err == nil {
			return graph.Int(i), nil
		}
	case n > 0 && digits[n] == '.' && !strings.Contains(digits, "_"), literal == "NaN", digits == "Infinity":
		if f, err := strconv.ParseFloat(literal, 64); err == nil {
			return graph.Float(f), nil
		}
	}
	value, err := parseJSON(literal)
	if err != nil {
		if parts := taggedTime.FindStringSubmatch(literal); parts != nil {
			return valueType{scalar: typeTime}.parseScalar(parts[1], nil, dateOrder)
		}
	}
	return value, err
}

// taggedTime is a date-time as an export writes it, in any spelling.
var taggedTime = regexp.MustCompile(`^\{\s*"\$datetime"\s*:\s*"([^"\\]+)"\s*\}$`)
