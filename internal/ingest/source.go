package ingest

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Source is one file of a batch.
type Source struct {
	// Name is what messages call the file, and what tells its format.
	Name string
	// Size is in bytes, or -1 if unknown.
	Size int64
	// Open may be called more than once, except on standard input.
	Open func(ctx context.Context) (io.ReadCloser, error)

	fullPath string // what mapping patterns see, if it is not Name
	listed   bool   // found in a folder, not asked for by name
}

const stdinName = "(standard input)"

// Bytes returns data as a source. Without a known extension in the name, the
// content tells the format.
func Bytes(name string, data []byte) Source {
	return Source{Name: name, Size: int64(len(data)), Open: func(context.Context) (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(data)), nil
	}}
}

// Paths lists local files and folders in the order given; "-" is stdin.
func Paths(paths []string, stdin io.Reader) ([]Source, error) {
	var sources []Source
	for _, name := range paths {
		if name == "-" {
			if stdin == nil {
				return nil, &Fault{File: name, Reason: "standard input can be read only once, and only from the command line"}
			}
			input := io.NopCloser(stdin)
			sources = append(sources, Source{Name: stdinName, Size: -1, Open: func(context.Context) (io.ReadCloser, error) { return input, nil }})
			stdin = nil
			continue
		}
		found, err := local.list(name)
		if err != nil {
			return nil, err
		}
		for _, source := range found {
			// A mapping must read a file the same way from any working directory.
			full, err := filepath.Abs(source.Name)
			if err != nil {
				return nil, fmt.Errorf("list the batch: %w", err)
			}
			source.fullPath = filepath.ToSlash(full)
			sources = append(sources, source)
		}
	}
	return sources, nil
}

// FS is Paths for files and folders in fsys.
func FS(fsys fs.FS, paths ...string) ([]Source, error) {
	t := tree{
		stat:    func(name string) (fs.FileInfo, error) { return fs.Stat(fsys, name) },
		readDir: func(name string) ([]fs.DirEntry, error) { return fs.ReadDir(fsys, name) },
		open:    func(name string) (io.ReadCloser, error) { return fsys.Open(name) },
		join:    path.Join,
	}
	var sources []Source
	for _, name := range paths {
		found, err := t.list(name)
		if err != nil {
			return nil, err
		}
		sources = append(sources, found...)
	}
	return sources, nil
}

// Folder applies the folder rules to the files found under root, whose names
// start with it: it drops hidden files, markers, licences and READMEs, and sorts
// the rest by name. A Reader names any of them that it does not read.
func Folder(root string, files []Source) []Source {
	var kept []Source
	for _, file := range files {
		inside := strings.Split(filepath.ToSlash(strings.TrimPrefix(file.Name, root)), "/")
		if name := inside[len(inside)-1]; name != "" && !slices.ContainsFunc(inside, isHidden) && !isPaperwork(name) {
			file.listed = true
			kept = append(kept, file)
		}
	}
	slices.SortStableFunc(kept, func(a, b Source) int {
		return slices.CompareFunc(a.parts(), b.parts(), CompareNames)
	})
	return kept
}

func (s Source) parts() []string { return strings.Split(filepath.ToSlash(s.Name), "/") }

func (s Source) matchPath() string { return cmp.Or(s.fullPath, filepath.ToSlash(s.Name)) }

func (s Source) baseName() string { return path.Base(filepath.ToSlash(s.Name)) }

// tree is a file system, local or not.
type tree struct {
	stat    func(name string) (fs.FileInfo, error)
	readDir func(name string) ([]fs.DirEntry, error)
	open    func(name string) (io.ReadCloser, error)
	join    func(parts ...string) string
}

var local = tree{os.Stat, os.ReadDir, func(name string) (io.ReadCloser, error) { return os.Open(name) }, filepath.Join}

func (t tree) list(name string) ([]Source, error) {
	info, err := t.stat(name)
	if err != nil {
		return nil, fmt.Errorf("list the batch: %w", err)
	}
	if !info.IsDir() {
		return []Source{t.source(name, info)}, nil
	}
	files, err := t.walk(name, []fs.FileInfo{info})
	if err != nil {
		return nil, fmt.Errorf("list the batch: %w", err)
	}
	root := t.join(name)
	if root == "." {
		root = ""
	}
	return Folder(root, files), nil
}

// walk follows links, but not back into a folder that it is already inside.
func (t tree) walk(dir string, inside []fs.FileInfo) ([]Source, error) {
	entries, err := t.readDir(dir)
	if err != nil {
		return nil, err
	}
	var files []Source
	for _, entry := range entries {
		if isHidden(entry.Name()) {
			continue
		}
		name := t.join(dir, entry.Name())
		info, err := t.stat(name)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			files = append(files, t.source(name, info))
		} else if !slices.ContainsFunc(inside, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }) {
			below, err := t.walk(name, append(inside, info))
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return files, nil
}

func (t tree) source(name string, info fs.FileInfo) Source {
	size := info.Size()
	if !info.Mode().IsRegular() {
		size = -1
	}
	return Source{Name: name, Size: size, Open: func(context.Context) (io.ReadCloser, error) { return t.open(name) }}
}
