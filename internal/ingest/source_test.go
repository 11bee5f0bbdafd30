package ingest_test

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

// folder lists the folder "b" of names, each followed by its content.
func folder(t *testing.T, namesAndContents ...string) []ingest.Source {
	t.Helper()
	files := fstest.MapFS{}
	for pair := range slices.Chunk(namesAndContents, 2) {
		files["b/"+pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	sources, err := ingest.FS(files, "b")
	if err != nil {
		t.Fatal(err)
	}
	return sources
}

func TestAFolderPassesOverPaperworkAndNamesTheRest(t *testing.T) {
	quiet := []string{".x.csv", ".git/a.csv", "~$book.xlsx", "_SUCCESS", "_common_metadata", "LICENSE", "LICENSE-APACHE", "Licence.txt", "README.md", "__MACOSX/a.csv"}
	named := []string{"nodes.csv.bak", "notes.txt", "schema.json", "old.xls"}
	files := []string{"licenses.csv", "id\na\n", "license-plates.txt", "id\nb\n", "deep/NODES.CSV.GZ", gzipped("id\nc\n")}
	for _, name := range slices.Concat(quiet, named) {
		files = append(files, name, "some words\n")
	}
	sources := folder(t, files...)
	batchtest.CheckLoad(t, "a b c", sources, ingest.Options{})
	log := logOf(t, sources)
	for _, name := range slices.Concat(quiet, named) {
		if strings.Contains(log, "b/"+name) != slices.Contains(named, name) {
			t.Errorf("%s, in the log:\n%s", name, log)
		}
	}
	batchtest.CheckLoad(t, "!no file of nodes or edges…b/notes.txt", folder(t, "notes.txt", "words"), ingest.Options{})
	batchtest.CheckLoad(t, "!b/x.csv:1:…not a header", folder(t, "a.csv", "id\na\n", "x.csv", "words"), ingest.Options{})
}

func TestAFolderIsReadInTheOrderOfItsNumbers(t *testing.T) {
	batchtest.CheckLoad(t, `a{"n":"10"}`, folder(t, "week10.csv", "id,n,op\na,10,updated\n", "week2.csv", "id,n,op\na,2,added\n"), ingest.Options{})
}

func TestPartitionedFolders(t *testing.T) {
	batchtest.CheckLoad(t, "a:big co", folder(t, "label=big%20co/part-0.csv", "id\na\nb\n", "op=removed/part-0.csv", "id\nb\n"), ingest.Options{})
	batchtest.CheckLoad(t, `!folder "op=D"`, folder(t, "op=D/part-0.csv", "id\nb\n"), ingest.Options{})
	batchtest.CheckLoad(t, "!Delta Lake", folder(t, "_delta_log/0.json", "{}", "part-0.csv", "id\nb\n"), ingest.Options{})
	if log := logOf(t, folder(t, "land=de/part-0.csv", "id\na\n", "land=fr/part-0.csv", "id\nb\n")); strings.Count(log, "partition column") != 1 {
		t.Errorf("want one warning:\n%s", log)
	}
}

func TestStandardInputIsReadOnce(t *testing.T) {
	sources, err := ingest.Paths([]string{"-"}, iotest.OneByteReader(strings.NewReader(gzipped("id\na\n"))))
	if err != nil {
		t.Fatal(err)
	}
	batchtest.CheckLoad(t, "a", sources, ingest.Options{})
	if _, err := ingest.Paths([]string{"-", "-"}, strings.NewReader("")); err == nil {
		t.Error("standard input was listed twice")
	}
}

func TestAFailedReadIsNeitherTheEndNorARefusal(t *testing.T) {
	lost := errors.New("connection lost")
	for _, start := range []string{"", "id\na\n", `{"id":"a"}` + "\n", gzipped("id\na\n")[:15]} {
		source := ingest.Source{Name: "f", Size: -1, Open: func(context.Context) (io.ReadCloser, error) {
			return io.NopCloser(io.MultiReader(strings.NewReader(start), iotest.ErrReader(lost))), nil
		}}
		err := ingest.NewReader([]ingest.Source{source}, ingest.Options{}).Each(t.Context(), func(*ingest.Row) error { return nil })
		if !errors.Is(err, lost) || errors.Is(err, ingest.ErrRefused) {
			t.Errorf("after %q: %v", start, err)
		}
	}
}

func TestTheDigestFollowsNamesAndContentButNotFolders(t *testing.T) {
	digest := func(name, content string) string {
		r := ingest.NewReader(batchtest.Files(name, content), ingest.Options{})
		if err := r.Each(t.Context(), func(*ingest.Row) error { return nil }); err != nil {
			t.Fatal(err)
		}
		return r.Digest()
	}
	if d := digest("x/a.csv", "id\na\n"); d != digest("y/a.csv", "id\na\n") || d == digest("x/b.csv", "id\na\n") || d == digest("x/a.csv", "id\nb\n") {
		t.Error("it does not")
	}
}
