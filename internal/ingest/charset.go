package ingest

import (
	"context"
	"encoding/binary"
	"io"
	"unicode/utf8"
	"unsafe"

	"github.com/rs/zerolog"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xef\xbb\xbf"

// charset is what is known of a file's encoding. Without a mark or a setting, the
// first line that is not ASCII decides between UTF-8 and Windows-1252, and every
// later line must agree.
type charset struct {
	state     charsetState
	decidedAt int
	log       *zerolog.Logger
	file      string
}

type charsetState uint8

const (
	undecided charsetState = iota
	isUTF8
	isWindows1252
	converted // to UTF-8, by a decoder that marks what it could not read
)

// decode returns the input as UTF-8 if it says what it is, or else as it stands.
func decode(ctx context.Context, f *file, in *input) (io.Reader, charset, error) {
	c := charset{state: converted, log: zerolog.Ctx(ctx), file: f.Name}
	head, _ := in.Peek(4) // an error comes again with the next read
	var from encoding.Encoding
	switch {
	case in.startsWith(utf8Mark):
		c.state = isUTF8
		_, err := in.Discard(len(utf8Mark))
		return in, c, err
	case in.startsWith("\xff\xfe\x00\x00") || in.startsWith("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case in.startsWith("\xff\xfe") || in.startsWith("\xfe\xff"):
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case f.rule.Encoding != "":
		from, _ = htmlindex.Get(f.rule.Encoding) // the dialect has been validated
	case len(head) == 4 && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(head) == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		c.state = undecided
		return in, c, nil
	}
	if from == unicode.UTF8 {
		c.state = isUTF8
		return in, c, nil
	}
	return from.NewDecoder().Reader(in), c, nil
}

// judge reports whether a line that is not ASCII must be read as Windows-1252,
// or why it cannot be read.
func (c *charset) judge(text string, line int) (legacy bool, problem string, err error) {
	multibyte, invalid, longestRun := survey(text)
	switch {
	case c.state == converted && containsReplacement(text):
		return false, "the line has bytes that are not text in the file's encoding; give the right one with --encoding", nil
	case invalid == 0 && c.state != isWindows1252:
		if c.state == undecided {
			c.state = isUTF8
		}
		return false, "", nil
	case c.state == isUTF8 || c.state == undecided && multibyte > 0:
		return false, "the line is not valid UTF-8; mend it, or name the file's encoding with --encoding", nil
	case invalid == 0:
		return false, "", Faultf(line, "this line is UTF-8 but line %d is not; save the file in one encoding, or name it with --encoding", c.decidedAt)
	case longestRun > 3 || hasUnassigned1252(text):
		// Western text seldom has so many accented letters in a row.
		return false, "", Faultf(line, "the text is neither UTF-8 nor, it seems, Windows-1252; name its encoding with --encoding")
	case c.state == undecided:
		c.state, c.decidedAt = isWindows1252, line
		c.log.Warn().Str("file", c.file).Int("line", line).Msg("not UTF-8; reading the file as Windows-1252 (--encoding names another)")
	}
	return true, "", nil
}

// survey counts UTF-8's longer sequences and the bytes that are in none, and
// finds the longest run of bytes that are not ASCII.
func survey(text string) (multibyte, invalid, longestRun int) {
	if utf8.ValidString(text) {
		return 1, 0, 0
	}
	run := 0
	for text != "" {
		_, size := utf8.DecodeRuneInString(text)
		switch {
		case text[0] < utf8.RuneSelf:
			run = -size
		case size == 1:
			invalid++
		default:
			multibyte++
		}
		run += size
		longestRun, text = max(longestRun, run), text[size:]
	}
	return multibyte, invalid, longestRun
}

func containsReplacement(text string) bool {
	for _, r := range text {
		if r == utf8.RuneError {
			return true
		}
	}
	return false
}

func hasUnassigned1252(text string) bool {
	for _, b := range []byte(text) {
		if b == 0x81 || b == 0x8d || b == 0x8f || b == 0x90 || b == 0x9d {
			return true
		}
	}
	return false
}

func fromWindows1252(text string) string {
	decoded := make([]byte, 0, len(text)+len(text)/4)
	for _, b := range []byte(text) {
		decoded = utf8.AppendRune(decoded, charmap.Windows1252.DecodeByte(b))
	}
	return asString(decoded)
}

func isASCII(text []byte) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		bits |= uint64(b)
	}
	return bits&0x8080808080808080 == 0
}

// asString shares b's memory, so the string lasts only until b is written again.
func asString(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
