package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"
)

// storedSegment describes a file that has each column followed by its checksums.
type storedSegment struct {
	shape
	Columns []int `json:"columns"` // their sizes
}

func (s shape) fileName() string { return fmt.Sprintf("%016x%s", s.ID, segmentExt) }

func (s shape) salt(column int) uint64 { return s.ID + uint64(column)<<48 }

func (s storedSegment) fileSize() (size int64) {
	for _, n := range s.Columns {
		size += int64(n + blockCount(n)*sumSize)
	}
	return size
}

func (seg *segment) stored() storedSegment {
	stored := storedSegment{shape: seg.shape}
	for _, c := range seg.columns() {
		stored.Columns = append(stored.Columns, len(c.data))
	}
	return stored
}

func (seg *segment) write(dir string) error {
	defer runtime.KeepAlive(seg)
	path := filepath.Join(dir, seg.fileName())
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	var parts [][]byte
	for i, c := range seg.columns() {
		parts = append(parts, c.data, c.checksums(seg.salt(i)))
	}
	return replaceFile(path, parts...)
}

// mapSegment returns a segment that is unmapped when it is collected.
func mapSegment(dir string, stored storedSegment) (*segment, error) {
	seg := &segment{shape: stored.shape, mapped: true}
	if len(stored.Columns) != len(seg.columns()) {
		return nil, fmt.Errorf("%w: %s has %d columns", ErrDamaged, stored.fileName(), len(stored.Columns))
	}
	data, err := mapFile(filepath.Join(dir, stored.fileName()), stored.fileSize())
	if err != nil {
		return nil, err
	}
	runtime.AddCleanup(seg, func(data mmap.MMap) { _ = data.Unmap() }, data)
	for i, c := range seg.columns() {
		size, blocks := stored.Columns[i], blockCount(stored.Columns[i])
		end := size + blocks*sumSize
		*c = column{data: data[:size:size], sums: data[size:end], checked: make([]atomic.Uint32, blocks/32+1), salt: seg.salt(i)}
		data = data[end:]
	}
	return seg, new(health).attempt(func() error {
		for rest := seg.nameList.bytes(0, len(seg.nameList.data)); len(rest) > 0; {
			var name string
			name, rest = cutText(rest)
			seg.names = append(seg.names, strings.Clone(name))
		}
		return nil
	})
}

func mapFile(path string, size int64) (mmap.MMap, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() != size {
		return nil, fmt.Errorf("%w: %s has %d bytes, not %d", ErrDamaged, info.Name(), info.Size(), size)
	}
	return mmap.Map(file, mmap.RDONLY, 0)
}
