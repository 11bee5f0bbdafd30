package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
)

// dialect is how one kind of server differs from the others.
type dialect struct {
	language string // the engine that parses Gremlin without compiling it
	writers  int    // connections that write at once
	records  int    // labels and properties in one write

	lists       bool // a property can hold a list
	noNUL       bool // text cannot hold U+0000
	multiLabels bool // "::" separates the labels of a vertex
	noEdgeIDs   bool
	// idDelimiter, if set, limits vertex ids to printable ASCII without it.
	idDelimiter string
	// schema says that keys and edge labels share one set of names, each defined
	// once and for all, and that has() does not compare as Gremlin does.
	schema bool

	keyLookup     keyLookup
	edgesConflict bool // two transactions cannot both add or drop an edge at one vertex
	fixedTimeout  bool // a request cannot lift the server's time limit
	distinctIDs   bool // V() may give a repeated id once
	// modern is TinkerPop 3.8: date-times to the nanosecond, ids in from() and
	// to(), and a comparison of unlike types that is simply false.
	modern bool
}

// keyLookup is the way to the edges that have a key.
type keyLookup uint8

const (
	keysUnindexed keyLookup = iota // from their endpoints, or else by a scan
	keysWithin                     // has() with within() uses an index
	keysOneByOne                   // only has() with one value uses the index
)

const (
	tinkerServer  = "tinkergraph"
	janusServer   = "janusgraph"
	neptuneServer = "neptune"
	genericServer = "generic"

	gremlinLang = "gremlin-lang"
	groovy      = "gremlin-groovy"
)

var dialects = map[string]dialect{
	tinkerServer:  {language: gremlinLang, writers: 2, records: 5000, lists: true, keyLookup: keysOneByOne, edgesConflict: true},
	janusServer:   {language: gremlinLang, writers: 4, records: 5000, noEdgeIDs: true, idDelimiter: "-", schema: true, keyLookup: keysWithin},
	neptuneServer: {writers: 4, records: 200, noNUL: true, multiLabels: true, keyLookup: keysWithin, fixedTimeout: true, distinctIDs: true},
	genericServer: {language: gremlinLang, writers: 1, records: 1000},
}

const (
	graphClassScript = `g.getGraph().getClass().getSimpleName()`
	// Before 3.8, datetime() keeps milliseconds only.
	datetimeScript = `g.inject(datetime('2000-01-01T00:00:00.000000001Z'))`
	janusScript    = `[g.getGraph().getConfiguration().allowVertexIdSetting() && g.getGraph().getConfiguration().allowCustomVertexIdType(),
  org.janusgraph.graphdb.relations.RelationIdentifier.TOSTRING_DELIMITER]`
)

// probe finds the dialect of a server, whose kind may be given.
func probe(ctx context.Context, l *link, server string) (dialect, error) {
	if server == neptuneServer {
		return dialects[server], nil
	}
	moment, err := l.collect(ctx, transport.Request{Script: datetimeScript, Language: gremlinLang})
	if err != nil {
		return dialect{}, err
	}
	if server == "" {
		if server, err = probeKind(ctx, l); err != nil {
			return dialect{}, err
		}
	}
	d := dialects[server]
	d.modern = len(moment) == 1 && moment[0].Type == "gx:OffsetDateTime"
	if server == janusServer {
		d.idDelimiter, err = probeJanus(ctx, l)
	}
	return d, err
}

func probeKind(ctx context.Context, l *link) (string, error) {
	class, err := l.collect(ctx, transport.Request{Script: graphClassScript, Language: groovy})
	var refusal *transport.ServerError
	switch {
	case err != nil && (!errors.As(err, &refusal) || errors.Is(err, fault.ErrPassing)):
		return "", err
	case len(class) == 1 && class[0].Text == "TinkerTransactionGraph":
		return tinkerServer, nil
	case len(class) == 1 && strings.Contains(class[0].Text, "JanusGraph"):
		return janusServer, nil
	}
	zerolog.Ctx(ctx).Warn().Err(err).Msg("the Gremlin server is not known to have transactions or an index on edges: writes may tear and look-ups may scan; " +
		"use TinkerTransactionGraph, or name the server with ?server=")
	return genericServer, nil
}

func probeJanus(ctx context.Context, l *link) (idDelimiter string, err error) {
	settings, err := l.collect(ctx, transport.Request{Script: janusScript, Language: groovy})
	if err != nil {
		return "", fmt.Errorf("read JanusGraph's settings, which takes the gremlin-groovy engine: %w", err)
	}
	if len(settings) != 2 || settings[0].Text != "true" {
		return "", errors.New("JanusGraph needs graph.set-vertex-id=true and graph.allow-custom-vid-types=true")
	}
	return settings[1].Text, nil
}

// explainIDs adds the cure to the refusal of a text id by TinkerGraph's stock settings.
func explainIDs(err error) error {
	if err != nil && strings.Contains(err.Error(), "Expected an id that is convertible") {
		return fmt.Errorf("%w; set gremlin.tinkergraph.vertexIdManager and edgeIdManager to ANY", err)
	}
	return err
}
