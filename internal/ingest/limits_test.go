package ingest_test

import (
	"context"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

// endless repeats a text, and counts what it has given.
type endless struct {
	text  string
	given int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.given%len(e.text):])
	e.given += n
	return n, nil
}

func TestEndlessInputIsRefusedAtItsLimit(t *testing.T) {
	for name, c := range map[string]struct{ start, repeated, want string }{
		"a field":       {"id,a\nx,", "y", "!f:2: a field is longer than the limit of 16 MiB"},
		"an open quote": {"id,a\nx,\"", "y\n", "!f:2: a field is longer than the limit of 16 MiB"},
		"columns":       {"id,a\nx", ",", "!f:2:…limit of 16384 columns"},
		"a row":         {`{"id":"`, "y", "!f:1:…limit of 64 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			rest := &endless{text: strings.Repeat(c.repeated, 1<<15)}
			batchtest.CheckLoad(t, c.want, []ingest.Source{{Name: "f", Size: -1, Open: func(context.Context) (io.ReadCloser, error) {
				return io.NopCloser(io.MultiReader(strings.NewReader(c.start), rest)), nil
			}}}, ingest.Options{})
			if rest.given > ingest.MaxRow+1<<20 {
				t.Errorf("read %d bytes", rest.given)
			}
		})
	}
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	wide := func(columns int) string {
		header := []string{"id"}
		for len(header) < columns {
			header = append(header, "c"+strconv.Itoa(len(header)))
		}
		return strings.Join(header, ",") + "\nx" + strings.Repeat(",", columns-1)
	}
	megabyte := strings.Repeat(strings.Repeat(" ", 1<<10-1)+"\n", 1<<10)
	cases{
		"the deepest list": {`{"id":"x","a":` + nested(ingest.MaxNesting) + "}", `x{"a":` + nested(ingest.MaxNesting) + "}"},
		"one deeper":       {`{"id":"x","a":` + nested(ingest.MaxNesting+1) + "}", "!f:1:…limit of 64 levels"},
		"deeper in a cell": {"id,a:Json\nx," + nested(100_000), "!f:2:…deeper than 64"},
		"the most columns": {wide(ingest.MaxColumns), "x"},
		"one more":         {wide(ingest.MaxColumns + 1), "!f:1:…limit of 16384 columns"},
		"too many keys":    {`{"id":"x"` + strings.Repeat(`,"a":1`, ingest.MaxColumns) + "}", "!limit of 16384 keys"},
		"a long value":     {`{"id":"` + strings.Repeat("x", ingest.MaxField) + `"}`, "!f:1:…limit of 16 MiB"},
		"decompression":    {zstandard("id\n") + strings.Repeat(zstandard(megabyte), 1000), "!expands past the limit"},
	}.run(t, "f", ingest.Options{})
}
