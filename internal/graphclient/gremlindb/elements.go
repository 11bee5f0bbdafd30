package gremlindb

import (
	"fmt"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphson"
)

// Elements are read as maps, because not every server sends their properties.
const (
	vertexProjection = ".project('id','properties').by(T.id).by(__.valueMap())"
	edgeProjection   = ".project('id','label','from','to','properties').by(T.id).by(T.label).by(__.outV().id()).by(__.inV().id()).by(__.valueMap())"
)

// edgeProjection spares the server from serializing ids of its own making.
func (d *dialect) edgeProjection() string {
	if d.noEdgeIDs {
		return strings.Replace(edgeProjection, "T.id", quote(edgeIDKey), 1)
	}
	return edgeProjection
}

func isOwnKey(stored string) bool {
	return strings.HasPrefix(stored, graphclient.ReservedPrefix) && !strings.HasPrefix(stored, keyEscape)
}

// first returns the one value that valueMap() lists under a vertex's key.
func first(values graphson.Value) graphson.Value {
	if len(values.Items) == 0 {
		return graphson.Value{}
	}
	return values.Items[0]
}

func (d *dialect) readVertex(row graphson.Value) (graphclient.Vertex, error) {
	stored := row.Field("properties")
	v := graphclient.Vertex{ID: strings.Clone(d.readVertexID(row.Field("id").Text)), Label: readText(first(stored.Field(labelKey)).Text)}
	properties := make([]graph.Property, 0, len(stored.Items)/2)
	for key, values := range stored.Pairs() {
		if isOwnKey(key.Text) {
			continue
		}
		value, err := readValue(first(values))
		if err != nil {
			return v, fmt.Errorf("property %q of vertex %q: %w", key.Text, v.ID, err)
		}
		properties = append(properties, graph.Property{Key: unescapeName(keyEscape, key.Text), Value: value})
	}
	v.Properties = graph.NewProperties(properties...)
	return v, nil
}

func (d *dialect) readEdge(row graphson.Value) (graphclient.Edge, error) {
	id, ok := graphclient.ParseEdgeID(readText(row.Field("id").Text))
	if !ok {
		return graphclient.Edge{}, fmt.Errorf("edge %q has the property %s, but graphver did not write it", row.Field("id").Text, keyKey)
	}
	e := graphclient.Edge{
		EdgeID: id,
		Label:  strings.Clone(unescapeName(labelEscape, row.Field("label").Text)),
		From:   strings.Clone(d.readVertexID(row.Field("from").Text)),
		To:     strings.Clone(d.readVertexID(row.Field("to").Text)),
	}
	var properties []graph.Property
	for key, stored := range row.Field("properties").Pairs() {
		if isOwnKey(key.Text) {
			continue
		}
		value, err := readValue(stored)
		if err != nil {
			return e, fmt.Errorf("property %q of edge %q: %w", key.Text, id, err)
		}
		// Only stamps are 32 bits wide.
		switch name := unescapeName(keyEscape, key.Text); {
		case name == graphclient.CreatedKey && stored.Type == "g:Int32":
			e.Created = int32(value.Int())
		case name == graphclient.ExpiredKey && stored.Type == "g:Int32":
			e.Expired = int32(value.Int())
		default:
			properties = append(properties, graph.Property{Key: name, Value: value})
		}
	}
	e.Properties = graph.NewProperties(properties...)
	return e, nil
}

func (d *dialect) vertices(ids []string) string { return "V(" + quoteAll(ids, d.vertexID) + ")" }

// edges finds those of the edges that are ours, without a scan.
func (d *dialect) edges(ids []graphclient.EdgeID) string {
	if !d.noEdgeIDs {
		return "E(" + quoteAll(ids, d.edgeID) + ")" + ownEdge
	}
	key := func(id graphclient.EdgeID) string { return d.storeText(id.Key) }
	return "E()" + hasWithin(keyKey, quoteAll(ids, key)) + hasWithin(edgeIDKey, quoteAll(ids, d.edgeID))
}

func hasWithin(key, arguments string) string {
	return ".has(" + quote(key) + ",within(" + arguments + "))"
}

// edgeIDStep leads from edges to their stored ids.
func (d *dialect) edgeIDStep() string {
	if d.noEdgeIDs {
		return ".values(" + quote(edgeIDKey) + ")"
	}
	return ".id()"
}

func idsOf(edges []graphclient.Edge) []graphclient.EdgeID {
	ids := make([]graphclient.EdgeID, len(edges))
	for i, e := range edges {
		ids[i] = e.EdgeID
	}
	return ids
}
