package ingest

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"strings"
	"unicode/utf8"
)

const (
	firstBufferSize = 4 << 10
	usualBufferSize = 1 << 20
)

// scanner splits text into lines or delimited records without copying it.
// encoding/csv would allocate for every record, and knows neither bare CR line
// ends nor which cells were quoted.
type scanner struct {
	from    io.Reader
	charset charset
	quotes  string
	buffer  []byte
	rest    []byte // the unread part of buffer
	atEnd   bool
	err     error
	line    int
	fills   int

	record    Record
	size      int    // of the record, with its line end
	breaks    int    // line breaks inside the record
	unescaped []byte // cells that had escapes
}

func newScanner(ctx context.Context, f *file, in *input) (*scanner, error) {
	from, charset, err := decode(ctx, f, in)
	return &scanner{from: from, charset: charset, quotes: f.rule.Quotes, line: 1}, err
}

// fill reads more text. It fills the buffer, which doubles when one record needs
// it, so that starting that record again costs linear time in all.
func (s *scanner) fill() {
	if len(s.rest) > MaxRow {
		s.err = s.rowTooLong()
		return
	}
	if len(s.buffer) < usualBufferSize || 2*len(s.rest) > len(s.buffer) {
		s.buffer = make([]byte, min(max(2*len(s.buffer), firstBufferSize), MaxRow+usualBufferSize))
	}
	s.fills++
	n := copy(s.buffer, s.rest)
	for n < len(s.buffer) && !s.atEnd && s.err == nil {
		read, err := s.from.Read(s.buffer[n:])
		n += read
		if s.atEnd = errors.Is(err, io.EOF); !s.atEnd {
			s.err = err
		}
	}
	s.rest = s.buffer[:n]
}

func (s *scanner) rowTooLong() error {
	return Faultf(s.line, "the row is longer than the limit of %d MiB", MaxRow>>20)
}

// firstByte returns the first byte that is not white space, or 0 if there is none.
func (s *scanner) firstByte() byte {
	for s.err == nil {
		if text := bytes.TrimLeft(s.rest, " \t\r\n"); len(text) > 0 {
			return max(text[0], 1)
		}
		if s.atEnd {
			break
		}
		s.fill()
	}
	return 0
}

// done reports whether all the text has been passed.
func (s *scanner) done() bool {
	if len(s.rest) == 0 && !s.atEnd && s.err == nil {
		s.fill()
	}
	return len(s.rest) == 0 && s.err == nil
}

// advance passes the record or line that was last looked at.
func (s *scanner) advance() {
	s.rest = s.rest[s.size:]
	s.line += 1 + s.breaks
}

// endLine completes a record whose text stops at the given offset. It reports
// false if more must be read to find the end of the line.
func (s *scanner) endLine(at int) bool {
	switch tail := s.rest[at:]; {
	case !s.atEnd && (len(tail) == 0 || len(tail) == 1 && tail[0] == '\r'):
		return false
	case len(tail) > 1 && tail[0] == '\r' && tail[1] == '\n':
		s.size = at + 2
	default:
		s.size = at + min(len(tail), 1)
	}
	s.record.Line, s.record.text = s.line, asString(s.rest[:at])
	return true
}

// peekLine looks at the next line, as a record with no cells.
func (s *scanner) peekLine() (*Record, error) {
	for s.breaks, s.record.broken = 0, ""; s.err == nil; s.fill() {
		if s.endLine(lineLength(s.rest)) {
			return &s.record, s.recode()
		}
	}
	return nil, s.err
}

// lineLength searches a piece at a time, since a file has only one kind of line
// end, and a search for the other would cross all of it for every line.
func lineLength(text []byte) int {
	const piece = 512
	for start := 0; start < len(text); start += piece {
		part := text[start:min(start+piece, len(text))]
		end := bytes.IndexByte(part, '\n')
		if end >= 0 {
			part = part[:end]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			end = cr
		}
		if end >= 0 {
			return start + end
		}
	}
	return len(text)
}

// peek looks at the next record. It can be called again with another delimiter.
func (s *scanner) peek(delimiter byte) (*Record, error) {
	for ; s.err == nil; s.fill() {
		complete, err := s.split(delimiter)
		if err != nil {
			return nil, err
		}
		if complete {
			return &s.record, s.recode()
		}
	}
	return nil, s.err
}

// split reports false if the record runs past what has been read.
func (s *scanner) split(delimiter byte) (complete bool, err error) {
	r, text := &s.record, s.rest
	r.Cells, r.quoted, r.broken, s.breaks, s.unescaped = r.Cells[:0], r.quoted[:0], "", 0, s.unescaped[:0]
	at := 0
	if strings.HasPrefix(asString(text), utf8Mark) { // files that were joined end to end keep their marks
		at = len(utf8Mark)
	}
	for ; ; at++ {
		for at < len(text) && text[at] == ' ' && delimiter != ' ' {
			at++
		}
		start, quoted := at, at < len(text) && text[at] == '"' && s.quotes != quotesNone
		var cell string
		if quoted {
			if cell, at, err = s.quotedCell(at); at < 0 {
				return false, err
			}
		}
		plain := at
		at = cellEnd(text, at, delimiter)
		if at-start > MaxField {
			return false, s.fieldTooLong()
		}
		if unquoted := trim(asString(text[plain:at])); !quoted {
			cell = unquoted
		} else if unquoted != "" {
			if err := s.strayQuote(); err != nil {
				return false, err
			}
		}
		if len(r.Cells) == MaxColumns {
			return false, Faultf(s.line, "the row has more than the limit of %d columns", MaxColumns)
		}
		r.Cells, r.quoted = append(r.Cells, cell), append(r.quoted, quoted)
		if at == len(text) || text[at] != delimiter {
			return s.endLine(at), nil
		}
	}
}

// cellEnd returns the offset of the next delimiter or line end. It tests eight bytes
// at once, which spares a mispredicted branch at the end of most cells.
func cellEnd(text []byte, at int, delimiter byte) int {
	const ones = 0x0101010101010101
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		a, b, c := word^ones*uint64(delimiter), word^ones*'\n', word^ones*'\r'
		if zeros := ((a-ones)&^a | (b-ones)&^b | (c-ones)&^c) & (ones << 7); zeros != 0 {
			return at + bits.TrailingZeros64(zeros)/8
		}
	}
	for at < len(text) && text[at] != delimiter && text[at] != '\n' && text[at] != '\r' {
		at++
	}
	return at
}

func (s *scanner) fieldTooLong() error {
	return Faultf(s.line, "a field is longer than the limit of %d MiB; is a quote left open?", MaxField>>20)
}

// recode makes the record UTF-8, or marks it broken.
func (s *scanner) recode() error {
	r := &s.record
	if len(r.text) > MaxRow {
		return s.rowTooLong()
	}
	if isASCII(s.rest[:len(r.text)]) {
		return nil
	}
	legacy, problem, err := s.charset.judge(r.text, r.Line)
	if problem != "" {
		r.broken = problem
	}
	if legacy {
		r.text = fromWindows1252(r.text)
		for i, cell := range r.Cells {
			if r.Cells[i] = fromWindows1252(cell); !r.quoted[i] {
				r.Cells[i] = trim(r.Cells[i])
			}
		}
	}
	return err
}

// trim is strings.TrimSpace with a first test that is small enough to inline.
func trim(s string) string {
	if s == "" || s[0]-'!' < utf8.RuneSelf-'!' && s[len(s)-1]-'!' < utf8.RuneSelf-'!' {
		return s
	}
	return strings.TrimSpace(s)
}
