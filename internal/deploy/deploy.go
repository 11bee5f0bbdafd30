// Package deploy turns a store folder and flags into open back ends. It is the
// one place that knows them all.
package deploy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/mirror"
)

// DefaultStore is the store folder where none is named.
const DefaultStore = ".graphver"

// Deployment is a store with its back ends.
type Deployment struct {
	// Dir is the store folder, which need not exist. It is empty for a reader that
	// keeps nothing on disk.
	Dir   string
	Table datastore.Store
	// Blobs holds the journal's files.
	Blobs   blob.Store
	Journal *journal.Journal
	Mirror  *mirror.Mirror

	settings Settings // with secrets, and no zero field
	saved    []byte   // what the settings file says
	// graphURLs are the spellings with credentials that this process was given.
	graphURLs []string
}

// Open writes nothing. It refuses requested settings that contradict the store's.
// They are remembered with the first commit, so a refused first batch fixes none.
func Open(ctx context.Context, dir string, requested Settings) (*Deployment, error) {
	requested, err := requested.normalised()
	if err != nil {
		return nil, err
	}
	d := &Deployment{Dir: dir, graphURLs: []string{requested.Graph}}
	remembered, err := d.remembered(requested)
	if err != nil {
		return nil, err
	}
	d.settings = requested.over(remembered).over(defaults())
	if d.Blobs, err = d.openBlobs(ctx); err != nil {
		return nil, err
	}
	d.Journal = journal.New(d.Blobs)
	d.Mirror = mirror.New(d.Path("image"), d.Journal)
	if d.Table, err = d.openTable(ctx); err != nil {
		return nil, err
	}
	if err := d.checkPlacement(ctx, requested, remembered); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Deployment) remembered(requested Settings) (Settings, error) {
	if d.Dir == "" {
		return Settings{}, nil
	}
	s, found, err := loadSettings(d.Dir)
	if err != nil || !found {
		return s, err
	}
	s = s.over(defaults())
	if d.saved, err = s.encode(); err != nil {
		return s, err
	}
	return s, requested.contradicts(s, d.Dir)
}

// checkPlacement trusts the table over the file, since a migration run on another
// machine changes only the table. It reads the table only if a flag calls for that.
func (d *Deployment) checkPlacement(ctx context.Context, requested, remembered Settings) error {
	if requested.placement() != (datastore.Placement{}) {
		table, err := d.Table.Read(ctx)
		if err != nil {
			return err
		}
		kept := table.Control.Placement
		if kept == (datastore.Placement{}) {
			kept = remembered.placement()
		}
		if kept != (datastore.Placement{}) {
			if err := requested.contradictsPlacement(kept); err != nil {
				return err
			}
		}
	}
	if requested.RetainFor != nil && *requested.RetainFor > 0 && d.settings.Layout != layouts[0] {
		return badSetting("--retain-for needs --layout timeslice: under labels, the number of versions is the number of labels")
	}
	return nil
}

// Path returns the place of a file in the store folder, or "" if there is no folder.
func (d *Deployment) Path(name string) string {
	if d.Dir == "" {
		return ""
	}
	return filepath.Join(d.Dir, name)
}

// Remembered reports whether the store folder has a settings file.
func (d *Deployment) Remembered() bool { return d.saved != nil }

// Close closes the version table.
func (d *Deployment) Close() error { return d.Table.Close() }

// Runner returns the jobs that write to the deployment. Progress may be nil.
func (d *Deployment) Runner(job string, progress func(jobs.Stage)) *jobs.Runner {
	host, _ := os.Hostname()
	s := d.settings
	return jobs.New(jobs.Config{
		Table: rememberingTable{d.Table, d}, Journal: d.Journal, Mirror: d.Mirror, OpenGraph: d.OpenGraph, Placement: s.placement(),
		Retention: jobs.Retention{Count: s.Retain, Age: time.Duration(*s.RetainFor), SpareLabel: *s.SpareLabel, Grace: time.Duration(*s.Grace)},
		Holder:    fmt.Sprintf("%s, process %d on %s", job, os.Getpid(), host),
		Progress:  progress,
	})
}

// Target returns the placement that a migration to the requested graph, layout and
// state leads to from the present one.
func (d *Deployment) Target(ctx context.Context, requested Settings) (datastore.Placement, error) {
	requested, err := requested.normalised()
	if err != nil {
		return datastore.Placement{}, err
	}
	d.graphURLs = append(d.graphURLs, requested.Graph)
	table, err := d.Table.Read(ctx)
	return requested.over(settingsOf(table.Control.Placement)).placement(), err
}

// Remember writes the settings file, if it differs. The placement is the table's,
// or zero while the table has none.
func (d *Deployment) Remember(p datastore.Placement) error {
	s := settingsOf(p).over(d.settings)
	text, err := s.encode()
	if err != nil || d.Dir == "" || bytes.Equal(text, d.saved) {
		return err
	}
	if err := s.save(d.Dir); err != nil {
		return err
	}
	d.saved = text
	return nil
}

// rememberingTable saves the settings ahead of each commit, so that no crash can
// leave versions whose journal or table nobody can find.
type rememberingTable struct {
	datastore.Store
	deployment *Deployment
}

func (t rememberingTable) Acquire(ctx context.Context, holder string) (datastore.Lease, error) {
	lease, err := t.Store.Acquire(ctx, holder)
	if err != nil {
		return nil, err
	}
	return rememberingLease{lease, t.deployment}, nil
}

type rememberingLease struct {
	datastore.Lease
	deployment *Deployment
}

func (l rememberingLease) Commit(ctx context.Context, c datastore.Commit) error {
	if err := l.deployment.Remember(c.Control.Placement); err != nil {
		return err
	}
	return l.Lease.Commit(ctx, c)
}
