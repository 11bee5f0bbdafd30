package gremlindb

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/graphclient"
)

// The properties that mark an element as ours.
const (
	labelKey  = graphclient.ReservedPrefix + "_label" // a vertex's label, exactly
	keyKey    = graphclient.ReservedPrefix + "_key"   // an edge's EdgeID.Key
	edgeIDKey = graphclient.ReservedPrefix + "_id"    // an edge's id, where the server makes its own

	ownVertex = ".has('" + labelKey + "')"
	ownEdge   = ".has('" + keyKey + "')"
)

// A name that the server cannot take is percent-encoded behind one of these.
const (
	keyEscape    = graphclient.ReservedPrefix + "_k:"
	labelEscape  = graphclient.ReservedPrefix + "_l:"
	vertexEscape = graphclient.ReservedPrefix + "_v:"
)

var janusKeywords = []string{"vertex", "element", "edge", "property", "label", "key"}

// escapeName keeps letters, digits and "_", unless that is the delimiter.
func escapeName(prefix, name, delimiter string) string {
	escaped := []byte(prefix)
	for _, c := range []byte(name) {
		if c == '_' && delimiter != "_" || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z' {
			escaped = append(escaped, c)
		} else {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		}
	}
	return string(escaped)
}

func unescapeName(prefix, stored string) string {
	if escaped, ok := strings.CutPrefix(stored, prefix); ok {
		if name, err := url.PathUnescape(escaped); err == nil {
			return name
		}
	}
	return stored
}

// takes reports whether the server can have name as a key or a label.
func (d *dialect) takes(name string) bool {
	if name == "" || name[0] == '~' || strings.HasPrefix(name, graphclient.ReservedPrefix) || !utf8.ValidString(name) {
		return false
	}
	if d.noNUL && strings.Contains(name, "\x00") {
		return false
	}
	return !d.schema || !strings.ContainsAny(name, "{}\"\x1e") && !slices.Contains(janusKeywords, strings.ToLower(name))
}

func (d *dialect) vertexID(id string) string {
	if d.idDelimiter == "" {
		return d.storeText(id)
	}
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if id == "" || strings.HasPrefix(id, graphclient.ReservedPrefix) || strings.Contains(id, d.idDelimiter) || strings.ContainsFunc(id, unprintable) {
		return escapeName(vertexEscape, id, d.idDelimiter)
	}
	return id
}

func (d *dialect) readVertexID(stored string) string {
	if d.idDelimiter == "" {
		return readText(stored)
	}
	return unescapeName(vertexEscape, stored)
}

func (d *dialect) edgeID(id graphclient.EdgeID) string { return d.storeText(id.String()) }

// edgeIDToken is what property() and has() call an edge's id.
func (d *dialect) edgeIDToken() string {
	if d.noEdgeIDs {
		return quote(edgeIDKey)
	}
	return "T.id"
}

// namer chooses stored names by what is known of the schema, and notes the
// definitions that it would have needed.
type namer struct {
	*dialect
	types   map[typeName]string
	unknown map[typeName]bool
}

// lookUp returns the definition of a stored name, or "" if there is none.
func (n *namer) lookUp(role role, stored string) string {
	definition := n.types[typeName{role.space(), stored}]
	if n.schema && definition == "" {
		n.unknown[typeName{role, stored}] = true
	}
	return definition
}

func (n *namer) alias(role role, prefix, name string) string {
	stored := escapeName(prefix, name, "")
	n.lookUp(role, stored)
	return stored
}

func (n *namer) vertexLabel(label string) string {
	if n.schema && label == "vertex" {
		return label
	}
	if !n.takes(label) || n.multiLabels && slices.ContainsFunc(strings.Split(label, "::"), func(part string) bool { return !n.takes(part) }) {
		return n.alias(vertexLabelRole, labelEscape, label)
	}
	n.lookUp(vertexLabelRole, label)
	return label
}

func (n *namer) edgeLabel(label string) string {
	if n.takes(label) && (!n.multiLabels || !strings.Contains(label, "::")) {
		if definition := n.lookUp(edgeLabelRole, label); definition == "" || definition == edgeLabelType {
			return label
		}
	}
	return n.alias(edgeLabelRole, labelEscape, label)
}

// key returns where a property goes whose stored value has the Java class.
func (n *namer) key(name, class string) string {
	if n.takes(name) {
		if definition := n.lookUp(keyRole, name); definition == "" || definition == anyType || definition == class {
			return name
		}
	}
	return n.alias(keyRole, keyEscape, name)
}

// keys returns every place where a property may be.
func (n *namer) keys(name string) []string {
	if !n.takes(name) {
		return []string{n.alias(keyRole, keyEscape, name)}
	}
	switch n.lookUp(keyRole, name) {
	case "", anyType:
		return []string{name}
	case edgeLabelType, unusableType:
		return []string{n.alias(keyRole, keyEscape, name)}
	default:
		return []string{name, n.alias(keyRole, keyEscape, name)}
	}
}

func (n *namer) stampKey(name string) string { return n.key(name, stampClass) }
