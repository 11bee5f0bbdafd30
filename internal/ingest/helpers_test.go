package ingest_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

// cases maps a name to a file's content and the outcome, as batchtest.Check takes it.
type cases map[string][2]string

func (c cases) run(t *testing.T, file string, options ingest.Options) {
	t.Helper()
	for name, pair := range c {
		t.Run(name, func(t *testing.T) { batchtest.CheckLoad(t, pair[1], batchtest.Files(file, pair[0]), options) })
	}
}

func dialect(d ingest.Dialect) ingest.Options { return ingest.Options{Dialect: d} }

func loadMapping(t *testing.T, text string) (*ingest.Mapping, error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "mapping.toml")
	if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return ingest.LoadMapping(file)
}

func mapped(t *testing.T, text string) ingest.Options {
	t.Helper()
	mapping, err := loadMapping(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return ingest.Options{Mapping: mapping}
}

// logOf reads the sources, and returns what was logged meanwhile.
func logOf(t *testing.T, sources []ingest.Source) string {
	t.Helper()
	var log bytes.Buffer
	ctx := zerolog.New(&log).WithContext(t.Context())
	if err := ingest.NewReader(sources, ingest.Options{}).Each(ctx, func(*ingest.Row) error { return nil }); err != nil {
		t.Fatal(err)
	}
	return log.String()
}
