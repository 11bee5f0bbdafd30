package memstore_test

import (
	"testing"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/datastoretest"
	"github.com/graphver/graphver/internal/datastore/memstore"
)

func TestConformance(t *testing.T) {
	datastoretest.Run(t, func(*testing.T) datastoretest.Subject {
		store := new(memstore.Store)
		return datastoretest.Subject{Open: func() datastore.Store { return store }, Expire: store.Expire}
	})
}
