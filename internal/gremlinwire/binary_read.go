package gremlinwire

import (
	"math"
	"time"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
)

// graphBinary is version 1 of GraphBinary. Numbers are big-endian, and a value
// starts with its type and a flag for null.
type graphBinary struct{}

const binaryVersion = 0x81

const (
	typeInt            = 0x01
	typeLong           = 0x02
	typeString         = 0x03
	typeDate           = 0x04
	typeTimestamp      = 0x05
	typeClass          = 0x06
	typeDouble         = 0x07
	typeFloat          = 0x08
	typeList           = 0x09
	typeMap            = 0x0a
	typeSet            = 0x0b
	typeUUID           = 0x0c
	typeEdge           = 0x0d
	typePath           = 0x0e
	typeProperty       = 0x0f
	typeVertex         = 0x11
	typeVertexProperty = 0x12
	typeBinding        = 0x14
	typeBytecode       = 0x15
	typeLambda         = 0x1d
	typeP              = 0x1e
	typeTraverser      = 0x21
	typeBigDecimal     = 0x22
	typeBigInteger     = 0x23
	typeByte           = 0x24
	typeShort          = 0x26
	typeBoolean        = 0x27
	typeTextP          = 0x28
	typeStrategy       = 0x29
	typeOffsetDateTime = 0x88
	typeNull           = 0xfe
)

// enums lists the enumerations by their type.
var enums = [256]string{
	0x13: "Barrier", 0x16: "Cardinality", 0x17: "Column", 0x18: "Direction", 0x19: "Operator", 0x1a: "Order",
	0x1b: "Pick", 0x1c: "Pop", 0x1f: "Scope", 0x20: "T", 0x2e: "Merge", 0x2f: "DT", 0x30: "GType",
}

var unsupportedTypes = map[byte]string{
	typeLambda: "a lambda", typeBigDecimal: "BigDecimal", typeBigInteger: "BigInteger", typePath: "a path as an argument",
	typeProperty: "a property as an argument", typeVertexProperty: "a property as an argument",
}

type binaryReader struct {
	builder
	rest string
}

func (graphBinary) decode(r *Request, body string) {
	b := &binaryReader{rest: body}
	if version := b.take(1)[0]; version != binaryVersion {
		refuse(malformed("GraphBinary version %#x is not supported", version))
	}
	r.id = requestID{b.uuid(), true}
	r.op = b.text()
	r.processor = b.text()
	for range b.count() {
		name := textOf(b.argument())
		r.setArgument(name, b.argument())
	}
	if b.rest != "" {
		refuse(malformed("the message goes on after its arguments"))
	}
}

func (b *binaryReader) take(n int) string {
	if n > len(b.rest) {
		refuse(malformed("the message is cut short"))
	}
	taken := b.rest[:n]
	b.rest = b.rest[n:]
	return taken
}

// integer reads a signed number of so many bytes.
func (b *binaryReader) integer(size int) int64 {
	bytes := b.take(size)
	n := int64(int8(bytes[0]))
	for i := 1; i < size; i++ {
		n = n<<8 | int64(bytes[i])
	}
	return n
}

func (b *binaryReader) count() int {
	n := b.integer(4)
	if n < 0 || n > int64(len(b.rest)) {
		refuse(malformed("a length of %d does not fit the message", n))
	}
	return int(n)
}

func (b *binaryReader) text() string {
	text := b.take(b.count())
	if !utf8.ValidString(text) {
		refuse(malformed("a string is not UTF-8"))
	}
	return text
}

func (b *binaryReader) uuid() (id [16]byte) {
	copy(id[:], b.take(len(id)))
	return id
}

// arguments makes no room ahead for all n, which each level of a nest could claim anew.
func (b *binaryReader) arguments(n int) []gremlin.Arg {
	args := make([]gremlin.Arg, 0, min(n, 16))
	for range n {
		args = append(args, b.argument())
	}
	return args
}

func (b *binaryReader) argument() gremlin.Arg {
	b.enter()
	defer b.leave()
	head := b.take(2)
	switch code, flag := head[0], head[1]; {
	case flag == 1:
		return literal(query.Value{})
	case flag != 0:
		refuse(malformed("a value has the unknown flag %#x", flag))
	case code == typeList:
		return gremlin.CollectionOf(query.KindList, b.arguments(b.count()))
	case code == typeSet:
		return gremlin.CollectionOf(query.KindSet, b.arguments(b.count()))
	case code == typeMap:
		return gremlin.CollectionOf(query.KindMap, b.arguments(2*b.count()))
	case code == typeBytecode:
		steps := b.steps()
		return &gremlin.Traversal{Steps: append(b.steps(), steps...)} // those of the source come last
	case code == typeP || code == typeTextP:
		name := b.text()
		return predicate(name, b.arguments(b.count()))
	case code == typeBinding:
		b.text()
		return b.argument()
	case code == typeClass:
		return strategy(b.text(), nil)
	case code == typeStrategy:
		class := b.text()
		return strategy(class, b.arguments(2*b.count()))
	case code == typeVertex || code == typeEdge:
		return b.vertexOrEdge(code)
	}
	return b.scalar(head[0])
}

func (b *binaryReader) steps() (steps []gremlin.Step) {
	for range b.count() {
		steps = append(steps, b.step(b.text(), func() []gremlin.Arg { return b.arguments(b.count()) }))
	}
	return steps
}

func (b *binaryReader) vertexOrEdge(code byte) gremlin.Arg {
	id, kind := b.argument(), nodeVariable
	b.text()
	if code == typeEdge {
		kind = edgeVariable
		for range 2 { // each end has an id and a label
			b.argument()
			b.text()
		}
		b.argument() // the parent
	}
	b.skipProperties()
	return b.element(kind, id)
}

// skipProperties passes over those of an element, which some drivers send back as they got them.
func (b *binaryReader) skipProperties() {
	if b.take(2)[1] == 1 { // null
		return
	}
	for range b.count() {
		ofNode := b.take(2)[0] == typeVertexProperty
		if ofNode {
			b.argument() // its id
		}
		b.text()
		b.argument() // the value
		b.argument() // the parent
		if ofNode {
			b.argument() // its own properties
		}
	}
}

func (b *binaryReader) scalar(code byte) gremlin.Arg {
	sized := func(size int) gremlin.Arg { return literal(query.SizedInt(b.integer(size), 8*size)) }
	switch code {
	case typeString:
		return literal(query.Text(b.text()))
	case typeByte:
		return sized(1)
	case typeShort:
		return sized(2)
	case typeInt:
		return sized(4)
	case typeLong:
		return sized(8)
	case typeFloat:
		return literal(query.Float32(math.Float32frombits(uint32(b.integer(4)))))
	case typeDouble:
		return literal(query.Float(math.Float64frombits(uint64(b.integer(8)))))
	case typeBoolean:
		return literal(query.Bool(b.integer(1) != 0))
	case typeUUID:
		return literal(query.UUID(graphson.FormatUUID(b.uuid())))
	case typeDate, typeTimestamp:
		return literal(query.Time(time.UnixMilli(b.integer(8))))
	case typeOffsetDateTime:
		return literal(query.Time(b.offsetDateTime()))
	}
	if enums[code] != "" {
		return token(enums[code], textOf(b.argument()))
	}
	if name, named := unsupportedTypes[code]; named {
		refuse(unsupported(name))
	}
	refuse(malformed("the GraphBinary type %#x is not supported", code))
	return nil
}

func (b *binaryReader) offsetDateTime() time.Time {
	year, month, day := int(b.integer(4)), time.Month(b.integer(1)), int(b.integer(1))
	sinceMidnight, offset := time.Duration(b.integer(8)), time.Duration(b.integer(4))*time.Second
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if date.Month() != month || sinceMidnight < 0 || sinceMidnight >= 24*time.Hour || offset.Abs() >= 24*time.Hour {
		refuse(malformed("a date-time is out of range"))
	}
	return date.Add(sinceMidnight - offset)
}
