package sqlite_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/sqlite"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/stored/storedtest"
	"github.com/graphver/graphver/internal/testkit/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func byHand(t *testing.T, path, sql string) {
	t.Helper()
	db, err := sqlite3.Open(path)
	must(t, err)
	must(t, db.Exec(sql))
	if db.TotalChanges() == 0 {
		t.Fatalf("%s changed nothing", sql)
	}
	must(t, db.Close())
}

// published returns a database with one version, that has a list on each side.
func published(t *testing.T, path string) *storedtest.History {
	h := storedtest.NewHistory(t, sqlite.Open(path), "timeslice", "split")
	t.Cleanup(func() { must(t, h.Client.Close()) })
	g := model.New()
	for i := range 8 {
		id := fmt.Sprint("n", i)
		g.Nodes[id] = graph.Node{ID: id, Label: "person"}
		g.Edges["to "+id] = graph.Edge{ID: "to " + id, From: "n0", To: id, Label: "knows"}
		g.Edges["from "+id] = graph.Edge{ID: "from " + id, From: id, To: "n1", Label: "likes"}
	}
	h.Publish(g)
	return h
}

func TestRowsChangedByHandAreFoundAndMended(t *testing.T) {
	for i, sql := range []string{
		"DELETE FROM graphver_out_lists",
		"DELETE FROM graphver_in",
		"UPDATE graphver_in_lists SET other = other + 1",
		"UPDATE graphver_out SET label0 = label0 || 'x', label1 = label1 || 'x', label2 = label2 || 'x', label3 = label3 || 'x'",
		"DELETE FROM graphver_edges WHERE eid % 3 = 0",
		"UPDATE graphver_edges SET target = source WHERE eid % 2 = 0",
		"UPDATE graphver_edges SET properties = 'not JSON' WHERE eid % 4 = 0",
		"DELETE FROM graphver_vertices WHERE vid % 3 = 0",
		"UPDATE graphver_vertices SET properties = '{' WHERE vid = 1",
		"INSERT INTO graphver_edges SELECT eid + 1000, 'stray' || key, copy, source, target, label, created, expired, properties FROM graphver_edges LIMIT 2",
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "graph.db")
			h := published(t, path)
			byHand(t, path, sql)
			found, err := h.Compare(t.Context(), h.Slots[0], h.Graphs[0].View())
			if must(t, err); len(found) == 0 {
				t.Fatalf("nothing was found after %s", sql)
			}
			_, err = h.Repair(t.Context(), h.Slots[0], h.Graphs[0].View(), h.Slots)
			must(t, err)
			_, err = h.PruneAll(t.Context(), h.Slots)
			must(t, err)
			if found, err = h.Compare(t.Context(), h.Slots[0], h.Graphs[0].View()); err != nil || len(found) > 0 {
				t.Fatalf("after the repair: %v, %v", found, err)
			}
			h.Publish(model.NewRandom(6).Next(h.Graphs[0]))
			h.CheckAll()
		})
	}
}

func TestAReaderCreatesNothingAndFollowsAReplacedFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "graph.db")
	reader := sqlite.OpenReadOnly(path)
	defer reader.Close()
	dump := func(client graphclient.Client) []string {
		lines, err := storedtest.Dump(t.Context(), client)
		must(t, err)
		return lines
	}
	if lines := dump(reader); len(lines) > 0 || reader.Fence(t.Context(), 1) == nil {
		t.Errorf("a missing file reads as %q, or can be written", lines)
	}
	if files, _ := os.ReadDir(dir); len(files) > 0 {
		t.Errorf("a reader made %v", files)
	}
	first := published(t, path)
	if want := dump(first.Client); !slices.Equal(dump(reader), want) || reader.Fence(t.Context(), 9) == nil {
		t.Error("the reader does not see what was written, or can write")
	}
	must(t, first.Client.Close())
	if os.Remove(path) != nil {
		t.Skip("this system cannot remove a file that is open")
	}
	second := storedtest.NewHistory(t, sqlite.Open(path), "labels", "proxy")
	defer second.Client.Close()
	second.Publish(first.Graphs[0])
	if !slices.Equal(dump(reader), dump(second.Client)) {
		t.Error("the reader still has the file that was removed")
	}
}

func TestANewerOrBrokenFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "graph.db")
	h := published(t, path)
	byHand(t, path, "UPDATE graphver_graph SET format = 2")
	_, readErr := h.View(t.Context(), stored.Slot{})
	if writeErr := h.Client.Fence(t.Context(), 9); !errors.Is(readErr, fault.ErrNewerFormat) || !errors.Is(writeErr, fault.ErrNewerFormat) {
		t.Errorf("a newer format: got %v and %v", readErr, writeErr)
	}

	path = filepath.Join(t.TempDir(), "graph.db")
	must(t, os.WriteFile(path, []byte(strings.Repeat("not a database ", 100)), 0o666))
	broken := sqlite.Open(path)
	defer broken.Close()
	if err := broken.Fence(t.Context(), 1); err == nil || !strings.Contains(err.Error(), path+" is damaged") {
		t.Errorf("another kind of file: got %v", err)
	}
}
