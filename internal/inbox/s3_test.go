//go:build integration

package inbox

import (
	"testing"

	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/testkit/services"
)

func TestAnInboxInS3(t *testing.T) {
	moto, err := services.Moto()
	if err != nil {
		t.Fatal(err)
	}
	defer moto.Stop()
	moto.Setenv()
	bucket, err := moto.NewBucket()
	if err != nil {
		t.Fatal(err)
	}
	store, err := s3blob.Open(t.Context(), bucket+"/inbox")
	if err != nil {
		t.Fatal(err)
	}
	testInbox(t, bucket+"/inbox", func(name, content string) error {
		return store.Create(t.Context(), name, []byte(content))
	})
}
