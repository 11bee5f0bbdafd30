package graph_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/testkit/model"
)

var spellings = []struct {
	value graph.Value
	json  string
}{
	{graph.Value{}, `null`},
	{graph.Text(""), `""`},
	{graph.Text("007"), `"007"`},
	{graph.Text("a\"\\\n\x00<é😀"), `"a\"\\\n\u0000<é😀"`},
	{graph.Int(math.MinInt64), `-9223372036854775808`},
	{graph.Int(1<<53 + 1), `9007199254740993`},
	{graph.Float(1), `1.0`},
	{graph.Float(math.Copysign(0, -1)), `-0.0`},
	{graph.Float(0.1), `0.1`},
	{graph.Float(math.MaxFloat64), `1.7976931348623157e+308`},
	{graph.Float(math.NaN()), `{"$float":"NaN"}`},
	{graph.Float(math.Inf(-1)), `{"$float":"-Infinity"}`},
	{graph.Bool(false), `false`},
	{graph.Time(time.Date(2024, 1, 2, 4, 4, 5, 6, time.FixedZone("", 3600))), `{"$datetime":"2024-01-02T03:04:05.000000006Z"}`},
	{graph.Time(time.Time{}), `{"$datetime":"0001-01-01T00:00:00Z"}`},
	{graph.List(), `[]`},
	{graph.List(graph.Int(1), graph.List(graph.Text("a")), graph.Float(1)), `[1,["a"],1.0]`},
}

func TestValuesComeBackFromJSONAndFromProperties(t *testing.T) {
	for _, test := range spellings {
		if got := string(test.value.AppendJSON(nil)); got != test.json {
			t.Errorf("wrote %s, want %s", got, test.json)
		}
		var read graph.Value
		if err := json.Unmarshal([]byte(test.json), &read); err != nil || read != test.value {
			t.Errorf("%s read as %v (%s): %v", test.json, read, read.Kind(), err)
		}
		if got := graph.NewProperties(graph.Property{Key: "k", Value: test.value}).Get("k"); got != test.value {
			t.Errorf("%s was kept as %v", test.json, got)
		}
	}
}

func TestJSONThatCannotBeKeptIsRefused(t *testing.T) {
	for _, text := range []string{`9223372036854775808`, `1e999`, `{}`, `{"a":1}`, `[{"a":1}]`, `{"$datetime":"yesterday"}`, `{"$float":"1"}`, `{"$float":"NaN","more":1}`} {
		var read graph.Value
		if err := json.Unmarshal([]byte(text), &read); err == nil {
			t.Errorf("%s read as %v", text, read)
		}
	}
}

// Stored checksums are taken over these bytes.
func TestThePackedFormNeverChanges(t *testing.T) {
	p := graph.NewProperties(
		graph.Property{Key: "t", Value: graph.Time(time.Unix(1, 2))}, graph.Property{Key: "s", Value: graph.Text("é")},
		graph.Property{Key: "l", Value: graph.List(graph.Int(1))}, graph.Property{Key: "i", Value: graph.Int(-2)},
		graph.Property{Key: "f", Value: graph.Float(1)}, graph.Property{Key: "b", Value: graph.Bool(true)})
	want := strings.ReplaceAll("0162 04 01  0166 03 000000000000f03f  0169 02 03  016c 06 01 02 0202  0173 01 02c3a9  0174 05 02 02", " ", "")
	if got := hex.EncodeToString([]byte(p.Packed())); got != want {
		t.Errorf("packed as\n%s, want\n%s", got, want)
	}
}

func TestPropertiesBehaveAsAMap(t *testing.T) {
	random := model.NewRandom(1)
	var p graph.Properties
	want := map[string]graph.Value{}
	for range 2000 {
		changes := make([]graph.Property, random.IntN(4))
		for i := range changes {
			if changes[i].Key = random.Key(); random.IntN(3) == 0 {
				delete(want, changes[i].Key)
			} else {
				changes[i].Value = random.Value()
				want[changes[i].Key] = changes[i].Value
			}
		}
		p = p.With(changes...)
		var listed []graph.Property
		for key, value := range p.All() {
			listed = append(listed, graph.Property{Key: key, Value: value})
		}
		ascending := slices.IsSortedFunc(listed, func(a, b graph.Property) int { return strings.Compare(a.Key, b.Key) })
		slices.Reverse(listed)
		var read graph.Properties
		err := json.Unmarshal(p.AppendJSON(nil), &read)
		if !maps.Equal(maps.Collect(p.All()), want) || p.Len() != len(want) || !ascending || graph.NewProperties(listed...) != p || read != p || err != nil {
			t.Fatalf("got %v, read back %v (%v), want %v", p, read, err, want)
		}
	}
}

func TestDifferentKeysHaveDifferentEdgeIDs(t *testing.T) {
	parts, seen := []string{"", "a", "|", `\`, `a|`, `|a`, `a\`, `\|`}, map[string][3]string{}
	for i := range len(parts) * len(parts) * len(parts) {
		key := [3]string{parts[i%8], parts[i/8%8], parts[i/64]}
		id := graph.EdgeID(key[:]...)
		if other, taken := seen[id]; taken {
			t.Fatalf("%q and %q share %q", key, other, id)
		}
		seen[id] = key
	}
}

func ExampleNode() {
	bob := graph.Node{ID: "Bob", Label: "person", Properties: graph.NewProperties(graph.Property{Key: "age", Value: graph.Int(41)})}
	older := bob
	older.Properties = bob.Properties.With(graph.Property{Key: "age", Value: graph.Int(42)})
	fmt.Printf("%s\n", older.AppendJSON(nil))
	fmt.Println(graph.Change[graph.Node]{Old: bob, New: older}.Op(), graph.EdgeID("Alice", "knows", bob.ID))
	// Output:
	// {"type":"node","id":"Bob","label":"person","properties":{"age":42}}
	// updated Alice|knows|Bob
}
