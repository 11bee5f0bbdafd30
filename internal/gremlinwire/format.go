package gremlinwire

import (
	"regexp"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/graphson"
	"github.com/graphver/graphver/internal/query"
)

const graphBinaryMediaType = "application/vnd.graphbinary-v1.0"

// format is GraphBinary or GraphSON 3.
type format interface {
	// decode fills in the request, its id first, or calls refuse.
	decode(r *Request, body string)
	// appendResult appends a result to those of one reply. A bulk above zero
	// makes it a traverser.
	appendResult(results []byte, e *encoding, v query.Value, bulk int64) []byte
	appendReply(dst []byte, id requestID, r reply) []byte
}

// reply is one frame. One with a code is a refusal, and any other names its version.
type reply struct {
	status  status
	message string
	code    api.Code
	version graph.Version
	count   int
	results []byte
}

// openEnvelope sets the format, and returns the message without its media type.
func (r *Request) openEnvelope() string {
	message := string(r.Message)
	r.format = graphSON{} // which a person can read, if the media type is unknown
	switch {
	case message != "" && message[0] == '{':
		return message
	case message == "" || len(message) <= int(message[0]):
		refuse(malformed("the message does not start with its media type"))
	}
	mediaType, body := message[1:1+int(message[0])], message[1+int(message[0]):]
	switch mediaType {
	case graphBinaryMediaType:
		r.format = graphBinary{}
	case graphson.MediaType, "application/json":
	default:
		r.salvageID()
		refuse(malformed("the media type %.60q is not supported: use %s or %s", mediaType, graphBinaryMediaType, graphson.MediaType))
	}
	return body
}

var idInJSON = regexp.MustCompile(`"requestId"\s*:\s*(?:\{[^{}]*?)?"([0-9a-fA-F-]{36})"`)

// salvageID finds the id in JSON that cannot be decoded. Without it a driver
// could not tell which of its requests was refused.
func (r *Request) salvageID() {
	if found := idInJSON.FindSubmatch(r.Message); found != nil {
		uuid, err := graphson.ParseUUID(string(found[1]))
		r.id = requestID{uuid, err == nil}
	}
}

// frameOf returns the one frame that refuses the request.
func (r *Request) frameOf(refusal *refusal) []byte {
	return r.format.appendReply(nil, r.id, reply{status: refusal.status, message: refusal.message, code: refusal.code})
}
