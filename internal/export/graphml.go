package export

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// graphMLKeys declares the attributes of nodes, or of edges. Labels go under
// labelV and labelE, where TinkerPop looks for them.
type graphMLKeys struct {
	element, label string
	types, ids     map[string]string
}

func writeGraphML(out *bufio.Writer, s *sorted) error {
	nodes := &graphMLKeys{element: "node", label: "labelV"}
	edges := &graphMLKeys{element: "edge", label: "labelE"}
	if err := nodes.survey(s.nodes()); err != nil {
		return err
	}
	if err := edges.survey(s.edges()); err != nil {
		return err
	}
	if err := s.err(); err != nil {
		return err
	}
	head := []byte(xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + "\n")
	head = edges.appendKeys(nodes.appendKeys(head))
	_, _ = out.Write(append(head, `  <graph id="G" edgedefault="directed">`+"\n"...)) // the error sticks
	if err := writeEach(out, s.nodes(), nodes.appendElement); err != nil {
		return err
	}
	if err := writeEach(out, s.edges(), edges.appendElement); err != nil {
		return err
	}
	if err := s.err(); err != nil {
		return err
	}
	_, err := out.WriteString("  </graph>\n</graphml>\n")
	return err
}

// survey gives each key its type. GraphML has no dates or lists and one type to
// a key, so those, and mixed values, become text.
func (k *graphMLKeys) survey(elements iter.Seq[graph.Edge]) error {
	k.types = map[string]string{}
	for e := range elements {
		fits := fitsXML(e.ID) && fitsXML(e.Label)
		for key, value := range e.Properties.All() {
			fits = fits && fitsXML(key) && fitsXML(value.Text())
			if known, typ := k.types[key], graphMLType(value.Kind()); known == "" {
				k.types[strings.Clone(key)] = typ
			} else if known != typ {
				k.types[strings.Clone(key)] = "string"
			}
		}
		if !fits {
			return fmt.Errorf("%s %s holds a control character that XML cannot; use %s or %s", k.element, ingest.Quote(e.ID), JSONL, CSV)
		}
	}
	return nil
}

func graphMLType(kind graph.Kind) string {
	switch kind {
	case graph.KindInt:
		return "long"
	case graph.KindFloat:
		return "double"
	case graph.KindBool:
		return "boolean"
	}
	return "string"
}

func fitsXML(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
	})
}

func (k *graphMLKeys) appendKeys(dst []byte) []byte {
	declare := func(id, name, typ string) {
		dst = fmt.Appendf(dst, `  <key id="%s" for="%s" attr.name="%s" attr.type="%s"/>`+"\n", id, k.element, appendXML(nil, name), typ)
	}
	declare(k.label, k.label, "string")
	k.ids = map[string]string{}
	for i, key := range slices.Sorted(maps.Keys(k.types)) {
		k.ids[key] = fmt.Sprint(k.element[:1], i)
		declare(k.ids[key], key, k.types[key])
	}
	return dst
}

func (k *graphMLKeys) appendElement(dst []byte, e graph.Edge) []byte {
	dst = appendXML(append(append(append(dst, "    <"...), k.element...), ` id="`...), e.ID)
	if e.From != "" {
		dst = appendXML(append(appendXML(append(dst, `" source="`...), e.From), `" target="`...), e.To)
	}
	dst = appendData(append(dst, `">`...), k.label, e.Label)
	for key, value := range e.Properties.All() {
		dst = appendData(dst, k.ids[key], value.String())
	}
	return append(append(append(dst, "</"...), k.element...), ">\n"...)
}

func appendData(dst []byte, id, text string) []byte {
	return append(appendXML(append(append(append(dst, `<data key="`...), id...), `">`...), text), "</data>"...)
}

func appendXML(dst []byte, text string) []byte {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || strings.ContainsRune(`<>&"'`, r) }) {
		return append(dst, text...)
	}
	buffer := bytes.NewBuffer(dst)
	_ = xml.EscapeText(buffer, []byte(text)) // a buffer takes every write
	return buffer.Bytes()
}
