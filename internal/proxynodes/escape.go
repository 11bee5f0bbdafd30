package proxynodes

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
)

// namespace tells which names of one kind are ours. A user's name that is ours,
// give or take trailing underscores, is stored with one more of them. One that
// starts with the reserved prefix, give or take leading underscores, gets one
// more in front. Every other name is stored as it is.
type namespace func(name string) bool

func oneOf(names ...string) namespace {
	return func(name string) bool { return slices.Contains(names, name) }
}

func hasReservedStart(name string) bool {
	return strings.HasPrefix(name, "_") && strings.HasPrefix(strings.TrimLeft(name, "_"), graphclient.ReservedPrefix[1:])
}

func (ours namespace) escape(name string) string {
	if hasReservedStart(name) {
		name = "_" + name
	}
	if ours(strings.TrimRight(name, "_")) {
		name += "_"
	}
	return name
}

func (ours namespace) unescape(name string) string {
	if strings.HasSuffix(name, "_") && ours(strings.TrimRight(name, "_")) {
		name = name[:len(name)-1]
	}
	if hasReservedStart(name) {
		name = name[1:]
	}
	return name
}

var (
	vertexKeys = oneOf()
	edgeKeys   = oneOf(graphclient.CreatedKey, graphclient.ExpiredKey)
)

// renameKeys returns p itself, without allocating, unless a key changes.
func renameKeys(p graph.Properties, rename func(string) string) graph.Properties {
	changes := false
	for key := range p.All() {
		changes = changes || rename(key) != key
	}
	if !changes {
		return p
	}
	var renamed []graph.Property
	for key, value := range p.All() {
		renamed = append(renamed, graph.Property{Key: rename(key), Value: value})
	}
	return graph.NewProperties(renamed...)
}
