// Package proxynodes says how one node becomes stored vertices, and back. It
// does no I/O.
//
// A node's edges meet at anchor vertices, which never change. Its label and
// properties sit on a state vertex, which never changes either: an update makes
// another. Ties, the edges between the two, put the node into a version. The
// edges here are plain: package versioning makes stored copies of them.
package proxynodes

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
)

const (
	inSuffix      = "_proxy_in"
	outSuffix     = "_proxy_out"
	stateSuffix   = "_state"
	digestLength  = 16
	proxyLabel    = "proxy"
	identityLabel = "identity"
	stateLabel    = "state"
)

// Model is split or proxy.
type Model struct {
	// A node's edges arrive at its id plus entry, and leave from its id plus exit.
	entry, exit string
	anchorLabel string
	tieLabel    string
	ties        []tie

	vertexIDs, vertexLabels, edgeIDs, edgeLabels namespace
}

// tie describes one of the edges between a node's anchors and its state.
type tie struct {
	keySuffix, anchorSuffix string
	towardsState            bool
}

// Named returns the model that --state names.
func Named(name string) (*Model, error) {
	switch name {
	case "split":
		return &Model{
			anchorLabel: identityLabel, tieLabel: stateLabel, ties: []tie{{keySuffix: stateSuffix}},
			vertexIDs: isDigestID, vertexLabels: oneOf(identityLabel), edgeLabels: oneOf(stateLabel),
			edgeIDs: func(id string) bool { return strings.HasSuffix(id, stateSuffix) },
		}, nil
	case "proxy":
		return &Model{
			entry: inSuffix, exit: outSuffix, anchorLabel: proxyLabel, tieLabel: graph.DefaultEdgeLabel,
			ties:         []tie{{inSuffix, inSuffix, true}, {outSuffix, outSuffix, false}},
			vertexIDs:    func(id string) bool { return isProxyID(id) || isDigestID(id) },
			vertexLabels: oneOf(proxyLabel), edgeLabels: oneOf(), edgeIDs: isProxyID,
		}, nil
	default:
		return nil, fmt.Errorf("unknown state model %q: use split or proxy", name)
	}
}

func (m *Model) hasProxies() bool { return m.entry != m.exit }

func isProxyID(id string) bool {
	return strings.HasSuffix(id, inSuffix) || strings.HasSuffix(id, outSuffix)
}

const digestSuffixLength = len(stateSuffix+"_") + digestLength

func isDigestID(id string) bool {
	return len(id) >= digestSuffixLength && strings.HasPrefix(id[len(id)-digestSuffixLength:], stateSuffix+"_") &&
		strings.Trim(id[len(id)-digestLength:], "0123456789abcdef") == ""
}

// Entry returns the vertex at which a node's edges arrive.
func (m *Model) Entry(nodeID string) string { return m.vertexIDs.escape(nodeID) + m.entry }

// Exit returns the vertex from which a node's edges leave.
func (m *Model) Exit(nodeID string) string { return m.vertexIDs.escape(nodeID) + m.exit }

// Anchors returns a node's identity vertex, or its two proxies.
func (m *Model) Anchors(nodeID string) []graphclient.Vertex {
	anchors := make([]graphclient.Vertex, len(m.ties))
	for i, t := range m.ties {
		anchors[i] = graphclient.Vertex{ID: m.vertexIDs.escape(nodeID) + t.anchorSuffix, Label: m.anchorLabel}
	}
	return anchors
}

// StateIDs returns the ids that a node's state vertex may have, the preferred
// one first. The last one follows from the content, so every version and letter
// with that content shares it, and it can never be taken by another.
func (m *Model) StateIDs(n graph.Node) []string {
	var scratch [256]byte
	content := binary.AppendUvarint(scratch[:0], uint64(len(n.Label)))
	digest := sha256.Sum256(append(append(content, n.Label...), n.Properties.Packed()...))
	id := m.vertexIDs.escape(n.ID)
	byContent := id + stateSuffix + "_" + hex.EncodeToString(digest[:digestLength/2])
	if m.hasProxies() {
		return []string{id, byContent}
	}
	return []string{byContent}
}

// State returns the vertex that holds a node's label and properties.
func (m *Model) State(n graph.Node, stateID string) graphclient.Vertex {
	return graphclient.Vertex{ID: stateID, Label: m.vertexLabels.escape(n.Label), Properties: renameKeys(n.Properties, vertexKeys.escape)}
}

// Node is the inverse of State.
func (m *Model) Node(state graphclient.Vertex) graph.Node {
	return graph.Node{ID: m.NodeID(state.ID), Label: m.NodeLabel(state.Label), Properties: renameKeys(state.Properties, vertexKeys.unescape)}
}

// NodeID returns the node to which an anchor or a state vertex belongs.
func (m *Model) NodeID(vertexID string) string {
	switch {
	case isDigestID(vertexID):
		vertexID = vertexID[:len(vertexID)-digestSuffixLength]
	case strings.HasSuffix(vertexID, m.entry):
		vertexID = vertexID[:len(vertexID)-len(m.entry)]
	default:
		vertexID = strings.TrimSuffix(vertexID, m.exit)
	}
	return m.vertexIDs.unescape(vertexID)
}

// NodeLabel returns the user's label for that of a state vertex.
func (m *Model) NodeLabel(stored string) string { return m.vertexLabels.unescape(stored) }

// TieLabel is the plain label of every tie.
func (m *Model) TieLabel() string { return m.tieLabel }

// TieCount is the number of ties that a node has in one version.
func (m *Model) TieCount() int { return len(m.ties) }

// Ties returns the edges that tie a node to one of its state vertices. With an
// empty stateID they have just the key and the end that all its ties share.
func (m *Model) Ties(nodeID, stateID string) []graph.Edge {
	id := m.vertexIDs.escape(nodeID)
	edges := make([]graph.Edge, len(m.ties))
	for i, t := range m.ties {
		e := graph.Edge{ID: id + t.keySuffix, From: stateID, To: id + t.anchorSuffix, Label: m.tieLabel}
		if t.towardsState {
			e.From, e.To = e.To, e.From
		}
		edges[i] = e
	}
	return edges
}

// Tie is what a tie says.
type Tie struct {
	NodeID, StateID string
	// Index is its position in the result of Ties.
	Index int
}

// AsTie tells a tie from an edge of the user's.
func (m *Model) AsTie(plain graph.Edge) (Tie, bool) {
	for i, t := range m.ties {
		if id, found := strings.CutSuffix(plain.ID, t.keySuffix); found {
			state := plain.From
			if t.towardsState {
				state = plain.To
			}
			return Tie{m.vertexIDs.unescape(id), state, i}, true
		}
	}
	return Tie{}, false
}

// EdgeKey returns the plain id for the id of an edge of the user's.
func (m *Model) EdgeKey(id string) string { return m.edgeIDs.escape(id) }

// EdgeID is the inverse of EdgeKey.
func (m *Model) EdgeID(key string) string { return m.edgeIDs.unescape(key) }

// PlainLabel returns the plain label for the label of an edge of the user's.
func (m *Model) PlainLabel(label string) string { return m.edgeLabels.escape(label) }

// EdgeLabel is the inverse of PlainLabel.
func (m *Model) EdgeLabel(plain string) string { return m.edgeLabels.unescape(plain) }

// Plain returns an edge of the user's under its stored names. No edge stays none.
func (m *Model) Plain(e graph.Edge) graph.Edge {
	if e.ID == "" {
		return e
	}
	return graph.Edge{
		ID: m.EdgeKey(e.ID), From: m.Exit(e.From), To: m.Entry(e.To),
		Label: m.PlainLabel(e.Label), Properties: renameKeys(e.Properties, edgeKeys.escape),
	}
}

// Edge is the inverse of Plain.
func (m *Model) Edge(plain graph.Edge) graph.Edge {
	return graph.Edge{
		ID: m.EdgeID(plain.ID), From: m.NodeID(plain.From), To: m.NodeID(plain.To),
		Label: m.EdgeLabel(plain.Label), Properties: renameKeys(plain.Properties, edgeKeys.unescape),
	}
}
