package dynamostore

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
)

const maxReadTries = 20

var errTorn = errors.New("its items do not belong to one revision")

// Revision implements datastore.Store.
func (s *Store) Revision(ctx context.Context) (int64, error) {
	control, err := s.get(ctx, controlRecord)
	if s.notMadeYet(err) {
		return 0, nil
	}
	return control.number("revision"), s.wrap("read the revision", err)
}

// Read implements datastore.Store.
func (s *Store) Read(ctx context.Context) (datastore.Table, error) {
	for try := 1; ; try++ {
		table, err := s.query(ctx)
		if s.notMadeYet(err) {
			return datastore.Table{}, nil
		}
		if !errors.Is(err, errTorn) || try == maxReadTries {
			return table, s.wrap("read the versions", err)
		}
		time.Sleep(time.Duration(try) * 5 * time.Millisecond)
	}
}

func (s *Store) query(ctx context.Context) (datastore.Table, error) {
	var items []item
	for pages := dynamodb.NewQueryPaginator(s.client, &dynamodb.QueryInput{
		TableName: &s.table, ConsistentRead: new(true), KeyConditionExpression: new("#d = :d"),
		ExpressionAttributeNames: map[string]string{"#d": partitionKey}, ExpressionAttributeValues: item{":d": text(s.deployment)},
	}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return datastore.Table{}, err
		}
		for _, it := range page.Items {
			items = append(items, it)
		}
	}
	return assemble(items)
}

// assemble checks for a torn read, since a query can see part of a transaction:
// no version may be newer than the control item, and as many must be of its
// revision as that commit wrote.
func assemble(items []item) (table datastore.Table, err error) {
	var unseen int64
	for _, it := range items {
		document := []byte(it.text("document"))
		switch record := it.text(sortKey); {
		case record == controlRecord:
			if err := fault.CheckFormat("the version table", int(it.number("format")), datastore.Format); err != nil {
				return datastore.Table{}, err
			}
			table.Revision, unseen = it.number("revision"), it.number("changed")
			err = json.Unmarshal(document, &table.Control)
		case !strings.HasPrefix(record, versionPrefix):
		case it.number("revision") > table.Revision:
			err = fault.Passing(errTorn)
		default:
			if it.number("revision") == table.Revision {
				unseen--
			}
			table.Entries = append(table.Entries, datastore.Entry{})
			err = json.Unmarshal(document, &table.Entries[len(table.Entries)-1])
		}
		if err != nil {
			return datastore.Table{}, err
		}
	}
	if unseen != 0 {
		return datastore.Table{}, fault.Passing(errTorn)
	}
	slices.SortFunc(table.Entries, func(a, b datastore.Entry) int { return cmp.Compare(a.Version, b.Version) })
	return table, nil
}
