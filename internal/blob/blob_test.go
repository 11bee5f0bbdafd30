package blob_test

import (
	"path/filepath"
	"testing"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/blobtest"
)

func TestFolder(t *testing.T) {
	blobtest.Run(t, func(t *testing.T) blob.Store { return blob.Folder(filepath.Join(t.TempDir(), "not", "yet")) })
}

func TestMemory(t *testing.T) {
	blobtest.Run(t, func(*testing.T) blob.Store { return new(blob.Memory) })
}
