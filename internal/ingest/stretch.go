package ingest

import (
	"bytes"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/inorder"
)

// A large table is nearly all plain rows, which neither depend on the lines before
// them nor teach the reader anything. So the buffer is cut at line ends into
// stretches, which are read on every core. A stretch stops at the first line that
// is not plain, and counts only if the one before it was read to its very end:
// that proves that it did not start inside a quoted cell.
const stretchSize = 32 << 10

// stretch has a scanner and a layout of its own, and keeps their memory for the next.
type stretch struct {
	text   scanner
	layout layout
	rows   []Row // with lines counted from its start
	memory []byte
	// size is the length of the text, of which text.rest is unread.
	size int
}

// takeStretches takes as many plain rows as the buffer starts with.
func (t *tables) takeStretches(text *scanner) error {
	l := t.layout
	if l == nil || l.rows == 0 || len(l.unnamed) > 0 && l.unnamed[0] == 0 || t.aside != nil || t.blanks+t.spacing > 0 {
		return nil
	}
	n := t.cutStretches(text)
	for _, s := range inorder.Map(n, func(i int) *stretch { return t.stretches[i].read(t) }) {
		for i := range s.rows {
			s.rows[i].Line += text.line - 1
			if err := t.hand(&s.rows[i]); err != nil {
				return err
			}
		}
		l.rows += len(s.rows)
		text.rest, text.line = text.rest[s.size-len(s.text.rest):], text.line+s.text.line-1
		if len(s.text.rest) > 0 {
			break
		}
	}
	return nil
}

// cutStretches returns the number of stretches that it has made ready.
func (t *tables) cutStretches(text *scanner) (n int) {
	silent := zerolog.Nop()
	for rest := text.rest; len(rest) > stretchSize/4; n++ {
		size := bytes.LastIndexByte(rest[:min(len(rest), stretchSize)], '\n') + 1
		if size == 0 {
			break
		}
		if n == len(t.stretches) {
			t.stretches = append(t.stretches, &stretch{memory: make([]byte, 4*stretchSize)})
		}
		s := t.stretches[n]
		properties, record := s.layout.properties, s.text.record
		s.layout, s.text = *t.layout, scanner{charset: text.charset, quotes: text.quotes, rest: rest[:size], atEnd: true, line: 1, record: record}
		s.layout.properties, s.text.charset.log, s.size, rest = properties, &silent, size, rest[size:]
	}
	return n
}

func (s *stretch) read(t *tables) *stretch {
	l, text := &s.layout, &s.text
	charset, learnt, nullLike := text.charset.state, l.numbers.learnt, l.nullLike
	half := len(s.memory) / 2
	s.rows, l.scratch, text.unescaped = s.rows[:0], s.memory[:0:half], s.memory[half:half]
	for ; len(text.rest) > 0; text.advance() {
		record, err := text.peek(t.delimiter)
		if err != nil || text.charset.state != charset || !t.isPlain(record) {
			break
		}
		row := l.row(record)
		if l.numbers.learnt != learnt || l.nullLike != nullLike {
			break
		}
		s.rows, l.scratch, text.unescaped = append(s.rows, *row), beyond(l.scratch), beyond(text.unescaped)
	}
	return s
}

// beyond returns room for the next row that leaves this one's text alone.
func beyond(used []byte) []byte {
	if cap(used)-len(used) < stretchSize/32 {
		return make([]byte, 0, stretchSize)
	}
	return used[len(used):]
}

// isPlain reports whether take would do nothing with a record but make it a row.
func (t *tables) isPlain(record *Record) bool {
	return record.filled(2) == 2 && len(record.Cells) == len(t.heading.Cells) && !record.repeats(t.heading) && !t.mayOpenHeader(record)
}
