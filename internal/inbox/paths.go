package inbox

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/ingest"
)

// Sources lists the files of a batch given as local paths, s3:// URLs and "-".
func Sources(ctx context.Context, paths []string, stdin io.Reader) ([]ingest.Source, error) {
	var sources []ingest.Source
	for _, p := range paths {
		var found []ingest.Source
		var err error
		if isS3(p) {
			found, err = s3Sources(ctx, p)
		} else if found, err = ingest.Paths([]string{p}, stdin); p == "-" {
			stdin = nil
		}
		if err != nil {
			return nil, err
		}
		sources = append(sources, found...)
	}
	return sources, nil
}

func isS3(place string) bool { return strings.HasPrefix(place, s3blob.Scheme) }

func s3Sources(ctx context.Context, url string) ([]ingest.Source, error) {
	store, err := s3blob.Open(ctx, url)
	if err != nil {
		return nil, err
	}
	objects, err := store.Objects(ctx, "")
	if err != nil {
		return nil, fmt.Errorf("list the batch: %w", err)
	}
	if len(objects) > 0 {
		return ingest.Folder(store.URL(""), objectSources(store, objects)), nil
	}
	object, err := store.Stat(ctx, "")
	if errors.Is(err, blob.ErrNotFound) {
		return nil, fmt.Errorf("list the batch: there is nothing at %s", store.URL(""))
	}
	return objectSources(store, []s3blob.Object{object}), err
}

func objectSources(store *s3blob.Store, objects []s3blob.Object) []ingest.Source {
	sources := make([]ingest.Source, len(objects))
	for i, o := range objects {
		sources[i] = ingest.Source{Name: store.URL(o.Key), Size: o.Size, Open: func(ctx context.Context) (io.ReadCloser, error) {
			return store.Open(ctx, o.Key)
		}}
	}
	return sources
}

// NameOf names a batch after its paths, the same from any working directory. A
// batch is skipped if its name and content were applied before, so a file that is
// called the same every week, such as nodes.csv, is named with its folder.
func NameOf(paths []string, sources []ingest.Source) string {
	const maxNames = 3
	var names []string
	for _, p := range paths {
		isFile := slices.ContainsFunc(sources, func(s ingest.Source) bool { return s.Name == p })
		if name := nameOf(p, isFile); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > maxNames {
		return fmt.Sprintf("%s and %d more", names[0], len(names)-1)
	}
	return strings.Join(names, " + ")
}

func nameOf(place string, isFile bool) string {
	if place == "-" {
		return "standard input"
	}
	if isS3(place) {
		place, _, _ = strings.Cut(place, "?")
	} else if absolute, err := filepath.Abs(place); err == nil {
		place = filepath.ToSlash(absolute)
	}
	name := path.Base(place)
	if isFile && !strings.ContainsAny(name, "0123456789") {
		return path.Base(path.Dir(place)) + "/" + name
	}
	return name
}
