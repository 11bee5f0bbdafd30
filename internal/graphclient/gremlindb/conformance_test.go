//go:build integration

package gremlindb_test

import (
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/graphclienttest"
	"github.com/graphver/graphver/internal/jobs/jobstest"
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

func TestJobsOnGremlinServers(t *testing.T) {
	eachServer(t, func(t *testing.T, create func(testing.TB) database) {
		jobstest.Suite{
			Graph: func(t *testing.T) jobstest.Opener { return opener(create(t).url()) },
			// These two have each layout and each state; TestRandomHistories has all four.
			Layouts: []jobstest.Layout{{Layout: "timeslice", State: "split"}, {Layout: "labels", State: "proxy"}},
			Steps:   10, Sample: 200,
		}.Run(t)
	})
}
