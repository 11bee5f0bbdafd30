//go:build integration

package s3blob_test

import (
	"testing"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/blobtest"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/testkit/services"
)

func TestAgainstMoto(t *testing.T) {
	moto, err := services.Moto()
	if err != nil {
		t.Fatal(err)
	}
	defer moto.Stop()
	moto.Setenv()
	for _, prefix := range []string{"", "/a prefix/with=signs/"} {
		blobtest.Run(t, func(t *testing.T) blob.Store {
			bucket, err := moto.NewBucket()
			if err != nil {
				t.Fatal(err)
			}
			store, err := s3blob.Open(t.Context(), bucket+prefix)
			if err != nil {
				t.Fatal(err)
			}
			return store
		})
	}
}
