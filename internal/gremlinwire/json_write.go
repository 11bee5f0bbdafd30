package gremlinwire

import (
	"strconv"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

func (graphSON) appendReply(dst []byte, id requestID, r reply) []byte {
	if dst = append(dst, `{"requestId":`...); id.known {
		dst = graphson.AppendString(dst, graphson.FormatUUID(id.uuid))
	} else {
		dst = append(dst, "null"...)
	}
	dst = strconv.AppendInt(append(dst, `,"status":{"code":`...), int64(r.status), 10)
	dst = graphson.AppendOpen(append(appendField(dst, "message", r.message), `,"attributes":`...), "g:Map")
	if r.code != "" {
		dst = graphson.AppendString(append(dst, `["code",`...), string(r.code))
	} else {
		dst = graphson.AppendInt(append(dst, `["version",`...), "g:Int64", int64(r.version))
	}
	if dst = append(dst, `]}},"result":{"meta":{"@type":"g:Map","@value":[]},"data":`...); r.count == 0 {
		return append(dst, "null}}"...)
	}
	return append(append(append(graphson.AppendOpen(dst, "g:List"), '['), r.results...), "]}}}"...)
}

func (graphSON) appendResult(dst []byte, e *encoding, v query.Value, bulk int64) []byte {
	if len(dst) > 0 {
		dst = append(dst, ',')
	}
	if bulk == 0 {
		return e.json(dst, v)
	}
	dst = graphson.AppendInt(append(graphson.AppendOpen(dst, "g:Traverser"), `{"bulk":`...), "g:Int64", bulk)
	return append(e.json(append(dst, `,"value":`...), v), "}}"...)
}

// appendField appends a text field after another.
func appendField(dst []byte, name, text string) []byte {
	return graphson.AppendString(append(append(append(dst, `,"`...), name...), `":`...), text)
}

func (e *encoding) json(dst []byte, v query.Value) []byte {
	switch v.Kind() {
	case query.KindNode, query.KindEdge:
		return e.jsonElement(dst, v.Ref())
	case query.KindProperty:
		key, value := v.Pair()
		return e.jsonProperty(dst, v.Ref(), key.Text(), value)
	case query.KindPath:
		dst = e.json(append(graphson.AppendOpen(dst, "g:Path"), `{"labels":`...), pathLabels(v))
		return append(e.jsonMembers(append(dst, `,"objects":`...), "g:List", v), "}}"...)
	case query.KindList:
		return e.jsonMembers(dst, "g:List", v)
	case query.KindSet:
		return e.jsonMembers(dst, "g:Set", v)
	case query.KindMap, query.KindEntry:
		return e.jsonMembers(dst, "g:Map", v)
	default:
		return appendJSONScalar(dst, v)
	}
}

// separated starts a member of the array or the object that dst ends in.
func separated(dst []byte) []byte {
	if last := dst[len(dst)-1]; last == '[' || last == '{' {
		return dst
	}
	return append(dst, ',')
}

func (e *encoding) jsonMembers(dst []byte, typeName string, v query.Value) []byte {
	dst = append(graphson.AppendOpen(dst, typeName), '[')
	for member := range members(v) {
		if dst = e.json(separated(dst), member); len(dst) > e.room {
			break
		}
	}
	return append(dst, "]}"...)
}

func openElement(dst []byte, typeName, id, label string) []byte {
	return appendField(graphson.AppendString(append(graphson.AppendOpen(dst, typeName), `{"id":`...), id), "label", label)
}

func (e *encoding) jsonElement(dst []byte, element view.Ref) []byte {
	g := e.graph
	before, after := ":[", "]" // a node's key could have several properties
	if element.IsEdge() {
		from, to := g.Ends(element)
		dst = openElement(dst, "g:Edge", g.ID(element), g.Label(element))
		dst = appendField(appendField(dst, "outV", g.ID(from)), "outVLabel", g.Label(from))
		dst = appendField(appendField(dst, "inV", g.ID(to)), "inVLabel", g.Label(to))
		before, after = ":", ""
	} else {
		dst = openElement(dst, "g:Vertex", g.ID(element), g.Label(element))
	}
	dst = append(dst, `,"properties":{`...)
	for key, value := range e.properties(element).All() {
		dst = append(graphson.AppendString(separated(dst), key), before...)
		dst = append(e.jsonProperty(dst, element, key, query.Stored(value)), after...)
	}
	return append(dst, "}}}"...)
}

func (e *encoding) jsonProperty(dst []byte, owner view.Ref, key string, value query.Value) []byte {
	if owner.IsEdge() {
		dst = graphson.AppendString(append(graphson.AppendOpen(dst, "g:Property"), `{"key":`...), key)
	} else {
		dst = openElement(dst, "g:VertexProperty", propertyID(key, e.graph.ID(owner)), key)
	}
	return append(e.json(append(dst, `,"value":`...), value), "}}"...)
}

var typeOfWidth = [...]string{1: "gx:Byte", 2: "gx:Int16", 4: "g:Int32", 8: "g:Int64"}

func appendJSONScalar(dst []byte, v query.Value) []byte {
	typed := func(typeName, text string) []byte {
		return append(graphson.AppendString(graphson.AppendOpen(dst, typeName), text), '}')
	}
	switch v.Kind() {
	case query.KindText:
		return graphson.AppendString(dst, v.Text())
	case query.KindBool:
		return strconv.AppendBool(dst, v.Bool())
	case query.KindInt:
		return graphson.AppendInt(dst, typeOfWidth[v.Width()/8], v.Int())
	case query.KindFloat:
		return graphson.AppendFloat(dst, v.Float(), v.Width())
	case query.KindTime:
		return typed("gx:OffsetDateTime", v.Time().Format(time.RFC3339Nano))
	case query.KindUUID:
		return typed("g:UUID", v.Text())
	case query.KindToken:
		enum, member, _ := strings.Cut(v.Text(), ".")
		if isEnum(enum) {
			return typed("g:"+enum, member)
		}
		return graphson.AppendString(dst, member)
	default:
		return append(dst, "null"...)
	}
}
