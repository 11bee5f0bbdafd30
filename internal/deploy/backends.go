package deploy

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/dynamostore"
	"github.com/graphver/graphver/internal/datastore/filestore"
	"github.com/graphver/graphver/internal/datastore/pgstore"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb"
	"github.com/graphver/graphver/internal/graphclient/postgres"
	"github.com/graphver/graphver/internal/graphclient/sqlite"
)

// The settings file holds no password, so later runs find them here.
const (
	graphPasswordVariable     = "GRAPHVER_GRAPH_PASSWORD"
	datastorePasswordVariable = "GRAPHVER_DATASTORE_PASSWORD"
)

func (d *Deployment) openBlobs(ctx context.Context) (blob.Store, error) {
	if schemeOf(d.settings.Journal) == "s3" {
		return s3blob.Open(ctx, d.settings.Journal)
	}
	return blob.Folder(cmp.Or(d.settings.Journal, d.Path("journal"))), nil
}

func (d *Deployment) openTable(ctx context.Context, place string) (datastore.Store, error) {
	switch schemeOf(place) {
	case "":
		return filestore.New(cmp.Or(place, d.Dir)), nil
	case "dynamodb":
		return dynamostore.Open(ctx, place)
	default:
		return pgstore.Open(ctx, withPassword(place, datastorePasswordVariable))
	}
}

// OpenGraph connects to the database at a Placement.Graph, for writing.
func (d *Deployment) OpenGraph(ctx context.Context, place string) (graphclient.Client, error) {
	return d.openGraph(ctx, place, false)
}

// OpenGraphReadOnly is OpenGraph for a reader: it creates nothing.
func (d *Deployment) OpenGraphReadOnly(ctx context.Context, place string) (graphclient.Client, error) {
	return d.openGraph(ctx, place, true)
}

func (d *Deployment) openGraph(ctx context.Context, place string, readOnly bool) (graphclient.Client, error) {
	for _, given := range d.graphURLs {
		if placeOf(given) == placeOf(place) {
			place = given
		}
	}
	if path, isFile := strings.CutPrefix(place, sqlitePrefix); isFile {
		if !filepath.IsAbs(path) {
			path = filepath.Join(d.Dir, path)
		}
		if readOnly {
			return sqlite.OpenReadOnly(path), nil
		}
		return sqlite.Open(path), nil
	}
	switch scheme := schemeOf(place); {
	case slices.Contains(gremlinSchemes, scheme):
		return gremlindb.Open(ctx, withPassword(place, graphPasswordVariable))
	case slices.Contains(postgresSchemes, scheme):
		return postgres.Open(ctx, withPassword(place, graphPasswordVariable))
	default:
		return nil, errors.New("this release knows no graph database " + scheme)
	}
}
