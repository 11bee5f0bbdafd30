package query

import (
	"math"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/view"
)

// Format spells v as Gremlin's asString does: v[1], e[7][1-knows->2], [a, b],
// {name=marko}.
func (v Value) Format(g view.Graph) string {
	switch v.kind {
	case KindNull:
		return "null"
	case KindFloat:
		return formatFloat(v.shortestFloat())
	case KindText, KindUUID:
		return v.text
	case KindToken:
		return v.text[strings.IndexByte(v.text, '.')+1:]
	case KindNode:
		return "v[" + v.ID(g) + "]"
	case KindEdge:
		e := v.Edge(g)
		return "e[" + e.ID + "][" + e.From + "-" + e.Label + "->" + e.To + "]"
	case KindProperty:
		text := "p[" + v.text + "->" + v.parts.items[0].Format(g) + "]"
		if v.Ref().IsEdge() {
			return text
		}
		return "v" + text
	case KindEntry:
		return v.parts.items[0].Format(g) + "=" + v.parts.items[1].Format(g)
	case KindPath:
		return "path[" + v.formatMembers(g) + "]"
	case KindList, KindSet:
		return "[" + v.formatMembers(g) + "]"
	case KindMap:
		return "{" + v.formatMembers(g) + "}"
	default:
		scalar, _ := v.Storable()
		return scalar.String()
	}
}

func (v Value) formatMembers(g view.Graph) string {
	members := make([]string, 0, v.Len())
	for _, item := range v.Items() {
		members = append(members, item.Format(g))
	}
	for key, value := range v.Entries() {
		members = append(members, key.Format(g)+"="+value.Format(g))
	}
	return strings.Join(members, ", ")
}

// formatFloat follows Java, which Gremlin's text conversions are defined by.
func formatFloat(f float64) string {
	if math.IsInf(f, 0) {
		return strings.TrimPrefix(strconv.FormatFloat(f, 'f', -1, 64), "+") + "inity"
	}
	if math.IsNaN(f) {
		return "NaN"
	}
	digits, exponent := strconv.FormatFloat(f, 'f', -1, 64), ""
	if abs := math.Abs(f); abs != 0 && (abs < 1e-3 || abs >= 1e7) {
		digits, exponent, _ = strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		exponent = "E" + strconv.Itoa(power)
	}
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	return digits + exponent
}
