package filestore

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/datastoretest"
)

func TestConformance(t *testing.T) {
	datastoretest.Run(t, func(t *testing.T) datastoretest.Subject {
		dir := filepath.Join(t.TempDir(), "store")
		return datastoretest.Subject{
			Open:   func() datastore.Store { return New(dir) },
			Expire: func() { _ = os.Remove(filepath.Join(dir, lockFile)) },
		}
	})
}

func TestADamagedOrNewerTableIsRefused(t *testing.T) {
	store := New(t.TempDir())
	if err := store.save(datastore.Table{Revision: 1, Entries: []datastore.Entry{{Status: graph.Active}, {Version: 1, Status: graph.Active}}}); err != nil {
		t.Fatal(err)
	}
	whole, err := os.ReadFile(store.path())
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":             {nil, "is damaged"},
		"cut at a line end": {whole[:bytes.LastIndexByte(whole[:len(whole)-1], '\n')+1], "is damaged"},
		"altered":           {bytes.Replace(whole, []byte("ACTIVE"), []byte("FAILED"), 1), "is damaged"},
		"newer":             {bytes.Replace(whole, []byte(`"format":1`), []byte(`"format":2`), 1), "upgrade graphver"},
	} {
		if err := os.WriteFile(store.path(), c.data, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := store.Read(t.Context()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
