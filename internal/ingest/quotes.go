package ingest

import (
	"bytes"
	"strings"
)

// How a quote is written inside a quoted cell.
const (
	quotesDoubled   = "doubled"
	quotesBackslash = "backslash" // Spark and MySQL
	quotesNone      = "none"      // no cell is quoted
)

const quoteAdvice = `a quote inside a quoted cell is written twice (""), unless --quotes is backslash or none`

// quotedCell returns the cell that opens at the given offset, and the offset
// after its closing quote, which is negative if there is none yet.
func (s *scanner) quotedCell(open int) (cell string, after int, err error) {
	text, escape := s.rest, byte('"')
	if s.quotes == quotesBackslash {
		escape = '\\'
	}
	after = closingQuote(text, open, escape) + 1
	switch {
	case after > 0:
	case len(text)-open > MaxField:
		return "", -1, s.fieldTooLong()
	case s.atEnd:
		return "", -1, Faultf(s.line+s.breaks, "a quote opens here and never closes; the file may be cut short, or need --quotes backslash or none")
	default:
		return "", -1, nil
	}
	cell = asString(text[open+1 : after-1])
	if lineLength(text[open:after]) < after-open {
		s.breaks += strings.Count(cell, "\n") + strings.Count(cell, "\r") - strings.Count(cell, "\r\n")
	}
	return s.unescape(cell, escape), after, nil
}

// closingQuote returns -1 if the text has none.
func closingQuote(text []byte, open int, escape byte) int {
	for at := open + 1; ; at++ {
		n := bytes.IndexByte(text[at:], '"')
		if n < 0 {
			return -1
		}
		at += n
		switch {
		case escape != '"':
			if before := text[at-n : at]; (n-len(bytes.TrimRight(before, `\`)))%2 == 0 {
				return at
			}
		case at+1 == len(text) || text[at+1] != '"':
			return at
		default:
			at++
		}
	}
}

// unescape drops each escape that stands before a quote or another escape.
func (s *scanner) unescape(cell string, escape byte) string {
	at := strings.IndexByte(cell, escape)
	if at < 0 {
		return cell
	}
	start := len(s.unescaped)
	for s.unescaped = append(s.unescaped, cell[:at]...); at < len(cell); at++ {
		if cell[at] == escape && at+1 < len(cell) && (cell[at+1] == '"' || cell[at+1] == escape) {
			at++
		}
		s.unescaped = append(s.unescaped, cell[at])
	}
	return asString(s.unescaped[start:])
}

// strayQuote marks a record that has text after a closing quote. If the quotes
// span lines they may have swallowed other rows, so the file is refused.
func (s *scanner) strayQuote() error {
	if s.breaks > 0 {
		return Faultf(s.line, "a quote opens in this row and closes in the middle of a cell on line %d; %s", s.line+s.breaks, quoteAdvice)
	}
	s.record.broken = "a cell goes on after its closing quote; " + quoteAdvice
	return nil
}
