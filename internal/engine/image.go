package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"
	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/internal/fault"
)

// An image is a directory with one file a segment and a manifest, which is
// replaced by a rename. It is a cache, so nothing is synced: whatever a power
// cut leaves fails its checksums.
const (
	imageFormat  = 1
	manifestName = "manifest"
	lockName     = "lock"
	segmentExt   = ".segment"
	temporaryExt = ".tmp"
	// A process that is stopped while it saves must not hold up the others.
	lockPatience = 5 * time.Second
)

// manifest is stored as a line of JSON and a line with that line's checksum.
type manifest struct {
	Format   int             `json:"format"`
	Segments []storedSegment `json:"segments"`
	Versions []version       `json:"versions"`
}

func seal(line []byte) []byte { return fmt.Appendf(slices.Clip(line), "\n%016x\n", xxh3.Hash(line)) }

// Load maps the image in dir. Segments that e has mapped already are shared,
// with their indexes. The error wraps fs.ErrNotExist if there is no image.
func (e *Engine) Load(dir string) (*Engine, error) {
	for attempt := 1; ; attempt++ {
		m, err := readManifest(dir)
		if err != nil {
			return nil, fmt.Errorf("load the image in %s: %w", dir, err)
		}
		loaded, err := e.open(dir, m)
		if err == nil {
			return loaded, nil
		}
		// Another process may have saved, and removed a segment, since the manifest was read.
		if !errors.Is(err, fs.ErrNotExist) || attempt == 3 {
			return nil, fmt.Errorf("load the image in %s: %w", dir, err)
		}
	}
}

func readManifest(dir string) (m manifest, err error) {
	data, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil {
		return m, err
	}
	line, _, _ := bytes.Cut(data, []byte("\n"))
	if !bytes.Equal(seal(line), data) {
		return m, fmt.Errorf("%w: its manifest does not match its checksum", ErrDamaged)
	}
	// The format is read even if a later release has changed the other fields.
	err = json.Unmarshal(line, &m)
	if newer := fault.CheckFormat("the image", m.Format, imageFormat); newer != nil {
		return m, newer
	}
	return m, err
}

func (e *Engine) open(dir string, m manifest) (*Engine, error) {
	segments := make([]*segment, len(m.Segments))
	for i, stored := range m.Segments {
		if i < len(e.segments) && e.segments[i].ID == stored.ID && e.segments[i].mapped {
			segments[i] = e.segments[i]
			continue
		}
		var err error
		if segments[i], err = mapSegment(dir, stored); err != nil {
			return nil, err
		}
	}
	return assemble(segments, m.Versions), nil
}

// Save makes e the image in dir, writing only the segments that are not there.
// It returns e as mapped from that image, which frees their heap. Processes may
// share a directory: the last to save wins, and the others keep what they mapped.
func (e *Engine) Save(ctx context.Context, dir string) (*Engine, error) {
	saved, err := e.save(ctx, dir)
	if err != nil {
		return nil, fmt.Errorf("save the image in %s: %w", dir, err)
	}
	return saved, nil
}

func (e *Engine) save(ctx context.Context, dir string) (*Engine, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	lock := flock.New(filepath.Join(dir, lockName), flock.SetPermissions(0o666))
	if _, err := lock.TryLockContext(ctx, 2*time.Millisecond); err != nil {
		return nil, fmt.Errorf("lock it: %w", err)
	}
	defer lock.Close()

	m := manifest{Format: imageFormat, Versions: e.versions}
	for _, seg := range e.segments {
		if err := seg.write(dir); err != nil {
			return nil, err
		}
		m.Segments = append(m.Segments, seg.stored())
	}
	line, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	if err := replaceFile(filepath.Join(dir, manifestName), seal(line)); err != nil {
		return nil, err
	}
	sweep(dir, m)
	// Shapes that are read back do not keep the heap's columns alive.
	if m, err = readManifest(dir); err != nil {
		return nil, err
	}
	return e.open(dir, m)
}

func replaceFile(path string, parts ...[]byte) error {
	file, err := os.Create(path + temporaryExt)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if err == nil && len(part) > 0 {
			_, err = file.Write(part)
		}
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// sweep removes what the manifest does not name. A file that cannot go yet, as
// on Windows while it is mapped, is left to a later save.
func sweep(dir string, m manifest) {
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		name := file.Name()
		named := slices.ContainsFunc(m.Segments, func(s storedSegment) bool { return s.fileName() == name })
		if ext := filepath.Ext(name); !named && (ext == segmentExt || ext == temporaryExt) {
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
}
