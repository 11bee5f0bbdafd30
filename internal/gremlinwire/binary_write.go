package gremlinwire

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

func appendInt32(dst []byte, n int) []byte   { return binary.BigEndian.AppendUint32(dst, uint32(n)) }
func appendInt64(dst []byte, n int64) []byte { return binary.BigEndian.AppendUint64(dst, uint64(n)) }
func appendBare(dst []byte, s string) []byte { return append(appendInt32(dst, len(s)), s...) }
func appendText(dst []byte, s string) []byte { return appendBare(append(dst, typeString, 0), s) }
func appendNull(dst []byte) []byte           { return append(dst, typeNull, 1) }

func (graphBinary) appendReply(dst []byte, id requestID, r reply) []byte {
	if id.known {
		dst = append(append(dst, binaryVersion, 0), id.uuid[:]...)
	} else {
		dst = append(dst, binaryVersion, 1)
	}
	dst = appendBare(append(appendInt32(dst, int(r.status)), 0), strings.ToValidUTF8(r.message, "\ufffd"))
	dst = appendInt32(dst, 1) // attribute
	if r.code != "" {
		dst = appendText(appendText(dst, "code"), string(r.code))
	} else {
		dst = appendInt64(append(appendText(dst, "version"), typeLong, 0), int64(r.version))
	}
	dst = appendInt32(dst, 0) // entries of the result's metadata
	if r.count == 0 {
		return appendNull(dst)
	}
	return append(appendInt32(append(dst, typeList, 0), r.count), r.results...)
}

func (graphBinary) appendResult(dst []byte, e *encoding, v query.Value, bulk int64) []byte {
	if bulk > 0 {
		dst = appendInt64(append(dst, typeTraverser, 0), bulk)
	}
	return e.binary(dst, v)
}

func (e *encoding) binary(dst []byte, v query.Value) []byte {
	switch v.Kind() {
	case query.KindNode:
		return e.binaryNode(dst, v.Ref())
	case query.KindEdge:
		return e.binaryEdge(dst, v.Ref())
	case query.KindProperty:
		key, value := v.Pair()
		if v.Ref().IsEdge() {
			return e.binaryProperty(dst, key.Text(), value)
		}
		return e.binaryNodeProperty(dst, v.ID(e.graph), key.Text(), value)
	case query.KindPath:
		return e.binaryMembers(e.binary(append(dst, typePath, 0), pathLabels(v)), typeList, v.Len(), v)
	case query.KindList:
		return e.binaryMembers(dst, typeList, v.Len(), v)
	case query.KindSet:
		return e.binaryMembers(dst, typeSet, v.Len(), v)
	case query.KindMap:
		return e.binaryMembers(dst, typeMap, v.Len(), v)
	case query.KindEntry:
		return e.binaryMembers(dst, typeMap, 1, v)
	default:
		return binaryScalar(dst, v)
	}
}

func (e *encoding) binaryMembers(dst []byte, code byte, count int, v query.Value) []byte {
	dst = appendInt32(append(dst, code, 0), count)
	for member := range members(v) {
		if dst = e.binary(dst, member); len(dst) > e.room {
			break
		}
	}
	return dst
}

func (e *encoding) binaryIDAndLabel(dst []byte, element view.Ref) []byte {
	return appendBare(appendText(dst, e.graph.ID(element)), e.graph.Label(element))
}

func (e *encoding) binaryNode(dst []byte, node view.Ref) []byte {
	id, properties := e.graph.ID(node), e.properties(node)
	dst = appendBare(appendText(append(dst, typeVertex, 0), id), e.graph.Label(node))
	dst = appendInt32(append(dst, typeList, 0), properties.Len())
	for key, value := range properties.All() {
		dst = e.binaryNodeProperty(dst, id, key, query.Stored(value))
	}
	return dst
}

func (e *encoding) binaryEdge(dst []byte, edge view.Ref) []byte {
	from, to := e.graph.Ends(edge)
	dst = e.binaryIDAndLabel(append(dst, typeEdge, 0), edge)
	dst = appendNull(e.binaryIDAndLabel(e.binaryIDAndLabel(dst, to), from)) // the parent
	properties := e.properties(edge)
	dst = appendInt32(append(dst, typeList, 0), properties.Len())
	for key, value := range properties.All() {
		dst = e.binaryProperty(dst, key, query.Stored(value))
	}
	return dst
}

func (e *encoding) binaryNodeProperty(dst []byte, node, key string, value query.Value) []byte {
	dst = appendBare(appendText(append(dst, typeVertexProperty, 0), propertyID(key, node)), key)
	return appendNull(appendNull(e.binary(dst, value))) // the parent, and its own properties
}

func (e *encoding) binaryProperty(dst []byte, key string, value query.Value) []byte {
	return appendNull(e.binary(appendBare(append(dst, typeProperty, 0), key), value)) // the parent
}

func binaryScalar(dst []byte, v query.Value) []byte {
	switch v.Kind() {
	case query.KindText:
		return appendText(dst, v.Text())
	case query.KindBool:
		if v.Bool() {
			return append(dst, typeBoolean, 0, 1)
		}
		return append(dst, typeBoolean, 0, 0)
	case query.KindInt:
		return binaryInteger(dst, v)
	case query.KindFloat:
		if v.Width() == 32 {
			return binary.BigEndian.AppendUint32(append(dst, typeFloat, 0), math.Float32bits(float32(v.Float())))
		}
		return binary.BigEndian.AppendUint64(append(dst, typeDouble, 0), math.Float64bits(v.Float()))
	case query.KindTime:
		year, month, day := v.Time().Date()
		sinceMidnight := v.Time().Sub(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
		dst = append(appendInt32(append(dst, typeOffsetDateTime, 0), year), byte(month), byte(day))
		return appendInt32(appendInt64(dst, int64(sinceMidnight)), 0)
	case query.KindUUID:
		id, _ := graphson.ParseUUID(v.Text()) // a UUID value is always well spelt
		return append(append(dst, typeUUID, 0), id[:]...)
	case query.KindToken:
		enum, member, _ := strings.Cut(v.Text(), ".")
		if isEnum(enum) {
			dst = append(dst, byte(slices.Index(enums[:], enum)), 0)
		}
		return appendText(dst, member)
	default:
		return appendNull(dst)
	}
}

func binaryInteger(dst []byte, v query.Value) []byte {
	switch n := v.Int(); v.Width() {
	case 8:
		return append(dst, typeByte, 0, byte(n))
	case 16:
		return append(dst, typeShort, 0, byte(n>>8), byte(n))
	case 32:
		return appendInt32(append(dst, typeInt, 0), int(n))
	default:
		return appendInt64(append(dst, typeLong, 0), n)
	}
}
