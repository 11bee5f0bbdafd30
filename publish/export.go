package publish

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"unicode/utf8"

	"github.com/graphver/graphver/graph"
)

// export streams the elements as JSON Lines. Once stop returns, the iterators have ended.
func export(nodes iter.Seq[graph.Node], edges iter.Seq[graph.Edge]) (lines io.Reader, stop func()) {
	r, w := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		out := &lineWriter{Writer: bufio.NewWriterSize(w, 64<<10)}
		writeLines(out, nodes, graph.Node.AppendJSON, func(n graph.Node) bool { return valid(n.Properties, n.ID, n.Label) })
		writeLines(out, edges, graph.Edge.AppendJSON, func(e graph.Edge) bool { return valid(e.Properties, e.ID, e.From, e.To, e.Label) })
		w.CloseWithError(cmp.Or(out.err, out.Flush()))
	}()
	return r, func() {
		r.Close()
		<-done
	}
}

type lineWriter struct {
	*bufio.Writer
	lines int
	err   error
}

func writeLines[E graph.Element](out *lineWriter, elements iter.Seq[E], appendJSON func(E, []byte) []byte, isText func(E) bool) {
	if elements == nil || out.err != nil {
		return
	}
	for e := range elements {
		line := appendJSON(e, out.AvailableBuffer())
		// JSON would put U+FFFD for the bad bytes, and so might make two ids one.
		if out.lines++; !isText(e) {
			out.err = fmt.Errorf("%w: line %d has text that is not UTF-8: %.200s", ErrRefused, out.lines, line)
		} else {
			_, out.err = out.Write(append(line, '\n'))
		}
		if out.err != nil {
			return
		}
	}
}

func valid(properties graph.Properties, texts ...string) bool {
	for _, text := range texts {
		if !utf8.ValidString(text) {
			return false
		}
	}
	for key, value := range properties.All() {
		if !utf8.ValidString(key) || !validValue(value) {
			return false
		}
	}
	return true
}

func validValue(v graph.Value) bool {
	for item := range v.Items() {
		if !validValue(item) {
			return false
		}
	}
	return utf8.ValidString(v.Text())
}
