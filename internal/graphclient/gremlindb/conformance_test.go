//go:build integration

package gremlindb_test

import (
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/graphclienttest"
	"github.com/graphver/graphver/internal/stored/storedtest"
)

func TestConformance(t *testing.T) {
	eachServer(t, func(t *testing.T, create func(testing.TB) database) {
		graphclienttest.Run(t, graphclienttest.Config{
			Open:       func(t *testing.T) graphclient.Client { return open(t, create(t).url()) },
			Traversals: 300, Translated: 0.6,
		})
	})
}

func TestRandomHistories(t *testing.T) {
	eachServer(t, func(t *testing.T, create func(testing.TB) database) {
		storedtest.Run(t, storedtest.Config{
			Open:  func(t *testing.T) graphclient.Client { return open(t, create(t).url()) },
			Seeds: 1, Weeks: 5, Traversals: 8, Pushed: 0.3,
		})
	})
}
