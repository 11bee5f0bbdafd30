package jobs_test

import (
	"context"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/filestore"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/sqlite"
	"github.com/graphver/graphver/internal/jobs/jobstest"
)

var inMemory = jobstest.Suite{Layouts: append(slices.Clone(jobstest.Layouts), jobstest.NoGraph), Seeds: 3, Steps: 50}

// The suites make thousands of tiny deployments, and would spend a third of their
// time collecting a tiny heap.
func TestMain(m *testing.M) {
	debug.SetGCPercent(1600)
	m.Run()
}

func TestWorkedHistories(t *testing.T)      { inMemory.Worked(t) }
func TestRandomHistories(t *testing.T)      { inMemory.Histories(t) }
func TestEveryCallFails(t *testing.T)       { inMemory.Faults(t) }
func TestWritersThatOversleep(t *testing.T) { inMemory.Sleepers(t) }

func TestEmbeddedStores(t *testing.T) {
	jobstest.Suite{
		Table:   func(t *testing.T) datastore.Store { return filestore.New(t.TempDir()) },
		Journal: func(t *testing.T) blob.Store { return blob.Folder(t.TempDir()) },
		Graph: func(t *testing.T) jobstest.Opener {
			path := filepath.Join(t.TempDir(), "graph.db")
			return func(context.Context) (graphclient.Client, error) { return sqlite.Open(path), nil }
		},
		Steps: 25, Sample: 60,
	}.Run(t)
}
