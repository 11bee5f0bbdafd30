package deploy

import (
	"fmt"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/internal/datastore"
)

// Several machines may write to a table that is outside the store folder, each with a
// settings file of its own or with none. The table's copy of the shared settings
// holds for all of them, until one of those files is edited.

func (s Settings) shared() datastore.Shared {
	return datastore.Shared{
		Journal: s.Journal, Retain: s.Retain, SpareLabel: *s.SpareLabel,
		RetainFor: time.Duration(*s.RetainFor), Grace: time.Duration(*s.Grace),
	}
}

func fingerprint(s datastore.Shared) string {
	return fmt.Sprintf("%016x", xxh3.HashString(fmt.Sprintf("%s %d %t %d %d", placeOf(s.Journal), s.Retain, s.SpareLabel, s.RetainFor, s.Grace)))
}

// adopt returns the file's settings with the table's shared ones, unless the file's
// have been edited since the two last agreed.
func (s Settings) adopt(table datastore.Shared) Settings {
	if table == (datastore.Shared{}) {
		return s
	}
	edited := s != (Settings{}) && fingerprint(s.shared()) != s.Agreed
	if s.Agreed = fingerprint(table); edited {
		return s
	}
	if placeOf(s.Journal) != placeOf(table.Journal) {
		s.Journal = table.Journal
	}
	s.Retain, s.SpareLabel = table.Retain, &table.SpareLabel
	s.RetainFor, s.Grace = new(Duration(table.RetainFor)), new(Duration(table.Grace))
	return s
}

// toShare returns what a commit puts in place of the table's shared settings. Those
// that another machine has set since this process started are left alone.
func (d *Deployment) toShare(table datastore.Shared) datastore.Shared {
	own := d.settings.shared()
	if d.settings.Datastore == "" || table != d.shared || fingerprint(own) == fingerprint(table) {
		return table
	}
	return own
}
