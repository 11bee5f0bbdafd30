package sqlstore

import (
	"context"
	"errors"
	"iter"
	"math"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
)

// chunkRows is the most rows that a load hands to the database at a time.
const chunkRows = 8192

// Load implements graphclient.Client. Empty tables are filled in key order, and
// indexed afterwards.
func (s *Store) Load(ctx context.Context, fence int64, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) error {
	return s.transactAs(ctx, Filling, fence, func(tx *transaction) error {
		empty := true
		if err := tx.Query("SELECT 1 FROM graphver_vertices LIMIT 1", nil, func(Row) bool { empty = false; return false }); err != nil {
			return err
		}
		if !empty {
			return inTurn(
				func() error {
					return inChunks(vertices, func(chunk []graphclient.Vertex) error { return tx.putVertices(chunk) })
				},
				func() error {
					return inChunks(edges, func(chunk []graphclient.Edge) error { return tx.write(graphclient.Mutation{PutEdges: chunk}) })
				})
		}
		return inTurn(
			func() error {
				return tx.Exec("DROP INDEX graphver_vertices_by_id; DROP INDEX graphver_edges_by_key;")
			},
			func() error { return tx.insertAll(func(f *feeder) error { return tx.feedGraph(f, vertices, edges) }) },
			func() error { return tx.Exec(tx.NameIndexes + tx.AfterLoad) })
	})
}

func inChunks[E graphclient.Vertex | graphclient.Edge](elements iter.Seq[E], write func([]E) error) error {
	var chunk []E
	for element := range elements {
		if chunk = append(chunk, element); len(chunk) == chunkRows {
			if err := write(chunk); err != nil {
				return err
			}
			chunk = chunk[:0]
		}
	}
	return write(chunk)
}

// tableRows is rows on their way into a table.
type tableRows struct {
	table string
	Rows
}

// feeder passes rows from the goroutine that makes them to the one that inserts them.
type feeder struct {
	full    chan tableRows
	spare   chan []graph.Value
	stopped chan struct{}
}

var errStopped = errors.New("the load was stopped")

// offer sends the rows if they make a chunk, or whatever they are if last is set.
func (f *feeder) offer(rows *tableRows, last bool) error {
	if !last && rows.Len() < chunkRows {
		return nil
	}
	select {
	case f.full <- *rows:
	case <-f.stopped:
		return errStopped
	}
	select {
	case rows.Values = <-f.spare:
	default:
		rows.Values = nil
	}
	return nil
}

func (tx *transaction) insertAll(feed func(*feeder) error) (err error) {
	const ahead = 8
	f := &feeder{make(chan tableRows, ahead), make(chan []graph.Value, ahead+4), make(chan struct{})}
	var feedErr error
	go func() {
		defer close(f.full)
		feedErr = feed(f)
	}()
	for rows := range f.full {
		if err != nil {
			continue
		}
		if err = tx.Insert(rows.table, rows.Rows); err != nil {
			close(f.stopped)
		}
		select {
		case f.spare <- rows.Values[:0]:
		default:
		}
	}
	if err != nil {
		return err
	}
	return feedErr
}

func (tx *transaction) feedGraph(f *feeder, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) error {
	vids, rows := map[string]int64{}, tableRows{table: verticesTable}
	for v := range vertices {
		tx.lastVertex++
		vids[v.ID] = tx.lastVertex
		rows.addVertex(tx.lastVertex, v)
		if err := f.offer(&rows, false); err != nil {
			return err
		}
	}
	if err := f.offer(&rows, true); err != nil {
		return err
	}
	var links linkSet
	rows.table = edgesTable
	for e := range edges {
		l, err := linkOf(e, vids)
		if err != nil {
			return err
		}
		tx.lastEdge++
		l.eid = tx.lastEdge
		rows.addEdge(l, e)
		if err := errors.Join(links.add(l), f.offer(&rows, false)); err != nil {
			return err
		}
	}
	if err := f.offer(&rows, true); err != nil {
		return err
	}
	return links.feed(f)
}

// linkSet holds every edge's link in little memory, by ascending eid.
type linkSet struct {
	links        []packedLink
	labels       []string
	labelNumbers map[string]uint32
	lastVertex   int64
}

type packedLink struct{ eid, source, target, label uint32 }

func (s *linkSet) add(l link) error {
	if min(l.eid, l.source, l.target) < 0 || max(l.eid, l.source, l.target) > math.MaxUint32 {
		return errors.New("the database has used up its row numbers; migrate to an empty one")
	}
	number, known := s.labelNumbers[l.label]
	if !known {
		if s.labelNumbers == nil {
			s.labelNumbers = map[string]uint32{}
		}
		number = uint32(len(s.labels))
		s.labels, s.labelNumbers[l.label] = append(s.labels, l.label), number
	}
	s.links = append(s.links, packedLink{uint32(l.eid), uint32(l.source), uint32(l.target), number})
	s.lastVertex = max(s.lastVertex, l.source, l.target)
	return nil
}

func (s *linkSet) at(i int) link {
	p := s.links[i]
	return link{int64(p.eid), int64(p.source), int64(p.target), s.labels[p.label]}
}

// byVertex orders the links by their vertex on one side, with a counting sort.
func (s *linkSet) byVertex(at side) []uint32 {
	vertex := func(p packedLink) uint32 { return p.target }
	if at == outgoing {
		vertex = func(p packedLink) uint32 { return p.source }
	}
	next := make([]uint32, s.lastVertex+2)
	for _, p := range s.links {
		next[int64(vertex(p))+1]++
	}
	for vid := range s.lastVertex + 1 {
		next[vid+1] += next[vid]
	}
	order := make([]uint32, len(s.links))
	for i, p := range s.links {
		order[next[vertex(p)]] = uint32(i)
		next[vertex(p)]++
	}
	return order
}

// feed fills the adjacency tables, which must be empty.
func (s *linkSet) feed(f *feeder) error {
	for _, at := range sides {
		rows, entries := tableRows{table: at.table}, tableRows{table: at.lists}
		var cs cells
		var lists []listed
		for order := s.byVertex(at); len(order) > 0; cs, lists = cs[:0], lists[:0] {
			vid, _ := at.from(s.at(int(order[0])))
			for ; len(order) > 0; order = order[1:] {
				owner, edge := at.from(s.at(int(order[0])))
				if owner != vid {
					break
				}
				lists = cs.attach(vid, edge, lists)
			}
			rows.addCells(vid, cs)
			entries.addListed(lists)
			if err := errors.Join(f.offer(&rows, len(order) == 0), f.offer(&entries, len(order) == 0)); err != nil {
				return err
			}
		}
	}
	return nil
}
