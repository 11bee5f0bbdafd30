// Package durable writes files so that a crash leaves the old state or the new,
// and so that the new state is on disk when the call returns.
package durable

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
)

// TempPrefix starts the name of a file that is still being written.
const TempPrefix = ".tmp-"

// Replace writes the file, whether or not it exists.
func Replace(path string, data []byte) error { return write(path, data, os.Rename) }

// Create writes a new file. If there is one, the error wraps fs.ErrExist.
func Create(path string, data []byte) error {
	return write(path, data, func(temp, path string) error {
		err := os.Link(temp, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// Some file systems have no hard links; there the writer's lease is the guard.
		if _, err := os.Lstat(path); err == nil {
			return &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
		}
		return os.Rename(temp, path)
	})
}

func write(path string, data []byte, install func(temp, path string) error) error {
	dir := filepath.Dir(path)
	if err := MkdirAll(dir); err != nil {
		return err
	}
	// Not os.CreateTemp, whose mode would shut out readers that run as another user.
	temp := filepath.Join(dir, TempPrefix+strconv.FormatUint(rand.Uint64(), 36))
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = f.Write(data); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = install(temp, path)
	}
	_ = os.Remove(temp)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	// A file that was there already may be from a run that died before this sync.
	return errors.Join(err, syncDir(dir))
}

// MkdirAll is os.MkdirAll with each new folder synced into its parent.
func MkdirAll(dir string) error {
	if info, err := os.Stat(dir); err == nil && info.IsDir() {
		return nil
	}
	parent := filepath.Dir(dir)
	if parent != dir {
		if err := MkdirAll(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return syncDir(parent)
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // folders cannot be synced there
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
