package journal

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/fault"
)

const (
	format       = 1
	manifestName = "manifest.json"
)

// Header says which graph a change leads to, and from which.
type Header struct {
	Version graph.Version `json:"version"`
	// Parent is lower than Version, or delta.None.
	Parent graph.Version `json:"parent"`
	// Summary is that of the whole graph at Version.
	delta.Summary
}

// Manifest describes one finished change.
type Manifest struct {
	Format int `json:"format"`
	Header
	NodeChanges delta.Counts `json:"nodeChanges"`
	EdgeChanges delta.Counts `json:"edgeChanges"`
	NodeParts   []Part       `json:"nodeParts"`
	EdgeParts   []Part       `json:"edgeParts"`
	// SHA256 is taken over the manifest's compact JSON with this field empty.
	SHA256 string `json:"sha256"`

	folder string
}

// Part is one partition's file.
type Part struct {
	Name      string `json:"name"`
	Documents int    `json:"documents"`
	Bytes     int    `json:"bytes"`
	SHA256    string `json:"sha256"`
}

func sha256Hex(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func (m Manifest) digest() string {
	m.SHA256 = ""
	data, _ := json.Marshal(m) // numbers and text cannot fail
	return sha256Hex(data)
}

// Manifest returns the manifest of a version's change, or ErrMissing.
func (j *Journal) Manifest(ctx context.Context, v graph.Version) (Manifest, error) {
	return j.manifest(ctx, versionsFolder, v)
}

func (j *Journal) manifest(ctx context.Context, root string, v graph.Version) (Manifest, error) {
	m := Manifest{folder: folder(root, v)}
	key := m.folder + "/" + manifestName
	data, err := j.get(ctx, key)
	if err != nil {
		return Manifest{}, err
	}
	// A later format may not decode as this one, and must not be called damaged.
	decodeErr := json.Unmarshal(data, &m)
	if err := fault.CheckFormat("the journal's "+key, m.Format, format); err != nil {
		return Manifest{}, err
	}
	switch {
	case decodeErr != nil:
		return Manifest{}, damaged(key, decodeErr)
	case m.SHA256 != m.digest():
		return Manifest{}, damaged(key, errChecksum)
	case m.Version != v || m.Parent >= v:
		return Manifest{}, damaged(key, fmt.Errorf("it describes version %d", m.Version))
	}
	return m, nil
}
