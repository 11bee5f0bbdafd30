package dynamostore

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/graphver/graphver/internal/datastore"
)

const (
	partitionKey = "deployment"
	sortKey      = "record"

	// The control item sorts first, so a query reads it before any version.
	controlRecord = "control"
	leaseRecord   = "lease"
	versionPrefix = "version#"
)

type item map[string]types.AttributeValue

func text(s string) types.AttributeValue { return &types.AttributeValueMemberS{Value: s} }

func number(n int64) types.AttributeValue {
	return &types.AttributeValueMemberN{Value: strconv.FormatInt(n, 10)}
}

func (it item) text(name string) string {
	if s, ok := it[name].(*types.AttributeValueMemberS); ok {
		return s.Value
	}
	return ""
}

func (it item) number(name string) int64 {
	if n, ok := it[name].(*types.AttributeValueMemberN); ok {
		value, _ := strconv.ParseInt(n.Value, 10, 64)
		return value
	}
	return 0
}

func (s *Store) key(record string) item {
	return item{partitionKey: text(s.deployment), sortKey: text(record)}
}

// The document is what graphver reads. The attributes beside it repeat parts of it
// for other programs.

func (s *Store) controlItem(c datastore.Commit) (item, error) {
	document, err := json.Marshal(c.Control)
	it := s.key(controlRecord)
	it["format"], it["revision"], it["changed"] = number(datastore.Format), number(c.Revision+1), number(int64(len(c.Entries)))
	it["graph"], it["layout"], it["state"] = text(c.Control.Placement.Graph), text(c.Control.Placement.Layout), text(c.Control.Placement.State)
	it["document"] = text(string(document))
	return it, err
}

func (s *Store) versionItem(e datastore.Entry, revision int64) (item, error) {
	document, err := json.Marshal(e)
	it := s.key(fmt.Sprintf("%s%010d", versionPrefix, e.Version))
	it["version"], it["status"], it["revision"] = number(int64(e.Version)), text(string(e.Status)), number(revision)
	if e.Label != "" {
		it["label"] = text(e.Label)
	}
	it["document"] = text(string(document))
	return it, err
}
