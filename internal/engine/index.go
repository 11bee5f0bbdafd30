package engine

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

type indexKey struct {
	kind kind
	key  string // coded
}

// propertyIndex covers one key in one table, hidden rows too, so every version
// shares it and a new version needs only its own small segment indexed.
type propertyIndex struct {
	mutex sync.Mutex
	// entries is nil until built. Each has a value's hash above its row, in order.
	entries []uint64
}

// NodesWith yields the nodes whose property equals value. The first call for a
// key builds its index.
func (s *Snapshot) NodesWith(key string, value graph.Value) iter.Seq[view.Ref] {
	return s.with(nodes, key, value)
}

// EdgesWith is NodesWith for edges.
func (s *Snapshot) EdgesWith(key string, value graph.Value) iter.Seq[view.Ref] {
	return s.with(edges, key, value)
}

func (s *Snapshot) with(k kind, key string, value graph.Value) iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		code, found := s.engine.names.code(key)
		if !found || value.IsNull() {
			return
		}
		by, value := indexKey{k, s.engine.names.keys[code]}, normal(value)
		hash := valueHash(value)
		for _, seg := range s.segments {
			entries := s.index(seg, by)
			i, _ := slices.BinarySearch(entries, hash)
			for ; i < len(entries) && entries[i]>>32 == hash>>32; i++ {
				element, equal := s.confirm(seg, uint32(entries[i]), by, value)
				if s.engine.health.failed() || equal && !yield(element) {
					return
				}
			}
		}
	}
}

func (s *Snapshot) index(seg *segment, by indexKey) []uint64 {
	defer s.engine.health.leave(enter())
	shared, found := seg.indexes.Load(by)
	if !found {
		shared, _ = seg.indexes.LoadOrStore(by, new(propertyIndex))
	}
	index := shared.(*propertyIndex)
	index.mutex.Lock()
	defer index.mutex.Unlock()
	if index.entries == nil {
		t, entries := &seg.Tables[by.kind], []uint64{}
		for row := range t.Count {
			if value := normalProperty(t, row, by.key); !value.IsNull() {
				entries = append(entries, valueHash(value)|uint64(row))
			}
		}
		slices.Sort(entries)
		index.entries = entries
	}
	return index.entries
}

// confirm returns a row's element if this version shows it and it has the value.
func (s *Snapshot) confirm(seg *segment, row uint32, by indexKey, value graph.Value) (view.Ref, bool) {
	defer s.engine.health.leave(enter())
	t := &seg.Tables[by.kind]
	switch {
	case s.hidden[by.kind].has(t.Base+row) || normalProperty(t, row, by.key) != value:
		return 0, false
	case by.kind == edges:
		return view.EdgeRef(uint64(t.Base + row)), true
	default:
		return view.NodeRef(uint64(seg.home(row))), true
	}
}

func normalProperty(t *table, row uint32, key string) graph.Value {
	_, coded := t.record(row)
	return normal(graph.Unpack(coded).Get(key))
}

// normal turns each float that is an integer into that integer.
func normal(value graph.Value) graph.Value {
	switch value.Kind() {
	case graph.KindFloat:
		if f := value.Float(); f == math.Trunc(f) && f >= -1<<63 && f < 1<<63 {
			return graph.Int(int64(f))
		}
	case graph.KindList:
		items := slices.Collect(value.Items())
		for i := range items {
			items[i] = normal(items[i])
		}
		return graph.List(items...)
	}
	return value
}

// valueHash leaves the low half clear.
func valueHash(value graph.Value) uint64 {
	var scratch [64]byte
	return xxh3.Hash(graph.AppendPacked(scratch[:0], []graph.Property{{Value: value}})) &^ math.MaxUint32
}
