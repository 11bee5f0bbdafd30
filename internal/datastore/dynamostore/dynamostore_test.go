//go:build integration

package dynamostore

import (
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/datastoretest"
	"github.com/graphver/graphver/internal/testkit/services"
)

func TestAgainstMoto(t *testing.T) {
	moto, err := services.Moto()
	if err != nil {
		t.Fatal(err)
	}
	defer moto.Stop()
	moto.Setenv()
	open := func(t *testing.T, url string) *Store {
		s, err := Open(t.Context(), url)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	expire := func(t *testing.T, s *Store) {
		if _, err := s.client.UpdateItem(t.Context(), &dynamodb.UpdateItemInput{
			TableName: &s.table, Key: s.key(leaseRecord), UpdateExpression: new("SET expiresAt = :past"), ExpressionAttributeValues: item{":past": number(1)},
		}); err != nil {
			t.Fatal(err)
		}
	}
	datastoretest.Run(t, func(t *testing.T) datastoretest.Subject {
		url := moto.NewTable()
		return datastoretest.Subject{Open: func() datastore.Store { return open(t, url) }, Expire: func() { expire(t, open(t, url)) }}
	})
	t.Run("a missing table is made only on request", func(t *testing.T) {
		if _, err := open(t, "dynamodb://mistyped").Read(t.Context()); err == nil || !strings.Contains(err.Error(), "create=true") {
			t.Errorf("got %v", err)
		}
	})
	t.Run("the heartbeat renews a lease that ran out", func(t *testing.T) {
		s := open(t, moto.NewTable()+"&lease=2s")
		lease, err := s.Acquire(t.Context(), "beating")
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = lease.Release(t.Context()) }()
		expire(t, s)
		for range 600 {
			if it, _ := s.get(t.Context(), leaseRecord); it.number("expiresAt") > 1 {
				return
			}
			time.Sleep(50 * time.Millisecond)
		}
		t.Error("no beat came")
	})
}
