package sqlite_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/ncruces/go-sqlite3"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/sqlite"
)

// Without its log, the database would keep readers waiting during every later week.
func TestTheLogIsBackAfterALoad(t *testing.T) {
	for name, c := range map[string]struct {
		target     string
		readerOpen bool
	}{"alone": {"a", false}, "beside a reader": {"a", true}, "that fails": {"nobody", false}} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "graph.db")
			writer, reader := sqlite.Open(path), sqlite.OpenReadOnly(path)
			defer writer.Close()
			defer reader.Close()
			must(t, writer.Fence(t.Context(), 1))
			if c.readerOpen {
				_, err := reader.Read(t.Context())
				must(t, err)
			}
			err := writer.Load(t.Context(), 1, slices.Values([]graphclient.Vertex{{ID: "a", Label: "v"}}),
				slices.Values([]graphclient.Edge{{EdgeID: graphclient.EdgeID{Key: "e", Copy: "0"}, From: "a", To: c.target, Label: "e"}}))
			if (err == nil) != (c.target == "a") {
				t.Fatalf("the load gave %v", err)
			}
			db, err := sqlite3.Open(path)
			must(t, err)
			defer db.Close()
			mode, _, err := db.Prepare("PRAGMA journal_mode")
			must(t, err)
			defer mode.Close()
			if !mode.Step() || mode.ColumnText(0) != "wal" {
				t.Errorf("the journal mode is %q (%v)", mode.ColumnText(0), mode.Err())
			}
		})
	}
}
