package gremlin

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/query"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenName
	tokenText // text holds the value, with its escapes resolved
	tokenNumber
	tokenMark
)

type token struct {
	kind tokenKind
	text string
	at   query.Position
}

func (t token) String() string {
	switch t.kind {
	case tokenEnd:
		return "the end of the query"
	case tokenText:
		return "a string"
	default:
		return strconv.Quote(t.text[:min(len(t.text), 40)])
	}
}

type lexer struct {
	rest string
	at   query.Position
}

// take consumes n bytes.
func (l *lexer) take(n int) string {
	taken := l.rest[:n]
	l.rest = l.rest[n:]
	for _, r := range taken {
		if l.at.Column++; r == '\n' {
			l.at = query.Position{Line: l.at.Line + 1, Column: 1}
		}
	}
	return taken
}

func (l *lexer) takeWhile(keep func(rune) bool) string {
	if end := strings.IndexFunc(l.rest, func(r rune) bool { return !keep(r) }); end >= 0 {
		return l.take(end)
	}
	return l.take(len(l.rest))
}

func (l *lexer) skipSpace() {
	for l.takeWhile(unicode.IsSpace); strings.HasPrefix(l.rest, "//"); l.takeWhile(unicode.IsSpace) {
		l.takeWhile(func(r rune) bool { return r != '\n' })
	}
}

func (l *lexer) next() token {
	l.skipSpace()
	at := l.at
	switch r, size := utf8.DecodeRuneInString(l.rest); {
	case l.rest == "":
		return token{tokenEnd, "", at}
	case r == '\'' || r == '"':
		return token{tokenText, l.quoted(), at}
	case isDigit(r):
		return token{tokenNumber, l.take(numberLength(l.rest)), at}
	case isNamePart(r):
		return token{tokenName, l.takeWhile(isNamePart), at}
	case strings.HasPrefix(l.rest, ".."):
		return token{tokenMark, l.take(2), at}
	default:
		return token{tokenMark, l.take(size), at}
	}
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isNamePart(r rune) bool { return r == '_' || r == '$' || isDigit(r) || unicode.IsLetter(r) }

// numberLength takes in letters too, so that 12abc is one bad number.
func numberLength(s string) int {
	hex := strings.HasPrefix(s, "0x") || strings.HasPrefix(s, "0X")
	for i, r := range s {
		digitFollows := i+1 < len(s) && isDigit(rune(s[i+1]))
		inExponent := (r == '+' || r == '-') && !hex && (s[i-1] == 'e' || s[i-1] == 'E')
		if inside := isNamePart(r) || digitFollows && (r == '.' || inExponent); !inside {
			return i
		}
	}
	return len(s)
}

func (l *lexer) quoted() string {
	start := l.at
	stops := l.take(1) + `\`
	var text strings.Builder
	for {
		end := strings.IndexAny(l.rest, stops)
		if end < 0 || l.rest[end:] == `\` {
			refuseSyntax(start, "this string is never closed")
		}
		text.WriteString(l.take(end))
		if l.rest[0] != '\\' {
			l.take(1)
			return text.String()
		}
		text.WriteRune(l.escape())
	}
}

func (l *lexer) escape() rune {
	at := l.at
	if r, ok := l.unicodeEscape(); ok {
		if !utf16.IsSurrogate(r) {
			return r
		}
		low, _ := l.unicodeEscape()
		if r = utf16.DecodeRune(r, low); r == unicode.ReplacementChar {
			refuseSyntax(at, "this escape is half of a surrogate pair")
		}
		return r
	}
	l.take(1)
	if i := strings.IndexByte(`btnfr"'\$`, l.rest[0]); i >= 0 {
		l.take(1)
		return rune("\b\t\n\f\r\"'\\$"[i])
	}
	for digits := min(3, len(l.rest)); digits > 0; digits-- {
		if octal, err := strconv.ParseUint(l.rest[:digits], 8, 8); err == nil {
			l.take(digits)
			return rune(octal)
		}
	}
	refuseSyntax(at, `unknown escape; write a backslash as \\`)
	return 0
}

func (l *lexer) unicodeEscape() (rune, bool) {
	if !strings.HasPrefix(l.rest, `\u`) || len(l.rest) < 6 {
		return 0, false
	}
	code, err := strconv.ParseUint(l.rest[2:6], 16, 16)
	if err != nil {
		return 0, false
	}
	l.take(6)
	return rune(code), true
}
