package journal_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/testkit/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeTree journals versions 0 to n-1, each on a parent that pick chooses.
func writeTree(t *testing.T, j *journal.Journal, r model.Random, n graph.Version, pick func(graph.Version) graph.Version) map[graph.Version]model.Graph {
	t.Helper()
	graphs := map[graph.Version]model.Graph{delta.None: model.New()}
	for v := range n {
		parent := delta.None
		if v > 0 {
			parent = pick(v)
		}
		graphs[v] = r.Next(graphs[parent])
		must(t, j.Write(t.Context(), journal.Header{Version: v, Parent: parent, Summary: graphs[v].Summary()}, model.Diff(graphs[parent], graphs[v])))
	}
	return graphs
}

func previous(v graph.Version) graph.Version { return v - 1 }

func checkDiff(t *testing.T, j *journal.Journal, graphs map[graph.Version]model.Graph, from, to graph.Version) {
	t.Helper()
	d, err := j.Diff(t.Context(), from, to)
	must(t, err)
	got, err := graphs[from].After(d)
	must(t, err)
	must(t, graphs[to].Equal(got))
	if net := model.Diff(graphs[from], graphs[to]).Len(); d.Len() != net {
		t.Fatalf("%d to %d: %d changes, want %d", from, to, d.Len(), net)
	}
	if summary := graphs[from].Summary().After(d); summary != graphs[to].Summary() {
		t.Fatalf("%d to %d: summary %v, want %v", from, to, summary, graphs[to].Summary())
	}
}

func TestDiffBetweenAnyTwoVersionsOfATree(t *testing.T) {
	for seed := range uint64(6) {
		j, r := journal.New(new(blob.Memory)), model.NewRandom(seed)
		graphs := writeTree(t, j, r, 8, func(v graph.Version) graph.Version { return max(0, v-1-graph.Version(r.IntN(3))) })
		for from := range graphs {
			for to := range graphs {
				checkDiff(t, j, graphs, from, to)
			}
		}
	}
}

func TestTrimKeepsWhatTheCheckpointCovers(t *testing.T) {
	j := journal.New(new(blob.Memory))
	graphs := writeTree(t, j, model.NewRandom(1), 6, previous)
	if err := j.Trim(t.Context(), 3); !errors.Is(err, journal.ErrMissing) {
		t.Fatalf("trim with no checkpoint: %v", err)
	}
	for _, v := range []graph.Version{1, 3} {
		must(t, j.Checkpoint(t.Context(), v, model.Diff(model.New(), graphs[v])))
	}
	must(t, j.Trim(t.Context(), 3))
	checkDiff(t, j, graphs, delta.None, 5)
	checkDiff(t, j, graphs, 5, 3)
	if _, err := j.Diff(t.Context(), 1, 5); !errors.Is(err, journal.ErrMissing) {
		t.Errorf("diff across the gap: %v", err)
	}
	versions, _ := j.Versions(t.Context())
	checkpoints, _ := j.Checkpoints(t.Context())
	if got := fmt.Sprint(versions, checkpoints); got != "[3 4 5] [3]" {
		t.Errorf("left: %s", got)
	}
}

func manyNodes(ids []int) *delta.Delta {
	d := new(delta.Delta)
	for _, i := range ids {
		d.Nodes.Add(delta.NodeChange{New: graph.Node{ID: fmt.Sprint("n", i), Label: "x"}})
	}
	return d
}

func TestWriteResumesInAnyOrderAndLookupFindsThePartition(t *testing.T) {
	dir := t.TempDir()
	j, ids := journal.New(blob.Folder(dir)), make([]int, 70_000)
	for i := range ids {
		ids[i] = i
	}
	header := journal.Header{Parent: delta.None}
	must(t, j.Write(t.Context(), header, manyNodes(ids)))
	must(t, os.Remove(filepath.Join(dir, "versions/0000000000/manifest.json")))
	must(t, os.Remove(filepath.Join(dir, "versions/0000000000/nodes-0001.jsonl.zst")))
	slices.Reverse(ids)
	must(t, j.Write(t.Context(), header, manyNodes(ids)))
	if d, err := j.Change(t.Context(), 0); err != nil || d.Len() != len(ids) {
		t.Fatalf("read back: %v", err)
	}
	if err := j.Write(t.Context(), header, manyNodes(ids[1:])); err == nil {
		t.Error("another change was accepted under the same number")
	}
	for id, want := range map[string]string{"n1": "n1", "n69999": "n69999", "n31": "n31", "n": ""} {
		if node, _, err := j.Lookup(t.Context(), 0, id); err != nil || node.New.ID != want {
			t.Errorf("Lookup(%q) = %v, %v", id, node, err)
		}
	}
}

func TestDocumentsArePlainJSON(t *testing.T) {
	store := new(blob.Memory)
	bob := graph.Node{ID: "Bob", Label: "person", Properties: graph.NewProperties(graph.Property{Key: "age", Value: graph.Int(7)})}
	d := new(delta.Delta)
	d.Nodes.Add(delta.NodeChange{Old: graph.Node{ID: "Bob", Label: "vertex"}, New: bob})
	must(t, journal.New(store).Write(t.Context(), journal.Header{Version: 1}, d))
	data, err := store.Get(t.Context(), "versions/0000000001/nodes-0000.jsonl.zst")
	must(t, err)
	reader, err := zstd.NewReader(nil)
	must(t, err)
	lines, err := reader.DecodeAll(data, nil)
	must(t, err)
	want := `{"type":"node","id":"Bob","label":"person","properties":{"age":7},"op":"updated","before":{"type":"node","id":"Bob","label":"vertex","properties":{}}}` + "\n"
	if string(lines) != want || !json.Valid(lines) {
		t.Errorf("got %s", lines)
	}
}

func TestEveryDamagedFileIsNamed(t *testing.T) {
	dir := t.TempDir()
	j := journal.New(blob.Folder(dir))
	writeTree(t, j, model.NewRandom(2), 1, previous)
	must(t, j.Attach(t.Context(), 0, "rows", []byte("some rows")))
	keys, err := blob.Folder(dir).List(t.Context(), "versions")
	if err != nil || len(keys) != 4 {
		t.Fatal(keys, err)
	}
	for _, key := range keys {
		path := filepath.Join(dir, key)
		whole, err := os.ReadFile(path)
		must(t, err)
		flipped := slices.Clone(whole)
		flipped[len(whole)-5] ^= 1
		for _, data := range [][]byte{nil, whole[:len(whole)/2], flipped} {
			must(t, os.WriteFile(path, data, 0o600))
			_, changeErr := j.Change(t.Context(), 0)
			_, attachmentErr := j.Attachment(t.Context(), 0, "rows")
			if err := errors.Join(changeErr, attachmentErr); !errors.Is(err, journal.ErrDamaged) || !strings.Contains(err.Error(), key) {
				t.Errorf("%s at %d bytes: %v", key, len(data), err)
			}
		}
		must(t, os.WriteFile(path, whole, 0o600))
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	j := journal.New(blob.Folder(dir))
	writeTree(t, j, model.NewRandom(3), 1, previous)
	path := filepath.Join(dir, "versions/0000000000/manifest.json")
	data, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, bytes.Replace(data, []byte(`"format": 1`), []byte(`"format": 2`), 1), 0o600))
	if _, err := j.Change(t.Context(), 0); !errors.Is(err, fault.ErrNewerFormat) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFirstLoad(b *testing.B) {
	d := new(delta.Delta)
	for i := range 1_000_000 {
		weight := graph.NewProperties(graph.Property{Key: "weight", Value: graph.Int(int64(i * 31 % 1000))})
		d.Edges.Add(delta.EdgeChange{New: graph.Edge{ID: fmt.Sprint("e", i), From: fmt.Sprint("n", i*7919%100_000), To: fmt.Sprint("n", i*i%100_000), Label: "knows", Properties: weight}})
	}
	var j *journal.Journal
	b.Run("write", func(b *testing.B) {
		for b.Loop() {
			j = journal.New(new(blob.Memory))
			if err := j.Write(b.Context(), journal.Header{Parent: delta.None}, d); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			if _, err := j.Change(b.Context(), 0); err != nil {
				b.Fatal(err)
			}
		}
	})
}
