// Package deploy turns a store folder and flags into open back ends. It is the
// one place that knows them all.
package deploy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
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

	settings Settings         // with secrets, and no zero field
	saved    []byte           // what the settings file says
	shared   datastore.Shared // what the table said when it was opened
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
	remembered, err := d.remembered()
	if err == nil && d.Remembered() {
		err = contradiction("datastore", placeOf(requested.Datastore), placeOf(remembered.Datastore), "use another --store for another deployment")
	}
	if err != nil {
		return nil, err
	}
	if d.Table, err = d.openTable(ctx, cmp.Or(requested.Datastore, remembered.Datastore)); err != nil {
		return nil, err
	}
	if err = d.settle(ctx, requested, remembered); err == nil {
		d.Blobs, err = d.openBlobs(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.Journal = journal.New(d.Blobs)
	d.Mirror = mirror.New(d.Path("image"), d.Journal)
	return d, nil
}

// remembered returns the settings file, or the zero Settings if there is none.
func (d *Deployment) remembered() (Settings, error) {
	if d.Dir == "" {
		return Settings{}, nil
	}
	s, found, err := loadSettings(d.Dir)
	if err != nil || !found {
		return s, err
	}
	s = s.over(defaults())
	d.saved, err = s.encode()
	return s, err
}

// settle trusts the table over the file, since a writer on another machine changes
// only the table. It reads the table only where that can matter.
func (d *Deployment) settle(ctx context.Context, requested, kept Settings) error {
	placed := requested.placement() != (datastore.Placement{})
	if placed || cmp.Or(requested.Datastore, kept.Datastore) != "" {
		table, err := d.Table.Read(ctx)
		// A replica or a schedule that knows its settings starts through an outage.
		if err != nil && (!d.Remembered() || !errors.Is(err, fault.ErrPassing)) {
			return err
		}
		d.shared = table.Control.Shared
		kept = settingsOf(table.Control.Placement).over(kept.adopt(d.shared))
	}
	if err := requested.contradicts(kept, d.Dir); err != nil {
		return err
	}
	d.settings = requested.over(kept).over(defaults())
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

// HasJournal is false for a reader that has no store folder and knows no other journal.
func (d *Deployment) HasJournal() bool { return d.Dir != "" || d.settings.Journal != "" }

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
