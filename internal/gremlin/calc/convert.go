package calc

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/query"
)

// ErrBigNumber is the error for a number that needs BigInteger or BigDecimal.
var ErrBigNumber = errors.New("a number of more than 64 bits (BigInteger, BigDecimal)")

var (
	errNotNumber = errors.New("is not a number")
	errTooWide   = errors.New("is out of range for its type")

	integerLiteral = regexp.MustCompile(`^([+-]?(?:0x[0-9a-f_]+|[0-9][0-9_]*))([bsiln]?)$`)
	floatLiteral   = regexp.MustCompile(`^([+-]?(?:(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|infinity))([fdm]?)$`)
	suffixWidths   = map[string]int{"b": 8, "s": 16, "i": 32, "l": 64, "f": 32, "d": 64}
)

// ParseLiteral reads a number as the grammar writes it, with an optional suffix
// for its width.
func ParseLiteral(text string) (query.Value, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && text[0] > '0' {
		return query.SizedInt(n, 32), nil
	}
	text = strings.ToLower(text)
	if parts := integerLiteral.FindStringSubmatch(text); parts != nil {
		return parseInteger(parts[1], parts[2])
	}
	parts := floatLiteral.FindStringSubmatch(text)
	if parts == nil {
		return query.Value{}, errNotNumber
	}
	if parts[2] == "m" {
		return query.Value{}, ErrBigNumber
	}
	width := 64
	if parts[2] == "f" {
		width = 32
	}
	f, err := strconv.ParseFloat(strings.ReplaceAll(parts[1], "_", ""), width)
	if err != nil {
		return query.Value{}, errTooWide
	}
	return sizedFloat(f, width), nil
}

func parseInteger(digits, suffix string) (query.Value, error) {
	width, sized := suffixWidths[suffix]
	n, err := strconv.ParseInt(strings.ReplaceAll(digits, "_", ""), 0, width)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return query.Value{}, errNotNumber
	case sized && err != nil:
		return query.Value{}, errTooWide
	case sized:
		return query.SizedInt(n, width), nil
	case err != nil || suffix == "n":
		return query.Value{}, ErrBigNumber
	default:
		return query.SizedInt(n, 32), nil
	}
}

// parseError has the capital and the full stop that Gremlin's scenarios ask for.
func parseError(what, as string) error {
	return errors.New("Can't parse " + what + " as " + as + ".") //nolint:staticcheck
}

// AsNumber reads a number from a number, a text or a date-time, which gives its
// milliseconds since 1970.
func AsNumber(v query.Value) (query.Value, error) {
	switch v.Kind() {
	case query.KindNull, query.KindInt, query.KindFloat:
		return v, nil
	case query.KindTime:
		return query.Int(v.Time().UnixMilli()), nil
	case query.KindText:
		number, err := ParseLiteral(strings.TrimSpace(v.Text()))
		if err != nil && !errors.Is(err, ErrBigNumber) {
			err = parseError(fmt.Sprintf("string '%.80s'", v.Text()), "number")
		}
		return number, err
	default:
		return query.Value{}, parseError("type "+className(v), "number")
	}
}

// Narrow converts a number to a numeric Type. A float loses its fraction.
func Narrow(v query.Value, to Type) (query.Value, error) {
	if v.IsNull() {
		return v, nil
	}
	converted := sizedFloat(v.Float(), to.width)
	if to.kind == query.KindInt {
		if v.Kind() == query.KindInt {
			converted = query.SizedInt(v.Int(), to.width)
		} else if converted = Canonical(query.Float(math.Trunc(v.Float()))); converted.Kind() == query.KindInt {
			converted = query.SizedInt(converted.Int(), to.width)
		}
	}
	if !to.Has(converted) {
		return query.Value{}, fmt.Errorf("Can't convert number of type %s to %s due to overflow.", className(v), to.class) //nolint:staticcheck // the scenarios' words
	}
	return converted, nil
}

// AsBool reads a boolean from a boolean, a number or the text true or false.
func AsBool(v query.Value) (query.Value, error) {
	text := strings.ToLower(strings.TrimSpace(v.Text()))
	switch {
	case v.Kind() == query.KindBool:
		return v, nil
	case v.IsNumber():
		return query.Bool(v.Float() != 0 && !math.IsNaN(v.Float())), nil
	case v.Kind() != query.KindText:
		return query.Value{}, parseError(className(v), "Boolean")
	case text == "true" || text == "false":
		return query.Bool(text == "true"), nil
	default:
		return query.Value{}, parseError(fmt.Sprintf("%.80s", v.Text()), "Boolean")
	}
}

var dateLayouts = []string{
	time.RFC3339Nano, "2006-01-02T15:04:05.999999999Z0700", "2006-01-02T15:04:05.999999999Z07:00:00", "2006-01-02T15:04Z07:00",
	"2006-01-02T15:04:05.999999999", "2006-01-02T15:04", time.DateOnly, "2006-01",
}

// AsDate reads a date-time from ISO 8601 text, in UTC unless it has an offset,
// or from milliseconds since 1970.
func AsDate(v query.Value) (query.Value, error) {
	switch v.Kind() {
	case query.KindTime:
		return v, nil
	case query.KindInt:
		return query.Time(time.UnixMilli(v.Int())), nil
	case query.KindText:
		for _, layout := range dateLayouts {
			if t, err := time.Parse(layout, v.Text()); err == nil {
				return query.Time(t), nil
			}
		}
		return query.Value{}, parseError(fmt.Sprintf("'%.80s'", v.Text()), "an ISO 8601 date-time")
	default:
		return query.Value{}, parseError(className(v), "a date-time")
	}
}
