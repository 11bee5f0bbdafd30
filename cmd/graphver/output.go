package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// printJSON writes one line to standard output.
func (a *app) printJSON(value any) error { return writeJSON(a.stdout, value) }

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// printf writes a line for people to standard output.
func (a *app) printf(format string, args ...any) {
	fmt.Fprintln(a.stdout, printable(fmt.Sprintf(format, args...)))
}

// printable spells out the control characters by which users' text could command
// a terminal. Line breaks and tabs stay.
func printable(text string) string { return escapeControls(text, "\n\t") }

// oneLine is printable for a table's cell.
func oneLine(text string) string { return escapeControls(text, "") }

func escapeControls(text, kept string) string {
	var out strings.Builder
	for _, r := range text {
		if (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) && !strings.ContainsRune(kept, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// counted returns "1 node" or "2 nodes".
func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// tally returns "+added ~updated -removed".
func tally(c delta.Counts) string { return fmt.Sprintf("+%d ~%d -%d", c.Added, c.Updated, c.Removed) }

// versionList returns "version 1" or "versions 1, 2".
func versionList(versions []graph.Version) string {
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(versions), "[]"), " ", ", ")
	if len(versions) == 1 {
		return "version " + list
	}
	return "versions " + list
}

const spoolMemory = 32 << 20

// spool holds a read's output back until the read is known to be whole. What does
// not fit in memory goes to a temporary file.
type spool struct {
	tail bytes.Buffer
	file *os.File
}

func (s *spool) Write(p []byte) (int, error) {
	if s.tail.Len() >= spoolMemory {
		if err := s.spill(); err != nil {
			return 0, fmt.Errorf("hold back the output in a temporary file: %w", err)
		}
	}
	return s.tail.Write(p)
}

func (s *spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "graphver-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where the system allows it, not even a kill leaves the file
	}
	_, err = s.tail.WriteTo(s.file)
	return err
}

func (s *spool) release(w io.Writer) error {
	if s.file != nil {
		if _, err := io.Copy(w, io.NewSectionReader(s.file, 0, 1<<62)); err != nil {
			return err
		}
	}
	_, err := s.tail.WriteTo(w)
	return err
}

func (s *spool) discard() {
	if s.tail.Reset(); s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}
