// Package blobtest is the conformance suite of blob.Store.
package blobtest

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graphver/graphver/internal/blob"
)

// Run checks a back end. Each call of open returns an empty store.
func Run(t *testing.T, open func(*testing.T) blob.Store) {
	t.Run("an empty store", func(t *testing.T) { empty(t, open(t)) })
	t.Run("a key is written once", func(t *testing.T) { writtenOnce(t, open(t)) })
	t.Run("folders", func(t *testing.T) { folders(t, open(t)) })
}

func empty(t *testing.T, s blob.Store) {
	if _, err := s.Get(t.Context(), "a/b"); !errors.Is(err, blob.ErrNotFound) {
		t.Errorf("Get: %v, want ErrNotFound", err)
	}
	wantKeys(t, s, "a")
	if err := s.DeleteAll(t.Context(), "a"); err != nil {
		t.Errorf("DeleteAll: %v", err)
	}
}

func writtenOnce(t *testing.T, s blob.Store) {
	if err := s.Create(t.Context(), "a/b", []byte("first")); err != nil {
		t.Fatal(err)
	}
	var refused atomic.Int32
	var wg sync.WaitGroup
	for i := range 4 {
		wg.Go(func() {
			if errors.Is(s.Create(t.Context(), "a/b", fmt.Append(nil, i)), blob.ErrExists) {
				refused.Add(1)
			}
		})
	}
	wg.Wait()
	if data, err := s.Get(t.Context(), "a/b"); string(data) != "first" || err != nil || refused.Load() != 4 {
		t.Errorf("after %d of 4 refusals the key holds %q (%v)", refused.Load(), data, err)
	}
}

func folders(t *testing.T, s blob.Store) {
	for _, key := range []string{"v/10/a", "v/1/b", "v/1/deep/c", "v/1/a", "vv/x"} {
		if err := s.Create(t.Context(), key, nil); err != nil {
			t.Fatal(err)
		}
	}
	wantKeys(t, s, "v/1", "v/1/a", "v/1/b", "v/1/deep/c")
	if err := s.DeleteAll(t.Context(), "v/1"); err != nil {
		t.Fatal(err)
	}
	wantKeys(t, s, "v", "v/10/a")
}

func wantKeys(t *testing.T, s blob.Store, folder string, want ...string) {
	t.Helper()
	if got, err := s.List(t.Context(), folder); err != nil || !slices.Equal(got, want) {
		t.Errorf("List(%q) = %q, %v; want %q", folder, got, err, want)
	}
}
