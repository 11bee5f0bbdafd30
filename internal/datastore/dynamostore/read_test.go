package dynamostore

import (
	"errors"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
)

func TestAQueryThatSawPartOfACommitIsDetected(t *testing.T) {
	s := new(Store)
	control, _ := s.controlItem(datastore.Commit{Revision: 4, Entries: make([]datastore.Entry, 2)})
	at := func(v graph.Version, revision int64) item {
		it, _ := s.versionItem(datastore.Entry{Version: v}, revision)
		return it
	}
	newer, _ := s.controlItem(datastore.Commit{})
	newer["format"] = number(datastore.Format + 1)
	for name, c := range map[string]struct {
		items []item
		want  error
	}{
		"whole":                    {[]item{control, at(0, 1), at(1, 5), at(2, 5)}, nil},
		"an entry lags":            {[]item{control, at(0, 1), at(1, 4), at(2, 5)}, errTorn},
		"a new entry is not there": {[]item{control, at(0, 1), at(1, 5)}, errTorn},
		"the control item lags":    {[]item{control, at(0, 6), at(1, 5), at(2, 5)}, errTorn},
		"no control item yet":      {[]item{at(0, 1)}, errTorn},
		"a newer format":           {[]item{newer}, fault.ErrNewerFormat},
	} {
		if _, err := assemble(c.items); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
}
