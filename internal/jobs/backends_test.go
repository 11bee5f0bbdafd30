//go:build integration

package jobs_test

import (
	"context"
	"testing"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/dynamostore"
	"github.com/graphver/graphver/internal/datastore/pgstore"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/postgres"
	"github.com/graphver/graphver/internal/jobs/jobstest"
	"github.com/graphver/graphver/internal/testkit/services"
)

// The runs on Gremlin servers are in package gremlindb, which has those at hand.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestJobsOnPostgres(t *testing.T) {
	server, err := services.Postgres("fsync=off")
	must(t, err)
	defer server.Stop()
	jobstest.Suite{
		Table: func(t *testing.T) datastore.Store {
			url, err := server.NewDatabase()
			must(t, err)
			table, err := pgstore.Open(t.Context(), url)
			must(t, err)
			t.Cleanup(func() { must(t, table.Close()) })
			return table
		},
		Graph: func(t *testing.T) jobstest.Opener {
			url, err := server.NewDatabase()
			must(t, err)
			return func(ctx context.Context) (graphclient.Client, error) { return postgres.Open(ctx, url) }
		},
		Steps: 10, Sample: 300,
	}.Run(t)
}

func TestJobsOnDynamoDBAndS3(t *testing.T) {
	moto, err := services.Moto()
	must(t, err)
	defer moto.Stop()
	moto.Setenv()
	jobstest.Suite{
		Table: func(t *testing.T) datastore.Store {
			table, err := dynamostore.Open(t.Context(), moto.NewTable())
			must(t, err)
			return table
		},
		Journal: func(t *testing.T) blob.Store {
			bucket, err := moto.NewBucket()
			must(t, err)
			blobs, err := s3blob.Open(t.Context(), bucket+"/journal")
			must(t, err)
			return blobs
		},
		// Of the layouts, labels asks the most of the table and of the journal.
		Layouts: []jobstest.Layout{{Layout: "labels", State: "split"}}, Steps: 10, Sample: 100,
	}.Run(t)
}
