package gremlinwire

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
)

// graphSON is GraphSON 3. It also reads plain JSON, which is what drivers send
// for a script's bindings, and JavaScript for every number.
type graphSON struct{}

type jsonReader struct{ builder }

func (graphSON) decode(r *Request, body string) {
	message, err := graphson.Parse(body)
	if err != nil {
		r.salvageID()
		refuse(malformed("%v", err))
	}
	uuid, err := graphson.ParseUUID(message.Field("requestId").Text)
	if r.id = (requestID{uuid, err == nil}); err != nil {
		refuse(malformed("the requestId: %v", err))
	}
	if !utf8.ValidString(body) {
		refuse(malformed("the message is not UTF-8"))
	}
	r.op, r.processor = message.Field("op").Text, message.Field("processor").Text
	var j jsonReader
	for name, value := range message.Field("args").Pairs() {
		r.setArgument(name.Text, j.argument(value))
	}
}

func (j *jsonReader) arguments(values []graphson.Value) []gremlin.Arg {
	args := make([]gremlin.Arg, len(values))
	for i, v := range values {
		args[i] = j.argument(v)
	}
	return args
}

// items returns the members of a value that must be an array.
func items(v graphson.Value) []graphson.Value {
	if v.Kind != graphson.Array && v.Kind != graphson.Null {
		refuse(malformed("expected an array in GraphSON"))
	}
	return v.Items
}

func (j *jsonReader) pairs(v graphson.Value) []gremlin.Arg {
	if v.Kind != graphson.Object && len(items(v))%2 != 0 {
		refuse(malformed("a key of a map has no value"))
	}
	return j.arguments(v.Items)
}

func (j *jsonReader) argument(v graphson.Value) gremlin.Arg {
	j.enter()
	defer j.leave()
	switch v.Type {
	case "":
		return j.untyped(v)
	case "g:List":
		return gremlin.CollectionOf(query.KindList, j.arguments(items(v)))
	case "g:Set":
		return gremlin.CollectionOf(query.KindSet, j.arguments(items(v)))
	case "g:Map":
		return gremlin.CollectionOf(query.KindMap, j.pairs(v))
	case "g:Bytecode":
		return &gremlin.Traversal{Steps: append(j.steps(v.Field("source")), j.steps(v.Field("step"))...)}
	case "g:P", "g:TextP":
		return j.predicate(v.Field("predicate").Text, v.Field("value"))
	case "g:Binding":
		return j.argument(v.Field("value"))
	case "g:Class":
		return strategy(v.Text, nil)
	case "g:Vertex":
		return j.element(nodeVariable, j.argument(v.Field("id")))
	case "g:Edge":
		return j.element(edgeVariable, j.argument(v.Field("id")))
	case "g:Lambda":
		refuse(unsupported("a lambda"))
	}
	name := strings.TrimPrefix(v.Type, "g:")
	if strings.HasSuffix(name, "Strategy") {
		if v.Field("fqcn").Kind != graphson.Null { // before 3.8 the options stand alone
			v = v.Field("conf")
		}
		return strategy(name, j.pairs(v))
	}
	if isEnum(name) {
		return token(name, v.Text)
	}
	return jsonScalar(v)
}

func isEnum(name string) bool {
	return name != "" && slices.Contains(enums[:], name)
}

func (j *jsonReader) untyped(v graphson.Value) gremlin.Arg {
	switch v.Kind {
	case graphson.String:
		return literal(query.Text(v.Text))
	case graphson.Bool:
		return literal(query.Bool(v.Text == "true"))
	case graphson.Array:
		return gremlin.CollectionOf(query.KindList, j.arguments(v.Items))
	case graphson.Object:
		return gremlin.CollectionOf(query.KindMap, j.pairs(v))
	case graphson.Number:
		if v.Type = "g:Int32"; strings.ContainsAny(v.Text, ".eE") {
			v.Type = "g:Double"
		}
		return jsonScalar(v)
	default:
		return literal(query.Value{})
	}
}

func (j *jsonReader) steps(instructions graphson.Value) (steps []gremlin.Step) {
	for _, instruction := range items(instructions) {
		if len(items(instruction)) == 0 {
			refuse(malformed("a step has no name"))
		}
		steps = append(steps, j.step(instruction.Items[0].Text, func() []gremlin.Arg { return j.arguments(instruction.Items[1:]) }))
	}
	return steps
}

var takesSeveral = []string{"and", "or", "between", "inside", "outside", "within", "without"}

func (j *jsonReader) predicate(name string, value graphson.Value) gremlin.Arg {
	if value.Kind == graphson.Array && value.Type != "g:Map" && slices.Contains(takesSeveral, name) {
		return predicate(name, j.arguments(value.Items))
	}
	return predicate(name, []gremlin.Arg{j.argument(value)})
}

var widthOfType = map[string]int{"gx:Byte": 8, "gx:Int16": 16, "g:Int32": 32, "g:Int64": 64}

func jsonScalar(v graphson.Value) gremlin.Arg {
	switch v.Type {
	case "gx:Byte", "gx:Int16", "g:Int32", "g:Int64":
		return literal(query.SizedInt(valid(v.Int()), widthOfType[v.Type]))
	case "g:Float":
		return literal(query.Float32(float32(valid(v.Float()))))
	case "g:Double":
		return literal(query.Float(valid(v.Float())))
	case "g:Date", "g:Timestamp", "gx:OffsetDateTime":
		return literal(query.Time(valid(v.Time())))
	case "g:UUID":
		return literal(query.UUID(graphson.FormatUUID(valid(graphson.ParseUUID(v.Text)))))
	default:
		refuse(unsupported("the type " + v.Type))
		return nil
	}
}

func valid[T any](v T, err error) T {
	if err != nil {
		refuse(malformed("%v", err))
	}
	return v
}
