package blob

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/durable"
)

// Folder is a Store in the folder that it names, which the first write creates.
type Folder string

func (f Folder) path(key string) string { return filepath.Join(string(f), filepath.FromSlash(key)) }

// Create implements Store.
func (f Folder) Create(ctx context.Context, key string, data []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	err := durable.Create(f.path(key), data)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: %w", f.path(key), ErrExists)
	}
	return err
}

// Get implements Store.
func (f Folder) Get(ctx context.Context, key string) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(f.path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", f.path(key), ErrNotFound)
	}
	return data, err
}

// List implements Store.
func (f Folder) List(_ context.Context, folder string) ([]string, error) {
	var keys []string
	err := fs.WalkDir(os.DirFS(string(f)), folder, func(key string, entry fs.DirEntry, err error) error {
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), durable.TempPrefix) {
			keys = append(keys, key)
		}
		return err
	})
	slices.Sort(keys)
	return keys, err
}

// DeleteAll implements Store.
func (f Folder) DeleteAll(ctx context.Context, folder string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return os.RemoveAll(f.path(folder))
}
