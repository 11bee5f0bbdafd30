// Package journal is the truth: each version's net change from its parent, as
// zstd-compressed JSON Lines under a manifest. Files are never altered. A change
// holds each element before and after, so it can be undone as well as applied,
// and any two versions can be compared without reading the rest of the graph.
//
//	versions/0000000003/manifest.json          written last: without it, nothing counts
//	versions/0000000003/nodes-0000.jsonl.zst   partition XXH3(id) mod the number of partitions
//	versions/0000000003/edges-0000.jsonl.zst
//	versions/0000000003/attachments/NAME
//	checkpoints/0000000002/…                   a whole graph, as a change from nothing
//
// The journal does not know which versions are published; the version table does.
package journal

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
)

var (
	// ErrMissing means that a version's change is not there: it was trimmed,
	// never finished, or lost.
	ErrMissing = errors.New("not in the journal")
	// ErrDamaged means that a file does not match its checksum.
	ErrDamaged = errors.New("the journal is damaged")
)

const (
	versionsFolder    = "versions"
	checkpointsFolder = "checkpoints"
)

// Journal reads and writes one journal. It keeps no state, and is safe for
// concurrent use.
type Journal struct{ store blob.Store }

// New returns the journal in a store. It does no I/O.
func New(store blob.Store) *Journal { return &Journal{store} }

func folder(root string, v graph.Version) string { return fmt.Sprintf("%s/%010d", root, v) }

// Versions lists the versions that have any file, finished or not, in ascending order.
func (j *Journal) Versions(ctx context.Context) ([]graph.Version, error) {
	return j.list(ctx, versionsFolder, "")
}

// Has reports whether a version has any file.
func (j *Journal) Has(ctx context.Context, v graph.Version) (bool, error) {
	keys, err := j.store.List(ctx, folder(versionsFolder, v))
	if err != nil {
		return false, fmt.Errorf("look for version %d in the journal: %w", v, err)
	}
	return len(keys) > 0, nil
}

// Checkpoints lists the finished checkpoints in ascending order.
func (j *Journal) Checkpoints(ctx context.Context) ([]graph.Version, error) {
	return j.list(ctx, checkpointsFolder, manifestName)
}

func (j *Journal) list(ctx context.Context, root, suffix string) ([]graph.Version, error) {
	keys, err := j.store.List(ctx, root)
	if err != nil {
		return nil, fmt.Errorf("list the journal's %s: %w", root, err)
	}
	var versions []graph.Version
	for _, key := range keys {
		name, _, _ := strings.Cut(strings.TrimPrefix(key, root+"/"), "/")
		if v, err := strconv.ParseInt(name, 10, 64); err == nil && strings.HasSuffix(key, suffix) {
			versions = append(versions, graph.Version(v))
		}
	}
	return slices.Compact(versions), nil
}

// Discard removes a version's change and attachments. It may be repeated.
func (j *Journal) Discard(ctx context.Context, v graph.Version) error {
	if err := j.store.DeleteAll(ctx, folder(versionsFolder, v)); err != nil {
		return fmt.Errorf("remove version %d from the journal: %w", v, err)
	}
	return nil
}

// Trim removes the changes and checkpoints of every version below a checkpoint,
// after reading that checkpoint back. Afterwards only the checkpoint's version
// and its descendants can be read. It may be repeated.
func (j *Journal) Trim(ctx context.Context, checkpoint graph.Version) error {
	m, err := j.manifest(ctx, checkpointsFolder, checkpoint)
	if err != nil {
		return err
	}
	if _, err := j.read(ctx, m); err != nil {
		return err
	}
	for _, root := range []string{checkpointsFolder, versionsFolder} {
		versions, err := j.list(ctx, root, "")
		if err != nil {
			return err
		}
		for _, v := range versions {
			if v >= checkpoint {
				break
			}
			if err := j.store.DeleteAll(ctx, folder(root, v)); err != nil {
				return fmt.Errorf("trim %s: %w", folder(root, v), err)
			}
		}
	}
	return nil
}

func attachmentKey(v graph.Version, name string) string {
	return path.Join(folder(versionsFolder, v), "attachments", name)
}

// Attach keeps a file with a version, followed by its SHA-256. The first one
// stored under a name stays, so a repeat does nothing.
func (j *Journal) Attach(ctx context.Context, v graph.Version, name string, data []byte) error {
	sum := sha256.Sum256(data)
	err := j.store.Create(ctx, attachmentKey(v, name), slices.Concat(data, sum[:]))
	if err != nil && !errors.Is(err, blob.ErrExists) {
		return fmt.Errorf("journal the %s of version %d: %w", name, v, err)
	}
	return nil
}

// Attachment returns what Attach stored, or ErrMissing.
func (j *Journal) Attachment(ctx context.Context, v graph.Version, name string) ([]byte, error) {
	key := attachmentKey(v, name)
	stored, err := j.get(ctx, key)
	if err != nil {
		return nil, err
	}
	data := stored[:max(0, len(stored)-sha256.Size)]
	if sum := sha256.Sum256(data); !bytes.Equal(sum[:], stored[len(data):]) {
		return nil, damaged(key, errChecksum)
	}
	return data, nil
}

func (j *Journal) get(ctx context.Context, key string) ([]byte, error) {
	data, err := j.store.Get(ctx, key)
	if errors.Is(err, blob.ErrNotFound) {
		return nil, fmt.Errorf("%s is %w", key, ErrMissing)
	}
	if err != nil {
		return nil, fmt.Errorf("read the journal's %s: %w", key, err)
	}
	return data, nil
}

var errChecksum = errors.New("it does not match its checksum")

func damaged(key string, cause error) error {
	return fmt.Errorf("%w: %s: %w; restore that file from a backup", ErrDamaged, key, cause)
}
