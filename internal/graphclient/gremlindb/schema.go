package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
)

// role is what a name is used for, and the binding that lists such names.
type role string

const (
	keyRole         role = "keyNames"
	edgeLabelRole   role = "edgeLabels"
	vertexLabelRole role = "vertexLabels"
)

// space returns the role that stands for all that share a set of names.
func (r role) space() role {
	if r == edgeLabelRole {
		return keyRole
	}
	return r
}

type typeName struct {
	role role
	name string
}

// The definitions other than the Java class of a key.
const (
	anyType       = "Object"
	edgeLabelType = "edge label"
	unusableType  = "unusable"
)

// These two enclose a change m to the schema. The lock waits out a try whose reply
// was lost. A rollback after a failed commit fails too, and would hide the cause.
const (
	janusManage = `
synchronized (g.getGraph()) {
def m = g.getGraph().openManagement()
try {`
	janusManaged = `
} catch (cause) { try { m.rollback() } finally { throw cause } }
}`
)

// JanusGraph would give a key the type of its first value for ever, and convert
// or refuse the others. So keys are defined beforehand, as Object. The script
// lists every definition as role, name and type.
const janusTypesScript = janusManage + `
  keyNames.each { if (!m.containsRelationType(it)) m.makePropertyKey(it).dataType(Object).cardinality(org.janusgraph.core.Cardinality.SINGLE).make() }
  edgeLabels.each { if (!m.containsRelationType(it)) m.makeEdgeLabel(it).make() }
  vertexLabels.each { if (!m.containsVertexLabel(it)) m.makeVertexLabel(it).make() }
  def types = []
  m.getRelationTypes(org.janusgraph.core.PropertyKey).each {
    types << ['keyNames', it.name(), it.cardinality().name() == 'SINGLE' ? it.dataType().getSimpleName() : 'unusable'] }
  m.getRelationTypes(org.janusgraph.core.EdgeLabel).each {
    types << ['keyNames', it.name(), it.multiplicity().name() == 'MULTI' && it.isDirected() ? 'edge label' : 'unusable'] }
  m.getVertexLabels().each { types << ['vertexLabels', it.name(), 'vertex label'] }
  m.commit()
  types` + janusManaged

// An index is usable at once only if it is made together with its key. Without
// a lock on the turn, JanusGraph would let a fenced writer commit.
const janusPrepareScript = janusManage + `
  if (!m.containsRelationType('` + keyKey + `')) {
    def key = { name, type -> m.makePropertyKey(name).dataType(type).cardinality(org.janusgraph.core.Cardinality.SINGLE).make() }
    m.buildIndex('` + keyKey + `', Edge).addKey(key('` + keyKey + `', String)).buildCompositeIndex()
    m.setConsistency(key('` + turnKey + `', Long), org.janusgraph.core.schema.ConsistencyModifier.LOCK)
    ['` + labelKey + `', '` + edgeIDKey + `', '` + marksKey + `'].each { key(it, String) }
    ['` + fenceKey + `', '` + serialKey + `', '` + formatKey + `'].each { key(it, Long) }
    ['created', 'expired'].each { if (!m.containsRelationType(it)) key(it, Object) }
    m.makeVertexLabel('` + recordLabel + `').make()
  }
  m.commit()` + janusManaged

// TinkerGraph does not save its indexes, so every look-up checks for this one.
// It shows an index before it has filled it, hence the lock.
const (
	tinkerIndexScript = `
def store = g.getGraph()
synchronized (store) {
  if (!store.getIndexedKeys(Edge).contains('` + keyKey + `')) {
    try { store.createIndex('` + keyKey + `', Edge) }
    catch (e) { store.dropIndex('` + keyKey + `', Edge); throw new ConcurrentModificationException('indexing met a write', e) }
  }
}
`
	tinkerLookupScript = tinkerIndexScript + `
def found = edgeKeys.collectMany { g.E().has('` + keyKey + `', it).id().toList() }
found.isEmpty() ? [] : g.E(found.toArray())` + edgeProjection
)

// prepare makes the index on edges, and what else must exist before a write.
func (c *client) prepare(ctx context.Context, l *link) (err error) {
	switch {
	case c.dialect.schema:
		_, err = l.fetch(ctx, transport.Request{Script: janusPrepareScript, Language: groovy})
	case c.dialect.keyLookup == keysOneByOne:
		_, err = l.fetch(ctx, transport.Request{Script: tinkerIndexScript, Language: groovy, Unbounded: true})
	}
	return err
}

// schema is what is known of the server's definitions, which never change.
type schema struct {
	loading sync.Mutex // concurrent definitions would conflict
	types   atomic.Pointer[map[typeName]string]
}

// load defines those of the names that are free, and reads all definitions.
func (s *schema) load(ctx context.Context, l *link, define map[typeName]bool) error {
	s.loading.Lock()
	defer s.loading.Unlock()
	bindings := map[string][]string{string(keyRole): nil, string(edgeLabelRole): nil, string(vertexLabelRole): nil}
	for t := range define {
		bindings[string(t.role)] = append(bindings[string(t.role)], t.name)
	}
	rows, err := l.fetch(ctx, transport.Request{Script: janusTypesScript, Language: groovy, Bindings: bindings})
	if err != nil {
		return fmt.Errorf("update the schema: %w", err)
	}
	types := make(map[typeName]string, len(rows))
	for _, row := range rows {
		if len(row.Items) == 3 {
			types[typeName{role(row.Items[0].Text), row.Items[1].Text}] = row.Items[2].Text
		}
	}
	s.types.Store(&types)
	return nil
}

func (c *client) namer() *namer {
	n := &namer{dialect: &c.dialect}
	if c.dialect.schema {
		n.types, n.unknown = *c.schema.types.Load(), map[typeName]bool{}
	}
	return n
}

// forReading builds a script, again if it has names that another process may
// have defined since the schema was read.
func (c *client) forReading(ctx context.Context, l *link, build func(*namer) string) (string, error) {
	n := c.namer()
	if script := build(n); len(n.unknown) == 0 {
		return script, nil
	}
	if err := c.schema.load(ctx, l, nil); err != nil {
		return "", err
	}
	return build(c.namer()), nil
}

// forWriting builds a script and defines its names. A name that turns out to be
// taken needs a second round for its alias.
func (c *client) forWriting(ctx context.Context, l *link, build func(*namer) string) (string, error) {
	for range 3 {
		n := c.namer()
		if script := build(n); len(n.unknown) == 0 {
			return script, nil
		}
		if err := c.schema.load(ctx, l, n.unknown); err != nil {
			return "", err
		}
	}
	return "", errors.New("the server does not list the keys and labels that it has just defined")
}
