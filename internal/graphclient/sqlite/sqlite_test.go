package sqlite_test

import (
	"path/filepath"
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/graphclienttest"
	"github.com/graphver/graphver/internal/graphclient/sqlite"
	"github.com/graphver/graphver/internal/stored/storedtest"
)

func open(t *testing.T) graphclient.Client {
	return sqlite.Open(filepath.Join(t.TempDir(), "new folder?#%41", "graph.db"))
}

func TestConformance(t *testing.T) {
	graphclienttest.Run(t, graphclienttest.Config{Open: open, Traversals: 1500, Translated: 0.85})
}

func TestRandomHistories(t *testing.T) {
	storedtest.Run(t, storedtest.Config{Open: open, Seeds: 3, Weeks: 7, Traversals: 20, Pushed: 0.6})
}
