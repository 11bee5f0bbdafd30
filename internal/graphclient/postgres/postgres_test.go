//go:build integration

package postgres_test

import (
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/graphclienttest"
	"github.com/graphver/graphver/internal/graphclient/postgres"
	"github.com/graphver/graphver/internal/stored/storedtest"
	"github.com/graphver/graphver/internal/testkit/services"
)

func TestGraphInPostgres(t *testing.T) {
	server, err := services.Postgres("fsync=off")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Stop()
	open := func(t *testing.T) graphclient.Client {
		url, err := server.NewDatabase()
		if err != nil {
			t.Fatal(err)
		}
		client, err := postgres.Open(t.Context(), url)
		if err != nil {
			t.Fatal(err)
		}
		return client
	}
	t.Run("Conformance", func(t *testing.T) {
		graphclienttest.Run(t, graphclienttest.Config{Open: open, Traversals: 1000, Translated: 0.85})
	})
	t.Run("RandomHistories", func(t *testing.T) {
		storedtest.Run(t, storedtest.Config{Open: open, Seeds: 1, Weeks: 6, Traversals: 20, Pushed: 0.6})
	})
}
