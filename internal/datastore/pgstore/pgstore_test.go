//go:build integration

package pgstore

import (
	"testing"
	"time"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/datastoretest"
	"github.com/graphver/graphver/internal/testkit/services"
)

func TestAgainstPostgres(t *testing.T) {
	server, err := services.Postgres("fsync=off")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Stop()
	subject := func(t *testing.T, options, expire string) datastoretest.Subject {
		url, err := server.NewDatabase()
		if err != nil {
			t.Fatal(err)
		}
		open := func() *Store {
			s, err := Open(t.Context(), url+options)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = s.Close() })
			return s
		}
		return datastoretest.Subject{Open: func() datastore.Store { return open() }, Expire: func() {
			if _, err := open().pool.Exec(t.Context(), "UPDATE graphver_control SET "+expire); err != nil {
				t.Fatal(err)
			}
		}}
	}
	datastoretest.Run(t, func(t *testing.T) datastoretest.Subject {
		return subject(t, "", "expires_at = now() - interval '1 hour'")
	})
	t.Run("the heartbeat notices a takeover", func(t *testing.T) {
		s := subject(t, "&lease=1s", "fence = fence + 1")
		lease, err := s.Open().Acquire(t.Context(), "beating")
		if err != nil {
			t.Fatal(err)
		}
		s.Expire()
		select {
		case <-lease.Lost():
		case <-time.After(time.Minute):
			t.Error("the lease was never reported lost")
		}
	})
}
