package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	quotedToken // a `name`, which is never a keyword
	numberToken
	stringToken
	parameterToken
	symbolToken
)

type token struct {
	kind       tokenKind
	text       string // without quotes and escapes
	start, end Pos
	// closer is the index of the bracket that closes this one, or 0.
	closer int
}

func (t token) isName() bool { return t.kind == wordToken || t.kind == quotedToken }

// is reports whether t is the given symbol or keyword.
func (t token) is(text string) bool {
	return t.kind == symbolToken && t.text == text ||
		t.kind == wordToken && len(t.text) == len(text) && strings.EqualFold(t.text, text)
}

type lexer struct {
	text string
	at   int
}

// tokenize returns the tokens of text, the last of which is an endToken.
func tokenize(text string) []token {
	l := lexer{text: text}
	tokens := make([]token, 0, min(len(text)/2+2, 256))
	var open []int
	for {
		l.skipSpace()
		t := token{start: Pos(l.at)}
		t.kind, t.text = l.next()
		t.end = Pos(l.at)
		switch {
		case t.kind == endToken:
			return append(tokens, t)
		case t.is("(") || t.is("[") || t.is("{"):
			open = append(open, len(tokens))
		case len(open) > 0 && (t.is(")") || t.is("]") || t.is("}")):
			tokens[open[len(open)-1]].closer = len(tokens)
			open = open[:len(open)-1]
		}
		tokens = append(tokens, t)
	}
}

func (l *lexer) rest() string { return l.text[l.at:] }

func (l *lexer) skipWhile(test func(rune) bool) {
	l.at = len(l.text) - len(strings.TrimLeftFunc(l.rest(), test))
}

func (l *lexer) skipSpace() {
	for {
		l.skipWhile(unicode.IsSpace)
		switch {
		case strings.HasPrefix(l.rest(), "//"):
			l.skipWhile(func(r rune) bool { return r != '\n' && r != '\r' })
		case strings.HasPrefix(l.rest(), "/*"):
			length := strings.Index(l.rest()[2:], "*/")
			if length < 0 {
				Fail(Pos(l.at), unexpectedSyntax, "this comment is never closed")
			}
			l.at += length + 4
		default:
			return
		}
	}
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isWordPart(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.IsMark(r)
}

// digitAt reports whether the byte so far ahead is a digit.
func (l *lexer) digitAt(ahead int) bool {
	return l.at+ahead < len(l.text) && isDigit(rune(l.text[l.at+ahead]))
}

func (l *lexer) next() (tokenKind, string) {
	r, size := utf8.DecodeRuneInString(l.rest())
	switch {
	case size == 0:
		return endToken, ""
	case isDigit(r) || r == '.' && l.digitAt(1):
		return numberToken, l.number()
	case isWordPart(r):
		return wordToken, l.word()
	case r == '`':
		return quotedToken, l.quotedName()
	case r == '\'' || r == '"':
		return stringToken, l.quotedString()
	case r == '$':
		return parameterToken, l.parameter()
	case r >= utf8.RuneSelf:
		Fail(Pos(l.at), "InvalidUnicodeCharacter", "the character %q is not allowed here", r)
	}
	for _, pair := range [...]string{"..", "<>", "<=", ">=", "=~", "+=", "!=", "||"} {
		if strings.HasPrefix(l.rest(), pair) {
			size = 2
		}
	}
	l.at += size
	return symbolToken, l.text[l.at-size : l.at]
}

func (l *lexer) word() string {
	start := l.at
	l.skipWhile(isWordPart)
	return l.text[start:l.at]
}

func (l *lexer) parameter() string {
	l.at++
	if strings.HasPrefix(l.rest(), "`") {
		return l.quotedName()
	}
	name := l.word()
	if name == "" && strings.HasPrefix(l.rest(), "(") {
		Refuse(Pos(l.at-1), "a computed label")
	}
	if name == "" {
		Fail(Pos(l.at-1), unexpectedSyntax, "expected a parameter's name after $")
	}
	return name
}

// number takes in any letters that touch the digits, so that the parser can
// refuse 12ab as a whole.
func (l *lexer) number() string {
	start := l.at
	if strings.HasPrefix(strings.ToLower(l.word()), "0x") {
		return l.text[start:l.at]
	}
	if strings.HasPrefix(l.rest(), ".") && l.digitAt(1) {
		l.at++
		l.word()
	}
	if last := l.text[l.at-1]; (last == 'e' || last == 'E') && l.digitAt(1) && strings.ContainsAny(l.rest()[:1], "+-") {
		l.at++
		l.word()
	}
	return l.text[start:l.at]
}

func (l *lexer) quotedName() string {
	start := l.at
	for strings.HasPrefix(l.rest(), "`") {
		length := strings.IndexByte(l.rest()[1:], '`')
		if length < 0 {
			Fail(Pos(start), unexpectedSyntax, "this quoted name is never closed")
		}
		l.at += length + 2
	}
	return strings.ReplaceAll(l.text[start+1:l.at-1], "``", "`")
}

func (l *lexer) quotedString() string {
	start, quote := l.at, l.text[l.at]
	var text []byte
	for l.at++; l.at < len(l.text); {
		c := l.text[l.at]
		l.at++
		switch {
		case c == quote:
			return string(text)
		case c == '\\' && l.at < len(l.text):
			text = utf8.AppendRune(text, l.escape())
		default:
			text = append(text, c)
		}
	}
	Fail(Pos(start), unexpectedSyntax, "this string is never closed")
	return ""
}

// escape reads what follows a backslash.
func (l *lexer) escape() rune {
	start, c := Pos(l.at-1), l.text[l.at]
	l.at++
	if i := strings.IndexByte("\\'\"`bfnrtBFNRT", c); i >= 0 {
		return rune("\\'\"`\b\f\n\r\t\b\f\n\r\t"[i])
	}
	if c != 'u' && c != 'U' {
		Fail(start, unexpectedSyntax, `unknown escape; write \\ for a backslash`)
	}
	r := l.codePoint(c)
	if utf16.IsSurrogate(r) && strings.HasPrefix(l.rest(), `\u`) {
		l.at += 2
		if r = utf16.DecodeRune(r, l.codePoint('u')); r == utf8.RuneError {
			r = -1
		}
	}
	if !utf8.ValidRune(r) {
		Fail(start, "InvalidUnicodeLiteral", "this escape is not a Unicode character")
	}
	return r
}

// codePoint reads the digits of \uXXXX or \UXXXXXXXX, and returns -1 if they are bad.
func (l *lexer) codePoint(marker byte) rune {
	digits := 4
	if marker == 'U' {
		digits = 8
	}
	if len(l.rest()) < digits {
		return -1
	}
	n, err := strconv.ParseUint(l.rest()[:digits], 16, 31)
	if err != nil {
		return -1
	}
	l.at += digits
	return rune(n)
}
