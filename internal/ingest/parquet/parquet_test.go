package parquet_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	library "github.com/parquet-go/parquet-go"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/ingest/parquet"
)

func file[T any](t *testing.T, rows ...T) string {
	t.Helper()
	var out bytes.Buffer
	if err := library.Write(&out, rows, library.Compression(&library.Snappy), library.MaxRowsPerRowGroup(2), library.SkipPageBounds("v"), library.SkipPageStatistics("v")); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func check(t *testing.T, want string, namesAndContents ...string) {
	t.Helper()
	batchtest.CheckLoad(t, want, batchtest.Files(namesAndContents...), ingest.Options{Formats: []ingest.Format{parquet.Format}})
}

type node[ID, V any] struct {
	ID ID `parquet:"id"`
	V  V  `parquet:"v"`
}

func TestValuesKeepTheirTypes(t *testing.T) {
	type row struct {
		ID      int64     `parquet:"id"`
		Label   string    `parquet:"label"`
		Text    string    `parquet:"a"`
		Missing *int32    `parquet:"b,optional"`
		Single  float32   `parquet:"c"`
		Flag    bool      `parquet:"d"`
		Day     int32     `parquet:"e,date"`
		At      time.Time `parquet:"f,timestamp(microsecond)"`
		Price   int64     `parquet:"g,decimal(2:18)"`
		Exact   int64     `parquet:"h,decimal(2:18)"`
		Large   uint64    `parquet:"i"`
		List    []int32   `parquet:"j,list"`
		None    []string  `parquet:"k,list"`
		Struct  struct {
			X int32 `parquet:"x"`
		} `parquet:"l"`
		Typed string `parquet:"m:Int"`
	}
	check(t, `7:p{"a":"007","c":0.1,"d":true,"e":{"$datetime":"1970-01-03T00:00:00Z"},"f":{"$datetime":"1969-12-31T23:59:59.5Z"},`+
		`"g":-1.25,"h":"1234567890123456.78","i":"9223372036854775808","j":[1,2],"k":[],"l.x":0,"m":5}`, "f.parquet",
		file(t, row{ID: 7, Label: "p", Text: "007", Single: 0.1, Flag: true, Day: 2, At: time.UnixMilli(-500), Price: -125, Exact: 123456789012345678, Large: 1 << 63, List: []int32{1, 2}, Typed: "5"}))
}

func TestNodesAndEdgesAsDataFramesWriteThem(t *testing.T) {
	type edge struct {
		From  float64 `parquet:"src"`
		To    float64 `parquet:"dst"`
		Index int64   `parquet:"__index_level_0__"`
	}
	check(t, `1{"v":"Edges"} 2{"v":"id"} 1>1 1>2 2>1`,
		"part-0", file(t, node[int32, string]{1, "Edges"}, node[int32, string]{2, "id"}),
		"e.parquet", file(t, edge{1, 2, 5}, edge{2, 1, 3}, edge{1, 1, 9}), "none.parquet", file[edge](t))
}

func TestRefusals(t *testing.T) {
	whole := file(t, node[string, int32]{"a", 1})
	check(t, "!f.parquet: the Parquet file is damaged or cut short", "f.parquet", whole[:len(whole)-9])
	check(t, `!f.parquet:1: id "a": column "v"…a map`, "f.parquet", file(t, node[string, map[string]int32]{"a", map[string]int32{"x": 1}}))
	check(t, "!binary data is not a property value", "f.parquet", file(t, node[string, []byte]{"a", []byte{0xff}}))
	check(t, "!lost digits", "f.parquet", file(t, node[float64, bool]{1e17, true}))
	check(t, "!is not a header", "f.parquet", file(t, struct{ Name string }{"a"}))
	check(t, "!limit of 16 MiB", "f.parquet", file(t, node[string, string]{"a", strings.Repeat("x", ingest.MaxField+1)}))
}

func TestADictionaryMayNotExpandWithoutBound(t *testing.T) {
	type row struct {
		ID   string `parquet:"id,dict"`
		Text string `parquet:"x:IGNORE,dict"`
	}
	rows, long := make([]row, 2000), strings.Repeat("x", 40_000)
	for i := range rows {
		rows[i] = row{"a", long}
	}
	var out bytes.Buffer
	if err := library.Write(&out, rows, library.Compression(&library.Zstd), library.SkipPageBounds("x:IGNORE"), library.SkipPageStatistics("x:IGNORE")); err != nil {
		t.Fatal(err)
	}
	check(t, "!expands past the limit", "f.parquet", out.String())
}
