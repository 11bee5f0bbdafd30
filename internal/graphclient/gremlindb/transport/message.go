package transport

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/graphver/graphver/internal/graphson"
)

const (
	statusPartial   = 206
	statusChallenge = 407
)

// resultsPerReply is far above the servers' 64, each of which costs a frame.
const resultsPerReply = 1000

func newRequestID() string {
	var id [16]byte
	_, _ = rand.Read(id[:])
	return graphson.FormatUUID(id)
}

// openMessage ends inside the arguments.
func openMessage(id, op string, room int) []byte {
	m := append(make([]byte, 0, room+512), byte(len(graphson.MediaType)))
	m = append(m, graphson.MediaType+`{"requestId":`...)
	m = graphson.AppendString(graphson.AppendOpen(m, "g:UUID"), id)
	return append(m, `},"op":"`+op+`","processor":"","args":{`...)
}

func evalMessage(id string, request Request, source string) []byte {
	m := append(openMessage(id, "eval", len(request.Script)), `"gremlin":`...)
	m = graphson.AppendString(m, request.Script)
	m = graphson.AppendInt(append(m, `,"batchSize":`...), "g:Int32", resultsPerReply)
	if request.Language != "" {
		m = graphson.AppendString(append(m, `,"language":`...), request.Language)
	}
	if request.Unbounded {
		m = graphson.AppendInt(append(m, `,"evaluationTimeout":`...), "g:Int64", 0)
	}
	if source != "" {
		m = append(graphson.AppendString(append(m, `,"aliases":{"g":`...), source), '}')
	}
	if len(request.Bindings) > 0 {
		m = appendBindings(append(m, `,"bindings":`...), request.Bindings)
	}
	return append(m, "}}"...)
}

func appendBindings(m []byte, bindings map[string][]string) []byte {
	separator := byte('{')
	for name, texts := range bindings {
		m = append(graphson.AppendString(append(m, separator), name), ':')
		m = append(graphson.AppendOpen(m, "g:List"), '[')
		for i, text := range texts {
			if i > 0 {
				m = append(m, ',')
			}
			m = graphson.AppendString(m, text)
		}
		m, separator = append(m, "]}"...), ','
	}
	return append(m, '}')
}

func saslMessage(id, user, password string) []byte {
	m := append(openMessage(id, "authentication", 0), `"saslMechanism":"PLAIN","sasl":"`...)
	m = base64.StdEncoding.AppendEncode(m, []byte("\x00"+user+"\x00"+password))
	return append(m, `"}}`...)
}

type reply struct {
	id          string
	status      int
	message     string
	javaClasses []string
	results     []graphson.Value
}

func parseReply(frame []byte) (reply, error) {
	document, err := graphson.Parse(string(frame))
	if err != nil {
		return reply{}, fmt.Errorf("read the server's reply (is GraphSONMessageSerializerV3 among its serializers?): %w", err)
	}
	status := document.Field("status")
	code, err := status.Field("code").Int()
	if err != nil {
		return reply{}, fmt.Errorf("read the status of the server's reply: %w", err)
	}
	r := reply{
		id:      document.Field("requestId").Text,
		status:  int(code),
		message: status.Field("message").Text,
		results: document.Field("result").Field("data").Items,
	}
	for _, class := range status.Field("attributes").Field("exceptions").Items {
		r.javaClasses = append(r.javaClasses, class.Text)
	}
	return r, nil
}

func (r reply) err() error {
	switch {
	case r.status/100 == 2:
		return nil
	case r.status == statusChallenge:
		return errors.New("the server wants a user and a password: put the user in the URL and the password in GRAPHVER_GRAPH_PASSWORD")
	default:
		return Refusal(r.status, r.message, r.javaClasses...)
	}
}
