package ingest

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// numberStyle reads one table's numbers. Most spellings can mean only one thing,
// but 1,234 and 1.234 cannot be read without knowing the decimal mark.
type numberStyle struct {
	decimal string // the user's word, if any
	// commaIsUsual holds in a file split by semicolons, which is why it is.
	commaIsUsual bool
	// certain and assumed hold, for the point and the comma, a cell in which it
	// could only be the decimal mark, and one in which it was taken to be.
	certain, assumed [2]string
	learnt           int // how many of those are set
	// line is the current row's, and pointLine that of assumed[point].
	line, pointLine int
}

const (
	point = iota
	comma
)

// conflict returns the fault of a table whose cells show that one of them may
// have been misread. Rows that have already been handed on depend on it.
func (s *numberStyle) conflict(line int) error {
	for mark := range s.assumed {
		if s.assumed[mark] != "" && s.certain[1-mark] != "" {
			return Faultf(line, "%s is ambiguous in a table that also has %s; name the decimal mark with --decimal point or --decimal comma",
				Quote(s.assumed[mark]), Quote(s.certain[1-mark]))
		}
	}
	return nil
}

// unsettled returns the fault of a whole table, split by semicolons, in which
// nothing shows that 1.234 is not a thousand and more.
func (s *numberStyle) unsettled() error {
	if s.commaIsUsual && s.assumed[point] != "" && s.certain[point] == "" {
		return Faultf(s.pointLine, "%v", ambiguousNumber(s.assumed[point]))
	}
	return nil
}

func (s *numberStyle) parseInt(text string) (int64, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n, nil
	}
	if s.decimal == "" && couldBeThousands(text) {
		return 0, ambiguousNumber(text)
	}
	plain, _ := s.normalize(text)
	if whole, fraction, _ := strings.Cut(plain, "."); strings.Trim(fraction, "0") == "" {
		if n, err := strconv.ParseInt(whole, 10, 64); err == nil {
			return n, nil
		}
	}
	// 1.2E+03 is exact, but a spreadsheet's 1.23457E+15 has lost digits.
	if f, err := strconv.ParseFloat(plain, 64); err == nil && strings.ContainsAny(plain, "eE") && f == math.Trunc(f) && math.Abs(f) < 1e11 {
		return int64(f), nil
	}
	return 0, fmt.Errorf("%s is not a 64-bit integer", Quote(text))
}

func (s *numberStyle) parseFloat(text string) (float64, error) {
	f, mark, ok := shortDecimal(text)
	if !ok || s.decimal == decimalComma {
		var plain string
		var err error
		plain, mark = s.normalize(text)
		if f, err = strconv.ParseFloat(plain, 64); err != nil {
			return 0, fmt.Errorf("%s is not a number", Quote(text))
		}
	}
	switch {
	case mark < 0 || s.decimal != "":
	case !couldBeThousands(text):
		if s.certain[mark] == "" {
			s.certain[mark] = strings.Clone(text)
			s.learnt++
		}
	case mark == comma && !s.commaIsUsual && s.certain[comma] == "":
		return 0, ambiguousNumber(text)
	case s.assumed[mark] == "":
		s.learnt++
		if s.assumed[mark] = strings.Clone(text); mark == point {
			s.pointLine = s.line
		}
	}
	return f, nil
}

// shortDecimal reads the usual number in one pass. Its digits and the power of ten
// are both exact as floats, so their quotient is rounded as strconv would round it.
func shortDecimal(text string) (f float64, mark int, ok bool) {
	if len(text) > 15 || text[0]-'0' > 9 {
		return 0, -1, false
	}
	digits, places, mark := 0, 0, -1
	for i := range len(text) {
		switch b := text[i]; {
		case b-'0' <= 9:
			digits = digits*10 + int(b-'0')
		case b == '.' && mark < 0:
			mark, places = point, len(text)-1-i
		default:
			return 0, -1, false
		}
	}
	return float64(digits) / math.Pow10(places), mark, true
}

func ambiguousNumber(text string) error {
	return fmt.Errorf("%s is ambiguous; name the decimal mark with --decimal point or --decimal comma", Quote(text))
}

// couldBeThousands reports whether text has the form of 1,234 or -123.456.
func couldBeThousands(text string) bool {
	if text[0] == '-' || text[0] == '+' {
		text = text[1:]
	}
	n := digitRun(text)
	return n >= 1 && n <= 3 && text[0] != '0' && len(text) == n+4 && (text[n] == '.' || text[n] == ',') && digitRun(text[n+1:]) == 3
}

// grouped is a sign, digits in groups of three (or India's two), and the rest.
var grouped = regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:(?:,\d{2,3})*,\d{3}|(?:\.\d{3})+|(?:[ '’\x{a0}\x{202f}\x{2009}]\d{3})+))([.,]\d*)?$`)

// normalize returns text as strconv reads it, or "" if it is no number, and the
// decimal mark that it has, or -1.
func (s *numberStyle) normalize(text string) (plain string, mark int) {
	points, commas, others := 0, 0, false
	for _, b := range []byte(text) {
		switch {
		case b == '.':
			points++
		case b == ',':
			commas++
		case b == 'x' || b == 'X' || b == '_': // strconv would take these
			return "", -1
		case b == ' ' || b == '\'' || b >= 0x80:
			others = true
		}
	}
	switch {
	case others && strings.HasPrefix(text, "−"):
		return s.normalize("-" + strings.TrimPrefix(text, "−"))
	case others || points+commas > 1:
	case points+commas == 0:
		return text, -1
	case points == 1 && s.decimal != decimalComma:
		return text, point
	case commas == 1 && s.decimal != decimalPoint:
		return strings.Replace(text, ",", ".", 1), comma
	}
	return s.ungroup(text)
}

func (s *numberStyle) ungroup(text string) (plain string, mark int) {
	parts := grouped.FindStringSubmatch(text)
	if parts == nil {
		return "", -1
	}
	whole, fraction := parts[1], parts[2]
	usesPoint := strings.Contains(whole, ",") || strings.HasPrefix(fraction, ".")
	usesComma := strings.Contains(whole, ".") || strings.HasPrefix(fraction, ",")
	switch mark = -1; {
	case usesPoint && (usesComma || s.decimal == decimalComma), usesComma && s.decimal == decimalPoint:
		return "", -1
	case usesPoint:
		mark = point
	case usesComma:
		mark = comma
	}
	digits := strings.Map(func(r rune) rune {
		if r == '-' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, whole)
	return digits + strings.Replace(fraction, ",", ".", 1), mark
}
