package release

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var writeStores = flag.String("write-stores", "", "write a store in each layout into this new `folder` under testdata/stores")

func batch(name string) string { return filepath.Join("testdata", "batches", name) }

// The committed stores have version 0 retired, 1 and 2 readable, 3 rolled back
// and 4 as the head.
var readable = []string{"1", "2", "4"}

func writeStore(s store, flags []string) {
	s.run(append([]string{"ingest", batch("week0.jsonl"), "--retain", "3"}, flags...)...)
	s.run("ingest", batch("week1.jsonl"))
	s.run("pin", "1")
	s.run("ingest", batch("week2.jsonl"))
	s.run("ingest", batch("mistake.jsonl"))
	s.run("rollback", "2")
	s.run("resume")
	s.run("ingest", batch("week3.jsonl"))
	s.run("unpin", "1")
	s.run("prune")
	for _, transient := range []string{"writer.json", "writer.lock", "image/lock", "graph.db-shm", "graph.db-wal"} {
		must(s.T, os.RemoveAll(filepath.Join(s.dir, transient)))
	}
}

func copyOf(t *testing.T, dir string) store {
	s := store{t, t.TempDir()}
	must(t, os.CopyFS(s.dir, os.DirFS(dir)))
	return s
}

func (s store) exports(version, wantFile string) {
	s.Helper()
	want := read(s.T, filepath.Join("testdata", "exports", wantFile))
	for _, from := range sources {
		if got := s.run("export", "--version", version, "--from", from); got != want {
			s.Errorf("version %s from the %s is\n%s\nand not\n%s", version, from, got, want)
		}
	}
}

// A store under testdata/stores is never changed. A release that changes a format
// adds a folder, with -write-stores, and keeps this test passing for the others.
func TestStoresOfEveryReleaseOpenWhole(t *testing.T) {
	eachLayout(t, func(t *testing.T, name string, flags []string) {
		if *writeStores != "" {
			writeStore(store{t, filepath.Join("testdata", "stores", *writeStores, name)}, flags)
		}
		stores, _ := filepath.Glob(filepath.Join("testdata", "stores", "*", name))
		if len(stores) == 0 {
			t.Fatal("there is no committed store")
		}
		for _, committed := range stores {
			s := copyOf(t, committed)
			for _, v := range readable {
				s.exports(v, "version"+v+".jsonl")
			}
			s.run("verify")
			if output := s.run("ingest", batch("week3.jsonl")); !strings.Contains(output, "skipped") {
				t.Errorf("a batch that %s has was not skipped: %s", committed, output)
			}
			s.run("ingest", batch("week4.jsonl"))
			s.exports("5", "version5.jsonl")
			// The replay reads the rows that the release recorded.
			s.run("rerun", "2", batch("week2-corrected.jsonl"))
			s.exports("6", "version6.jsonl")

			must(t, errors.Join(os.RemoveAll(filepath.Join(s.dir, "image")), os.Remove(filepath.Join(s.dir, "graph.db"))))
			s.run("verify", "--repair")
			s.exports("6", "version6.jsonl")
		}
	})
}

func TestANewerFormatIsRefused(t *testing.T) {
	number := regexp.MustCompile(`(format"? ?[:=] ?)1\b`)
	for _, file := range []string{"graphver.toml", "versions.jsonl", "journal/versions/0000000004/manifest.json"} {
		s := copyOf(t, filepath.Join("testdata", "stores", "format1", "timeslice-split"))
		path := filepath.Join(s.dir, file)
		must(t, os.WriteFile(path, []byte(number.ReplaceAllString(read(t, path), "${1}99")), 0o666))
		if _, err := s.try("diff", "2", "4"); !strings.Contains(fmt.Sprint(err), "it has format 99") {
			t.Errorf("%s in format 99: got %v", file, err)
		}
	}
}
