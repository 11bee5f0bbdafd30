// Package dynamostore is the version table in DynamoDB. One partition holds a
// deployment: a control item, a lease item and an item per version.
// docs/deployment.md describes the items.
package dynamostore

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/graphver/graphver/internal/awsconfig"
	"github.com/graphver/graphver/internal/datastore"
)

const (
	defaultDeployment = "default"
	noSuchTable       = "ResourceNotFoundException"
)

// Store is a datastore.Store.
type Store struct {
	client     *dynamodb.Client
	table      string
	deployment string
	create     bool
	leaseTime  time.Duration
}

// Open takes dynamodb://TABLE[/DEPLOYMENT], with the options create=true, lease,
// region and endpoint. It sends no request.
func Open(ctx context.Context, rawURL string) (*Store, error) {
	u, err := url.Parse(rawURL)
	if err != nil || u.Host == "" || u.User != nil {
		return nil, errors.New("a DynamoDB URL is dynamodb://TABLE, with credentials from the usual AWS settings")
	}
	s := &Store{table: u.Host, deployment: strings.Trim(u.Path, "/"), create: u.Query().Get("create") == "true"}
	if s.deployment == "" {
		s.deployment = defaultDeployment
	}
	if s.leaseTime, err = datastore.LeaseTime(u.Query()); err != nil {
		return nil, err
	}
	cfg, err := awsconfig.Load(ctx, u.Query())
	if err != nil {
		return nil, err
	}
	s.client = dynamodb.NewFromConfig(cfg)
	return s, nil
}

func (s *Store) wrap(action string, err error) error {
	switch {
	case err == nil:
		return nil
	case awsconfig.Code(err) == noSuchTable:
		return fmt.Errorf("DynamoDB has no table %s in this region; add ?create=true to the URL to have it made", s.table)
	default:
		return fmt.Errorf("%s in DynamoDB table %s: %w", action, s.table, awsconfig.Classify(err))
	}
}

// notMadeYet tells a table that the first writer will create from a mistyped name.
func (s *Store) notMadeYet(err error) bool { return s.create && awsconfig.Code(err) == noSuchTable }

func (s *Store) createTable(ctx context.Context) error {
	_, err := s.client.CreateTable(ctx, &dynamodb.CreateTableInput{
		TableName:   &s.table,
		BillingMode: types.BillingModePayPerRequest,
		AttributeDefinitions: []types.AttributeDefinition{
			{AttributeName: new(partitionKey), AttributeType: types.ScalarAttributeTypeS},
			{AttributeName: new(sortKey), AttributeType: types.ScalarAttributeTypeS},
		},
		KeySchema: []types.KeySchemaElement{
			{AttributeName: new(partitionKey), KeyType: types.KeyTypeHash},
			{AttributeName: new(sortKey), KeyType: types.KeyTypeRange},
		},
	})
	if err == nil || awsconfig.Code(err) == "ResourceInUseException" {
		waiter := dynamodb.NewTableExistsWaiter(s.client, func(o *dynamodb.TableExistsWaiterOptions) { o.MinDelay = time.Second })
		err = waiter.Wait(ctx, &dynamodb.DescribeTableInput{TableName: &s.table}, 5*time.Minute)
	}
	return s.wrap("create the version table", err)
}

func (s *Store) get(ctx context.Context, name string) (item, error) {
	out, err := s.client.GetItem(ctx, &dynamodb.GetItemInput{TableName: &s.table, Key: s.key(name), ConsistentRead: new(true)})
	if err != nil {
		return nil, err
	}
	return out.Item, nil
}

// Close implements datastore.Store.
func (s *Store) Close() error { return nil }
