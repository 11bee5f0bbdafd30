package dynamostore

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/graphver/graphver/internal/awsconfig"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
)

const (
	conditionFailed = "ConditionalCheckFailedException"
	// stillOurs holds until the lease is released or taken over, even past its time.
	stillOurs = "fence = :fence AND expiresAt > :zero"
)

type lease struct {
	*datastore.Heartbeat
	store *Store
	fence int64
	// mu keeps a beat from racing a commit for the lease item, which would cancel one of them.
	mu sync.Mutex
}

// Acquire implements datastore.Store.
func (s *Store) Acquire(ctx context.Context, holder string) (datastore.Lease, error) {
	last, err := s.get(ctx, leaseRecord)
	if s.notMadeYet(err) {
		if err := s.createTable(ctx); err != nil {
			return nil, err
		}
	} else if err != nil {
		return nil, s.wrap("read the lease", err)
	}
	now := time.Now()
	if last.number("expiresAt") > now.UnixMilli() {
		return nil, datastore.Busy(last.text("holder"))
	}
	l := &lease{store: s, fence: datastore.NextFence(last.number("fence"), now)}
	nonce, next := text(rand.Text()), s.key(leaseRecord)
	next["fence"], next["holder"], next["nonce"], next["expiresAt"] = number(l.fence), text(holder), nonce, number(now.Add(s.leaseTime).UnixMilli())
	// The nonce lets the SDK repeat a request whose reply was lost.
	_, err = s.client.PutItem(ctx, &dynamodb.PutItemInput{
		TableName: &s.table, Item: next,
		ConditionExpression:       new("attribute_not_exists(fence) OR (fence = :last AND expiresAt <= :now) OR nonce = :nonce"),
		ExpressionAttributeValues: item{":last": number(last.number("fence")), ":now": number(now.UnixMilli()), ":nonce": nonce},
	})
	if code := awsconfig.Code(err); code == conditionFailed || code == "TransactionConflictException" {
		return nil, datastore.ErrBusy
	}
	if err != nil {
		return nil, s.wrap("take the lease", err)
	}
	l.Heartbeat = datastore.StartHeartbeat(s.leaseTime, func(ctx context.Context) error {
		return l.expireAt(ctx, time.Now().Add(s.leaseTime).UnixMilli())
	})
	return l, nil
}

func (l *lease) Fence() int64 { return l.fence }

func (l *lease) expireAt(ctx context.Context, milliseconds int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, err := l.store.client.UpdateItem(ctx, &dynamodb.UpdateItemInput{
		TableName: &l.store.table, Key: l.store.key(leaseRecord), UpdateExpression: new("SET expiresAt = :at"), ConditionExpression: new(stillOurs),
		ExpressionAttributeValues: item{":fence": number(l.fence), ":zero": number(0), ":at": number(milliseconds)},
	})
	if awsconfig.Code(err) == conditionFailed {
		return datastore.ErrLeaseLost
	}
	return l.store.wrap("update the lease", err)
}

func (l *lease) Release(ctx context.Context) error {
	l.Stop()
	if err := l.expireAt(ctx, 0); !errors.Is(err, datastore.ErrLeaseLost) {
		return err
	}
	return nil
}

func (l *lease) Commit(ctx context.Context, c datastore.Commit) error {
	writes, err := l.transaction(c)
	if err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	// The SDK adds a client token, so its own repeats cannot fail on their first try's effect.
	_, err = l.store.client.TransactWriteItems(ctx, &dynamodb.TransactWriteItemsInput{TransactItems: writes})
	if cancelled, ok := errors.AsType[*types.TransactionCanceledException](err); ok {
		for i, reason := range cancelled.CancellationReasons {
			switch code := aws.ToString(reason.Code); {
			case code == "ConditionalCheckFailed" && i == 0:
				return datastore.ErrLeaseLost
			case code == "ConditionalCheckFailed":
				return datastore.ErrConflict
			case code == "TransactionConflict" || code == "ThrottlingError" || code == "ProvisionedThroughputExceeded":
				err = fault.Passing(err)
			}
		}
	}
	return l.store.wrap("commit", err)
}

func (l *lease) transaction(c datastore.Commit) ([]types.TransactWriteItem, error) {
	s := l.store
	control, err := s.controlItem(c)
	if err = errors.Join(err, c.Check()); err != nil {
		return nil, err
	}
	swap := &types.Put{TableName: &s.table, Item: control, ConditionExpression: new("attribute_not_exists(revision)")}
	if c.Revision != 0 {
		swap.ConditionExpression, swap.ExpressionAttributeValues = new("revision = :revision"), item{":revision": number(c.Revision)}
	}
	writes := []types.TransactWriteItem{
		{ConditionCheck: &types.ConditionCheck{
			TableName: &s.table, Key: s.key(leaseRecord), ConditionExpression: new(stillOurs),
			ExpressionAttributeValues: item{":fence": number(l.fence), ":zero": number(0)},
		}},
		{Put: swap},
	}
	for _, e := range c.Entries {
		it, err := s.versionItem(e, c.Revision+1)
		if err != nil {
			return nil, err
		}
		writes = append(writes, types.TransactWriteItem{Put: &types.Put{TableName: &s.table, Item: it}})
	}
	return writes, nil
}
