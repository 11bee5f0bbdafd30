package ingest_test

import (
	"testing"

	"github.com/graphver/graphver/internal/ingest"
)

func TestJSONLines(t *testing.T) {
	const node = `{"id":"a"}` + "\n"
	cases{
		"an export": {
			`{"type":"node","id":"a","label":"p","properties":{"id":1,"op":"x"}}` + "\n" + `{"type":"edge","id":"e","from":"a","to":"a","label":"k","properties":{}}`,
			`a:p{"id":1,"op":"x"} e=a>a:k`,
		},
		"flat":              {`{"ID":7,"labels":["A","B"],"type":"car"}` + "\r\n\r\n" + `{"source":7,"target":7,"w":1.0}`, `7:A::B{"type":"car"} 7>7{"w":1.0}`},
		"values":            {`{"id":"a","l":[1,"x",[true]],"n":null,"e":"","u":"\u00e9\ud83d\ude00","f":NaN}`, `a{"e":"","f":{"$float":"NaN"},"l":[1,"x",[true]],"u":"é😀"}`},
		"a date-time":       {`{"id":"a","t":{"$datetime": "2024-01-31 02:00:00+0200"}}`, `a{"t":{"$datetime":"2024-01-31T00:00:00Z"}}`},
		"an id made float":  {`{"id":1.0}` + "\n" + `{"from":1,"to":1.0}`, "1 1>1"},
		"null clears":       {`{"id":"a","x":1,"y":2,"op":"added"}` + "\n" + `{"id":"a","x":null,"op":"updated"}`, `a{"y":2}`},
		"an optional op":    {node + `{"id":"b","op":null}` + "\n" + `{"id":"a","op":"removed"}`, "b"},
		"gzip and a mark":   {gzipped("\ufeff" + node), "a"},
		"empty":             {"", ""},
		"cut short":         {node + `{"id":"b","x":`, "!f.jsonl:2:…cut short"},
		"two on a line":     {node + `{"id":"b"}{"id":"c"}`, "!f.jsonl:2:…byte 11"},
		"an array":          {`[{"id":"a"}]`, "!not JSON Lines…jq"},
		"no id":             {`{"name":"a"}`, `!neither "id" nor`},
		"a list as id":      {`{"id":[1]}`, "!a list is not an id"},
		"a rounded id":      {`{"id":1.2345678901234568e+17}`, "!lost digits"},
		"an object":         {`{"id":"a","x":{"y":1}}`, `!id "a": column "x"…an object is not a property value`},
		"a key twice":       {`{"id":"a","x":1,"x":2}`, `!two columns are named "x"`},
		"too many digits":   {`{"id":"a","x":9223372036854775808}`, "!not a 64-bit integer"},
		"leading zeros":     {`{"id":"a","x":007}`, "!put it in quotes"},
		"half a surrogate":  {`{"id":"\ud83d"}`, "!half of a surrogate pair"},
		"an unknown type":   {`{"type":"link","id":"a","properties":{}}`, `!"link" is not node or edge`},
		"a half-given edge": {node + `{"type":"edge","id":"e","from":"a"}`, "!needs both from and to"},
	}.run(t, "f.jsonl", ingest.Options{})
	cases{"told by its content": {node, "a"}}.run(t, "data", ingest.Options{})
}
