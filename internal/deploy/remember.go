package deploy

import (
	"bytes"
	"cmp"
	"context"

	"github.com/graphver/graphver/internal/datastore"
)

// Remember writes the settings file, if it differs. The placement is the table's,
// or zero while the table has none.
func (d *Deployment) Remember(p datastore.Placement) error {
	s := settingsOf(p).over(d.settings)
	if s.Datastore != "" {
		s.Agreed = cmp.Or(s.Agreed, fingerprint(s.shared()))
	}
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
	d, before := l.deployment, c.Control.Shared
	if err := d.Remember(c.Control.Placement); err != nil {
		return err
	}
	c.Control.Shared = d.toShare(before)
	if err := l.Lease.Commit(ctx, c); err != nil || c.Control.Shared == before {
		return err
	}
	d.settings.Agreed = fingerprint(c.Control.Shared)
	_ = d.Remember(c.Control.Placement) // the commit stands; at worst this file is shared once more
	return nil
}
