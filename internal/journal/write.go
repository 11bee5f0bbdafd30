package journal

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/delta"
)

const (
	// partDocuments keeps a look-up by id to a few milliseconds.
	partDocuments = 32 << 10
	// frameBytes of JSON are compressed at a time, while they are still in cache.
	frameBytes = 256 << 10
)

// workers leaves room for some to wait on the store while the cores stay busy.
func workers() int { return runtime.GOMAXPROCS(0) + 2 }

var encoder = sync.OnceValue(func() *zstd.Encoder {
	e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(frameBytes), zstd.WithEncoderCRC(false))
	return e // only invalid options fail
})

// Write stores a version's change from its parent, durably. It may be repeated,
// also after a crash, with the same change in any order; another change under
// the same number is an error.
func (j *Journal) Write(ctx context.Context, h Header, d *delta.Delta) error {
	if err := j.write(ctx, versionsFolder, h, d); err != nil {
		return fmt.Errorf("journal version %d: %w", h.Version, err)
	}
	return nil
}

// Checkpoint stores a version's whole graph, which is a delta from delta.None,
// so that reading it or a descendant needs no earlier change. It may be repeated.
func (j *Journal) Checkpoint(ctx context.Context, v graph.Version, whole *delta.Delta) error {
	h := Header{Version: v, Parent: delta.None, Summary: delta.Summary{}.After(whole)}
	if err := j.write(ctx, checkpointsFolder, h, whole); err != nil {
		return fmt.Errorf("checkpoint version %d: %w", v, err)
	}
	return nil
}

func (j *Journal) write(ctx context.Context, root string, h Header, d *delta.Delta) error {
	m := Manifest{Format: format, Header: h, NodeChanges: d.Nodes.Counts(), EdgeChanges: d.Edges.Counts(), folder: folder(root, h.Version)}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(workers())
	m.NodeParts = writeParts(groupCtx, j, group, m.folder, "nodes", &d.Nodes)
	m.EdgeParts = writeParts(groupCtx, j, group, m.folder, "edges", &d.Edges)
	if err := group.Wait(); err != nil {
		return err
	}
	m.SHA256 = m.digest()
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	if err = j.store.Create(ctx, m.folder+"/"+manifestName, append(data, '\n')); !errors.Is(err, blob.ErrExists) {
		return err
	}
	earlier, err := j.manifest(ctx, root, h.Version)
	if err == nil && earlier.SHA256 != m.SHA256 {
		return fmt.Errorf("%s already holds another change", m.folder)
	}
	return err
}

func partOf(id string, parts int) int { return int(xxh3.HashString(id) % uint64(parts)) }

// writeParts returns parts that are filled in once the group is done.
func writeParts[E element](ctx context.Context, j *Journal, group *errgroup.Group, folder, kind string, changes delta.List[E]) []Part {
	parts := make([]Part, (changes.Len()+partDocuments-1)/partDocuments)
	members := make([][]uint32, len(parts))
	for p := range members {
		members[p] = make([]uint32, 0, changes.Len()/len(parts)*21/20)
	}
	for i := range changes.Len() {
		p := partOf(changes.ID(i), len(parts))
		members[p] = append(members[p], uint32(i))
	}
	for p := range parts {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			name := fmt.Sprintf("%s-%04d.jsonl.zst", kind, p)
			data, err := j.createPart(ctx, folder+"/"+name, encodePart(changes, members[p]))
			parts[p] = Part{Name: name, Documents: len(members[p]), Bytes: len(data), SHA256: sha256Hex(data)}
			return err
		})
	}
	return parts
}

func encodePart[E element](changes delta.List[E], members []uint32) []byte {
	compressed := make([]byte, 0, 24*len(members))
	lines := make([]byte, 0, min(256*len(members), frameBytes+frameBytes/8))
	for c := range delta.Pick(changes, members) {
		if len(lines) >= frameBytes-1024 {
			compressed, lines = encoder().EncodeAll(lines, compressed), lines[:0]
			runtime.Gosched() // or these many would starve the one goroutine that builds the engine
		}
		lines = AppendDocument(lines, c)
	}
	return encoder().EncodeAll(lines, compressed)
}

// createPart returns the bytes that the key holds. An earlier try may have left
// the same documents in another order; they are adopted and never replaced,
// because that try's writer may still be alive and about to name them.
func (j *Journal) createPart(ctx context.Context, key string, data []byte) ([]byte, error) {
	if err := j.store.Create(ctx, key, data); !errors.Is(err, blob.ErrExists) {
		return data, err
	}
	earlier, err := j.get(ctx, key)
	if err != nil {
		return nil, err
	}
	if !slices.EqualFunc(sortedLines(earlier), sortedLines(data), bytes.Equal) {
		return nil, damaged(key, errors.New("it holds other documents than this change"))
	}
	return earlier, nil
}

func sortedLines(compressed []byte) [][]byte {
	lines, err := decoder().DecodeAll(compressed, nil)
	if err != nil {
		return nil
	}
	return slices.SortedFunc(bytes.Lines(lines), bytes.Compare)
}
