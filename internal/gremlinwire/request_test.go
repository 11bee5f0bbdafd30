package gremlinwire

import (
	"encoding/binary"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
)

// binaryMessage returns a request whose "gremlin" is one encoded value.
func binaryMessage(op string, gremlin []byte) []byte {
	m := append([]byte{byte(len(graphBinaryMediaType))}, graphBinaryMediaType+"\x810123456789abcdef"...)
	return append(appendText(appendInt32(appendBare(appendBare(m, op), ""), 1), "gremlin"), gremlin...)
}

// injecting returns the bytecode of g.inject with one encoded value.
func injecting(value []byte) []byte {
	bytecode := appendInt32(appendBare(appendInt32([]byte{typeBytecode, 0}, 1), "inject"), 1)
	return binaryMessage("bytecode", appendInt32(append(bytecode, value...), 0))
}

func jsonInjecting(value string) []byte {
	return []byte(`{"requestId":"00000000-0000-0000-0000-000000000001","op":"bytecode","args":{"gremlin":{"@type":"g:Bytecode","@value":{"step":[["inject",` + value + `]]}}}}`)
}

var samples = []query.Value{
	{}, query.Bool(true), query.Text("Zoë \"😀\"\n\x00"), query.Float(-1.5), query.Float32(0.1),
	query.SizedInt(-2, 8), query.SizedInt(-300, 16), query.SizedInt(-70000, 32), query.SizedInt(-1<<62, 64),
	query.Time(time.Date(1890, 2, 3, 4, 5, 6, 7, time.UTC)), query.UUID("00000000-0000-0000-0000-00000000000a"),
	query.List(query.Text("a"), query.List()), query.Set(query.Text("a")),
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	e := &encoding{room: 1 << 20}
	for _, v := range samples {
		for _, message := range [][]byte{injecting(e.binary(nil, v)), jsonInjecting(string(e.json(nil, v)))} {
			r, err := Decode(message)
			if err != nil {
				t.Fatalf("%q: %v", message, err)
			}
			got, err := valueOf(nil, r.bytecode.Steps[0].Args[0])
			if err != nil || string(e.json(nil, got)) != string(e.json(nil, v)) {
				t.Errorf("%q is read as %s, %v", message, e.json(nil, got), err)
			}
		}
	}
}

func TestMalformedMessagesAreRefused(t *testing.T) {
	whole := injecting(appendText(nil, "text"))
	for n := range whole {
		if _, err := Decode(whole[:n]); err == nil {
			t.Errorf("its first %d bytes are accepted", n)
		}
	}
	for cause, message := range map[string][]byte{
		"does not fit": injecting(binary.BigEndian.AppendUint32([]byte{typeList, 0}, 1<<31-1)),
		"deep":         injecting([]byte(strings.Repeat("\x09\x00\x00\x00\x00\x01", 1000) + "\xfe\x01")),
		"UTF-8":        injecting(appendText(nil, "\xff")),
		"lambda":       jsonInjecting(`{"@type":"g:Lambda","@value":{}}`),
		"no op":        binaryMessage("close", appendNull(nil)),
		"media type":   []byte("\x04gryo..."),
	} {
		if _, err := Decode(message); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.80q: %v, want %q", message, err, cause)
		}
	}
}

func FuzzMessage(f *testing.F) {
	e := &encoding{room: 1 << 20}
	for _, v := range samples {
		f.Add(injecting(e.binary(nil, v)))
		f.Add(jsonInjecting(string(e.json(nil, v))))
	}
	f.Add(binaryMessage("eval", appendText(nil, "g.V().outE().path().next()")))
	f.Add(jsonInjecting(`1],["is",{"@type":"g:P","@value":{"predicate":"between","value":[1,2]}}`))
	executor, g := NewExecutor(query.Limits{Timeout: 100 * time.Millisecond, Memory: 1 << 20}, 1<<20), model.NewRandom(1).History(3)[2].View()
	f.Fuzz(func(t *testing.T, message []byte) {
		r, refusal := decode(message)
		if refusal != nil {
			r.frameOf(refusal)
		} else if r.op != opAuthentication {
			if frames, err := executor.Run(t.Context(), r, 0, g); err == nil && (len(frames) == 0 || api.EachFrame(frames, func([]byte) error { return nil }) != nil) {
				t.Errorf("the frames are %q", frames)
			}
		}
	})
}
