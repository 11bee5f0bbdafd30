package engine

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

func savedHistory(t *testing.T) (dir string, history []model.Graph) {
	dir, history = t.TempDir(), model.NewRandom(3).History(3)
	e := load(history[0])
	for v := graph.Version(1); v < 3; v++ {
		e = must(e.Apply(v-1, v, model.Diff(history[v-1], history[v])))
	}
	must(e.Save(t.Context(), dir))
	return dir, history
}

func segmentFiles(dir string) []string {
	return must(filepath.Glob(filepath.Join(dir, "*"+segmentExt)))
}

// expectDamage fails if the image gives a wrong answer without an error, or
// passes for sound.
func expectDamage(t *testing.T, dir string, history []model.Graph) {
	t.Helper()
	e, err := new(Engine).Load(dir)
	for v := 0; err == nil && v < len(history); v++ {
		s := snapshot(t, e, graph.Version(v))
		if wrong := history[v].Check(s); wrong != nil && s.Err() == nil {
			t.Fatalf("a wrong answer: %v", wrong)
		}
		if err = s.Err(); v == len(history)-1 {
			err = s.Verify()
		}
	}
	if !errors.Is(err, ErrDamaged) {
		t.Fatalf("want ErrDamaged, got %v", err)
	}
}

func TestDamageAnywhereIsFound(t *testing.T) {
	dir, history := savedHistory(t)
	for _, path := range append(segmentFiles(dir), filepath.Join(dir, manifestName)) {
		sound := must(os.ReadFile(path))
		for i := 0; i < len(sound); i += 3 {
			altered := bytes.Clone(sound)
			altered[i] ^= 1 << (i % 8)
			write(t, path, altered)
			expectDamage(t, dir, history)
		}
		for _, other := range [][]byte{nil, sound[:len(sound)/2], sound[:len(sound)-1], append(bytes.Clone(sound), 0), make([]byte, len(sound))} {
			write(t, path, other)
			expectDamage(t, dir, history)
		}
		write(t, path, sound)
	}
}

// write waits for old mappings to be collected, since on Windows they hold the file.
func write(t *testing.T, path string, data []byte) {
	t.Helper()
	err := os.WriteFile(path, data, 0o666)
	for try := 0; err != nil && try < 100; try++ {
		runtime.GC()
		err = os.WriteFile(path, data, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestAFileThatShrinksWhileMappedIsDamageAndNoCrash(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let a mapped file shrink")
	}
	dir, history := savedHistory(t)
	e := must(new(Engine).Load(dir))
	s := snapshot(t, e, 2)
	var read []graph.Node
	var values []graph.Value
	for node := range s.Nodes() {
		read = append(read, view.Node(s, node))
		for key := range s.Properties(node).All() {
			values = append(values, s.Property(node, key))
		}
	}
	for _, path := range segmentFiles(dir) {
		write(t, path, nil)
	}
	if _, found := s.FindNode(read[0].ID); found || !errors.Is(s.Err(), ErrDamaged) {
		t.Fatalf("found: %t, error: %v", found, s.Err())
	}
	if edges := slices.Collect(s.Edges()); len(edges) > 0 {
		t.Errorf("the error does not stick: %d edges", len(edges))
	}
	if _, err := e.Apply(2, 3, model.Diff(history[2], history[0])); !errors.Is(err, ErrDamaged) {
		t.Errorf("apply: %v", err)
	}
	for _, n := range read {
		for _, want := range history[2].Nodes[n.ID].Properties.All() {
			if n != history[2].Nodes[n.ID] || values[0] != want {
				t.Errorf("what was read before has changed: %v, %v", n, values[0])
			}
			values = values[1:]
		}
	}
}

func TestSavingDoesNotLaunderDamage(t *testing.T) {
	dir, history := savedHistory(t)
	path := segmentFiles(dir)[0]
	data := must(os.ReadFile(path))
	data[len(data)-sumSize-1] ^= 1
	write(t, path, data)
	copied := t.TempDir()
	must(must(new(Engine).Load(dir)).Save(t.Context(), copied))
	expectDamage(t, copied, history)
}

func TestANewerImageIsRefused(t *testing.T) {
	dir := t.TempDir()
	if _, err := new(Engine).Load(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("no image: %v", err)
	}
	write(t, filepath.Join(dir, manifestName), seal([]byte(`{"segments":"elsewhere","format":2}`)))
	if _, err := new(Engine).Load(dir); !errors.Is(err, fault.ErrNewerFormat) {
		t.Errorf("format 2: %v", err)
	}
}

func TestSaveSweepsOnlyItsOwnFilesAndRestoresWhatItNeeds(t *testing.T) {
	dir, history := savedHistory(t)
	write(t, filepath.Join(dir, "notes.txt"), nil)
	write(t, filepath.Join(dir, "crashed"+segmentExt+temporaryExt), nil)
	first := must(new(Engine).Load(dir))
	must(load(history[1]).Save(t.Context(), dir))
	must(first.Save(t.Context(), dir))
	if err := check(snapshot(t, must(new(Engine).Load(dir)), 2), history[2]); err != nil {
		t.Fatal(err)
	}
	var others []string
	for _, file := range must(os.ReadDir(dir)) {
		if filepath.Ext(file.Name()) != segmentExt {
			others = append(others, file.Name())
		}
	}
	if got := strings.Join(others, " "); got != "lock manifest notes.txt" || runtime.GOOS != "windows" && len(segmentFiles(dir)) != 3 {
		t.Errorf("the directory has %s and %d segments", got, len(segmentFiles(dir)))
	}
}
