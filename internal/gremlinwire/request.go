// Package gremlinwire speaks the Gremlin Server protocol: scripts and bytecode
// over a WebSocket, in GraphBinary or GraphSON 3.
//
// It has two halves, so that a balancer can hold the socket while replicas
// answer. A Socket reads Requests and sends what its Answer function returns.
// An Executor works out that answer from a graph.
package gremlinwire

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
)

// Request is one decoded message.
type Request struct {
	// Message is what was received.
	Message []byte
	// Version is nil for the traversal source g, and 3 for g_v3.
	Version *graph.Version
	// Token is what the socket was authenticated with.
	Token string

	format        format
	id            requestID
	inText        bool // it came in a text frame, and is answered in one
	op, processor string
	script        string
	bytecode      *gremlin.Traversal
	bindings      gremlin.Arg
	aliases       query.Value
	sasl          string
	options       options
}

type requestID struct {
	uuid  [16]byte
	known bool
}

const opAuthentication = "authentication"

// Decode reads a message that holds a query. Its error is an *api.Error.
func Decode(message []byte) (*Request, error) {
	r, refusal := decode(message)
	if refusal == nil && r.op == opAuthentication {
		refusal = invalid("authentication belongs on a socket")
	}
	if refusal != nil {
		return nil, refusal.asError()
	}
	return r, nil
}

// decode always returns a Request that can be replied to.
func decode(message []byte) (r *Request, refused *refusal) {
	r = &Request{Message: message}
	defer func() {
		switch caught := recover().(type) {
		case nil:
		case *refusal:
			refused = caught
		default:
			panic(caught)
		}
	}()
	body := r.openEnvelope()
	r.format.decode(r, body)
	r.check()
	return r, nil
}

// refuse unwinds the decoders, which recurse through every type, to decode.
func refuse(r *refusal) { panic(r) }

func (r *Request) setArgument(name string, arg gremlin.Arg) {
	literal, _ := arg.(gremlin.Literal)
	switch name {
	case "gremlin":
		r.script = textOf(arg)
		r.bytecode, _ = arg.(*gremlin.Traversal)
	case "bindings":
		r.bindings = arg
	case "aliases":
		if r.aliases = literal.Value; kindOf(arg) != query.KindMap && kindOf(arg) != query.KindNull {
			refuse(invalid(`"aliases" must be a map`))
		}
	case "sasl":
		r.sasl = textOf(arg)
	case "language":
		if language := textOf(arg); language != "" && language != "gremlin-groovy" && language != "gremlin-lang" {
			refuse(invalid("the language %.40q is not supported: use gremlin-lang", language))
		}
	default:
		if refusal := r.options.set(name, literal.Value); refusal != nil {
			refuse(refusal)
		}
	}
}

func (r *Request) check() {
	source := "g"
	switch {
	case r.op == opAuthentication:
		return
	case r.processor == "session":
		refuse(invalid("sessions are not supported; to read one graph throughout, use a traversal source such as g_v3"))
	case r.processor != "" && r.processor != "traversal":
		refuse(invalid("there is no processor %.40q", r.processor))
	case r.op == "bytecode" && r.bytecode != nil:
	case r.op == "eval" && r.script != "":
		source = gremlin.SourceOf(r.script)
	case r.op == "bytecode" || r.op == "eval":
		refuse(invalid(`the op %s has no query of its kind in the argument "gremlin"`, r.op))
	default:
		refuse(malformed("there is no op %.40q: use eval or bytecode", r.op))
	}
	if kind := kindOf(r.bindings); kind != query.KindMap && kind != query.KindNull {
		refuse(invalid(`"bindings" must be a map`))
	}
	if alias, aliased := r.aliases.Get(query.Text(source)); aliased {
		source = alias.Text()
	} else if r.bytecode != nil && r.aliases.Len() > 0 {
		refuse(invalid(`bytecode needs an alias for "g"`))
	}
	r.Version = versionOf(source)
}

func versionOf(source string) *graph.Version {
	if source == "g" {
		return nil
	}
	n, err := strconv.ParseInt(strings.TrimPrefix(source, "g_v"), 10, 64)
	if err != nil || n < 0 || source != fmt.Sprint("g_v", n) {
		refuse(invalid("%.40q is no traversal source: a query is one traversal, from g for the head or g_v3 for version 3", source))
	}
	return new(graph.Version(n))
}

// options are what a request may ask of its run. A zero field was not given.
type options struct {
	timeout    time.Duration
	batchSize  int
	properties string // "all", or "tokens" for elements with only an id and a label
}

// set ignores a name that it does not know, since drivers send hints for other servers.
func (o *options) set(name string, v query.Value) *refusal {
	const aLongTime = 1 << 40 // milliseconds that still fit a Duration
	if v.IsNull() {
		return nil
	}
	switch name {
	case "evaluationTimeout", "scriptEvaluationTimeout":
		if !v.IsNumber() || !(v.Float() >= 0) {
			return invalid("%q must be a number of milliseconds", name)
		}
		o.timeout = time.Duration(min(v.Float(), aLongTime) * float64(time.Millisecond))
	case "batchSize":
		if v.Int() < 1 {
			return invalid(`"batchSize" must be a whole number from 1`)
		}
		o.batchSize = int(min(v.Int(), frameBytes))
	case "materializeProperties":
		if o.properties = v.Text(); o.properties != "all" && o.properties != "tokens" {
			return invalid(`"materializeProperties" must be "all" or "tokens"`)
		}
	}
	return nil
}
