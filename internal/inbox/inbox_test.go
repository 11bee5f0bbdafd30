package inbox

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graphver/graphver/internal/ingest"
)

func TestAFolder(t *testing.T) {
	dir := t.TempDir()
	testInbox(t, dir, func(name, content string) error {
		path := filepath.Join(dir, name)
		return errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600))
	})
}

// testInbox is the same for a folder and for S3.
func testInbox(t *testing.T, place string, put func(name, content string) error) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{
		"week10/nodes.csv", "week10/edges/a.csv", "week10/_SUCCESS", "week1/nodes.csv", "week2.csv", "week2.csv._SUCCESS", "week3.csv",
		"week4/nodes.csv", "week4/edges.csv.part", "week5.csv.tmp", ".hidden", "_temporary/nodes.csv",
	} {
		must(put(name, "id\n"))
	}
	box, err := Open(t.Context(), place)
	must(err)
	names, err := box.Names(t.Context())
	if must(err); !slices.Equal(names, []string{"week1", "week2.csv", "week3.csv", "week4", "week10"}) {
		t.Errorf("the batches are %q", names)
	}
	look := func(name string) Upload {
		u, err := box.Look(t.Context(), name)
		must(err)
		return u
	}
	for name, want := range map[string]struct {
		marked bool
		files  int
	}{"week1": {false, 1}, "week10": {true, 2}, "week2.csv": {true, 1}, "week3.csv": {false, 1}} {
		sources, err := Sources(t.Context(), []string{place + "/" + name}, nil)
		must(err)
		if u := look(name); u.Marked != want.marked || len(u.Sources) != want.files || len(sources) != want.files || u.Partial != "" || u.Modified.IsZero() {
			t.Errorf("%s: %+v, and by its path %+v", name, u, sources)
		}
	}
	if u := look("week4"); u.Partial != "week4/edges.csv.part" {
		t.Errorf("an upload under way: %+v", u)
	}
	before := look("week1").Fingerprint
	if look("week1").Fingerprint != before {
		t.Error("the fingerprint changed by itself")
	}
	if must(put("week1/more.csv", "id\n")); look("week1").Fingerprint == before {
		t.Error("a file came, and the fingerprint is the same")
	}
	if _, err := Sources(t.Context(), []string{place + "/week"}, nil); err == nil {
		t.Error("the start of a name is taken for a batch")
	}
}

func TestNames(t *testing.T) {
	files := []ingest.Source{{Name: "/in/week3/nodes.csv"}, {Name: "/in/week3.csv"}}
	for want, paths := range map[string][]string{
		"week3":           {"/in/week3/", "s3://bucket/week3?region=x"},
		"week3/nodes.csv": {"/in/week3/nodes.csv"},
		"week3.csv":       {"/in/week3.csv"},
		"standard input":  {"-"},
		"a + b":           {"a", "b"},
		"a and 3 more":    {"a", "b", "c", "d"},
	} {
		if got := NameOf(paths, files); got != want {
			t.Errorf("%q is named %q, want %q", paths, got, want)
		}
	}
}
