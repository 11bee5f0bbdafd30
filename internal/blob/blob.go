// Package blob stores immutable files under slash-separated keys: the journal's
// home. A folder and memory are here, and S3 is in s3blob.
package blob

import (
	"context"
	"errors"
)

var (
	// ErrNotFound means that there is nothing under the key.
	ErrNotFound = errors.New("not found")
	// ErrExists means that the key is taken, perhaps by an earlier try of the same call.
	ErrExists = errors.New("already exists")
)

// Store is safe for concurrent use.
type Store interface {
	// Create stores all of data or nothing, durably, unless the key is taken.
	Create(ctx context.Context, key string, data []byte) error
	Get(ctx context.Context, key string) ([]byte, error)
	// List returns, in ascending order, the keys at any depth below a folder,
	// which has no trailing slash.
	List(ctx context.Context, folder string) ([]string, error)
	// DeleteAll removes everything below a folder. It is not atomic, and may be repeated.
	DeleteAll(ctx context.Context, folder string) error
}
