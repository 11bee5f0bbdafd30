package calc

import "github.com/graphver/graphver/internal/query"

// Type is a member of Gremlin's GType enumeration.
type Type struct {
	token, class string
	kind         query.Kind
	width        int
}

// noKind is the kind of the types that no value here has.
const noKind query.Kind = 0xff

var types = []Type{
	{"NULL", "null", query.KindNull, 0},
	{"BOOLEAN", "Boolean", query.KindBool, 0},
	{"BYTE", "Byte", query.KindInt, 8},
	{"SHORT", "Short", query.KindInt, 16},
	{"INT", "Integer", query.KindInt, 32},
	{"LONG", "Long", query.KindInt, 64},
	{"FLOAT", "Float", query.KindFloat, 32},
	{"DOUBLE", "Double", query.KindFloat, 64},
	{"DATETIME", "OffsetDateTime", query.KindTime, 0},
	{"STRING", "String", query.KindText, 0},
	{"UUID", "UUID", query.KindUUID, 0},
	{"VERTEX", "Vertex", query.KindNode, 0},
	{"EDGE", "Edge", query.KindEdge, 0},
	{"PROPERTY", "Property", query.KindProperty, 0},
	{"VPROPERTY", "VertexProperty", query.KindProperty, 0},
	{"PATH", "Path", query.KindPath, 0},
	{"SET", "Set", query.KindSet, 0},
	{"LIST", "List", query.KindList, 0},
	{"MAP", "Map", query.KindMap, 0},
	{"NUMBER", "Number", noKind, 0},
	{"BIGINT", "BigInteger", noKind, 0},
	{"BIGDECIMAL", "BigDecimal", noKind, 0},
	{"BINARY", "ByteBuffer", noKind, 0},
	{"CHAR", "Character", noKind, 0},
	{"DURATION", "Duration", noKind, 0},
	{"GRAPH", "Graph", noKind, 0},
}

// TypeNamed finds a type by its token, such as GType.INT, or by the text of its
// class, such as "Integer".
func TypeNamed(name query.Value) (Type, bool) {
	for _, t := range types {
		if name.Text() == "GType."+t.token || name.Text() == t.class {
			return t, true
		}
	}
	return Type{}, false
}

// Has reports whether v is of the type.
func (t Type) Has(v query.Value) bool {
	switch t.token {
	case "NUMBER":
		return v.IsNumber()
	case "VPROPERTY":
		return v.Kind() == t.kind && !v.Ref().IsEdge()
	default:
		return v.Kind() == t.kind && v.Width() == t.width
	}
}

// IsNumeric reports whether Narrow can convert to the type.
func (t Type) IsNumeric() bool { return t.width > 0 }

// className names the type of v as a Gremlin server would.
func className(v query.Value) string {
	if v.Kind() == query.KindList {
		return "ArrayList"
	}
	for _, t := range types {
		if t.Has(v) {
			return t.class
		}
	}
	return v.Kind().String()
}
