// Package inbox finds batches, in local folders and in S3: one given by its paths,
// or the queue of them in an inbox.
package inbox

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/ingest"
)

// Marker is the file by which an uploader says that a batch is whole. It lies in
// the batch's folder, or beside a one-file batch as NAME._SUCCESS.
const Marker = "_SUCCESS"

// partialEndings are what upload tools give a file until it is whole.
var partialEndings = []string{".part", ".partial", ".filepart", ".crdownload", ".tmp", "._copying_"}

// Inbox is a folder in which each subfolder or file is a batch.
type Inbox struct {
	place string
	s3    *s3blob.Store // nil for a local folder
}

// Open takes a folder or an s3:// URL.
func Open(ctx context.Context, place string) (*Inbox, error) {
	if !isS3(place) {
		return &Inbox{place: place}, nil
	}
	store, err := s3blob.Open(ctx, place)
	return &Inbox{place: place, s3: store}, err
}

// Names returns the batches in natural order: week2 comes before week10.
func (in *Inbox) Names(ctx context.Context) ([]string, error) {
	names, err := in.entries(ctx)
	if err != nil {
		return nil, fmt.Errorf("list the inbox: %w", err)
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		passedOver := len(ingest.Folder("", []ingest.Source{{Name: name}})) == 0
		return passedOver || name == "lost+found" || strings.HasSuffix(name, Marker) || isPartial(name)
	})
	slices.SortFunc(names, ingest.CompareNames)
	return slices.Compact(names), nil
}

func isPartial(name string) bool {
	return slices.Contains(partialEndings, strings.ToLower(path.Ext(name))) || name == "_temporary"
}

func (in *Inbox) entries(ctx context.Context) (names []string, err error) {
	if in.s3 != nil {
		objects, err := in.s3.Objects(ctx, "")
		for _, o := range objects {
			name, _, _ := strings.Cut(o.Key, "/")
			names = append(names, name)
		}
		return names, err
	}
	entries, err := os.ReadDir(in.place)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

// Upload is one batch's files at a moment.
type Upload struct {
	// Marked says that the batch has its Marker.
	Marked bool
	// Partial names a file that is plainly still being written, or is empty.
	Partial string
	// Fingerprint changes whenever a file comes, goes, grows or is touched.
	Fingerprint uint64
	// Modified is the latest time on any file or folder.
	Modified time.Time
	Sources  []ingest.Source
}

func (u *Upload) note(name string, size int64, modified time.Time) {
	u.Fingerprint += xxh3.Hash(fmt.Appendf(nil, "%q %d %d", name, size, modified.UnixNano()))
	if modified.After(u.Modified) {
		u.Modified = modified
	}
	if slices.ContainsFunc(strings.Split(name, "/"), isPartial) {
		u.Partial = name
	}
}

// Look returns the state of one batch.
func (in *Inbox) Look(ctx context.Context, name string) (Upload, error) {
	look := in.lookInFolder
	if in.s3 != nil {
		look = in.lookInS3
	}
	upload, err := look(ctx, name)
	if err != nil {
		return Upload{}, fmt.Errorf("look at batch %q: %w", name, err)
	}
	return upload, nil
}

func (in *Inbox) lookInFolder(_ context.Context, name string) (u Upload, err error) {
	for _, marker := range []string{filepath.Join(name, Marker), name + "." + Marker} {
		if _, err := os.Stat(filepath.Join(in.place, marker)); err == nil {
			u.Marked = true
		}
	}
	// Folders count too: a copy that keeps its files' old times still touches them.
	folder := os.DirFS(in.place)
	err = fs.WalkDir(folder, name, func(file string, _ fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = fs.Stat(folder, file)
		}
		if err == nil {
			u.note(file, info.Size(), info.ModTime())
		}
		return err
	})
	if err == nil {
		u.Sources, err = ingest.Paths([]string{filepath.Join(in.place, name)}, nil)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return Upload{Partial: name}, nil // a file was renamed under our feet
	}
	return u, err
}

func (in *Inbox) lookInS3(ctx context.Context, name string) (u Upload, err error) {
	objects, err := in.s3.Objects(ctx, name)
	if err != nil {
		return u, err
	}
	marker := name + "/" + Marker
	u.Sources = ingest.Folder(in.s3.URL(name), objectSources(in.s3, objects))
	if len(objects) == 0 {
		object, err := in.s3.Stat(ctx, name)
		if err != nil {
			return u, err
		}
		objects, marker = []s3blob.Object{object}, name+"."+Marker
		u.Sources = objectSources(in.s3, objects)
	}
	for _, o := range objects {
		u.note(o.Key, o.Size, o.Modified)
	}
	// A marker that came after the listing would vouch for files that the listing lacks.
	if strings.HasPrefix(marker, name+"/") {
		u.Marked = slices.ContainsFunc(objects, func(o s3blob.Object) bool { return o.Key == marker })
	} else if _, err = in.s3.Stat(ctx, marker); err == nil || errors.Is(err, blob.ErrNotFound) {
		u.Marked, err = err == nil, nil
	}
	return u, err
}
