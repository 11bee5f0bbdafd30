package server

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/timeline"
)

const defaultPageSize = 1000

// element is a node or an edge, which the journal can spell.
type element interface {
	graph.Element
	AppendJSON(dst []byte) []byte
}

// diffPage is a part of a difference: nodes and then edges, each by id.
type diffPage struct {
	From        graph.Version     `json:"from"`
	Version     graph.Version     `json:"version"`
	NodeChanges delta.Counts      `json:"nodeChanges"`
	EdgeChanges delta.Counts      `json:"edgeChanges"`
	Total       int               `json:"total"`
	Offset      int               `json:"offset"`
	Changes     []json.RawMessage `json:"changes"`

	limit int
	op    graph.Op // only these, if set
	bytes int
}

func (s *Server) diff(c *call) error {
	from, to, only := c.version("from"), c.version("to"), c.choice("type", "node", "edge")
	page := diffPage{
		Offset: c.count("offset", 0), limit: c.count("limit", defaultPageSize), Changes: []json.RawMessage{},
		op: graph.Op(c.choice("op", string(graph.Added), string(graph.Updated), string(graph.Removed))),
	}
	newest := to
	if from != nil && to != nil && *from > *to {
		newest = from
	}
	state, err := s.state(c, newest)
	if err != nil {
		return err
	}
	if page.Version = state.Position.Head; to != nil {
		page.Version = *to
	}
	entry, known := state.Table.Entry(page.Version)
	if !known || page.Version < 0 {
		_, err := state.Table.Resolve(to)
		return cmp.Or(err, replica.ErrBehind)
	}
	if page.From = toWire(entry.Parent); from != nil {
		page.From = *from
	}
	err = s.inSlot(c, func() error {
		change, err := s.change(c.context(), state.Table, fromWire(page.From), page.Version)
		if err != nil {
			return err
		}
		page.NodeChanges, page.EdgeChanges = change.delta.Nodes.Counts(), change.delta.Edges.Counts()
		if only != "edge" {
			fillPage(&page, change.nodeOrder(), change.delta.Nodes.At, c.limits)
		}
		if only != "node" {
			fillPage(&page, change.edgeOrder(), change.delta.Edges.At, c.limits)
		}
		return c.limits.checkResult(page.bytes)
	})
	if err != nil {
		return err
	}
	return reply(c, page)
}

func fillPage[E element](page *diffPage, order []int32, at func(int) graph.Change[E], limits *Limits) {
	for _, i := range order {
		if page.op != "" && at(int(i)).Op() != page.op {
			continue
		}
		if page.Total >= page.Offset && len(page.Changes) < page.limit && int64(page.bytes) <= limits.MaxResultBytes {
			document := journal.AppendDocument(nil, at(int(i)))
			page.Changes, page.bytes = append(page.Changes, document), page.bytes+len(document)
		}
		page.Total++
	}
}

func (s *Server) inSlot(c *call, work func() error) error {
	if err := s.queries.Take(c.context()); err != nil {
		return err
	}
	defer s.queries.Release()
	return work()
}

type elementHistory struct {
	Version graph.Version  `json:"version"`
	ID      string         `json:"id"`
	Since   graph.Version  `json:"since"`
	Events  []historyEvent `json:"events"`
}

type historyEvent struct {
	Version graph.Version   `json:"version"`
	Status  graph.Status    `json:"status"`
	Batch   string          `json:"batch,omitempty"`
	Time    time.Time       `json:"time,omitzero"`
	Change  json.RawMessage `json:"change"`
}

func (s *Server) history(c *call) error {
	id := c.required("id")
	state, err := s.state(c, nil)
	if err != nil {
		return err
	}
	var past timeline.History
	err = s.inSlot(c, func() (err error) {
		past, err = timeline.HistoryOf(c.context(), state.Table, s.journal, id)
		return err
	})
	if err != nil {
		return err
	}
	events := appendEvents(appendEvents([]historyEvent{}, past.Node), past.Edge)
	slices.SortStableFunc(events, func(a, b historyEvent) int { return cmp.Compare(a.Version, b.Version) })
	return reply(c, elementHistory{Version: state.Position.Head, ID: id, Since: past.Since, Events: events})
}

func appendEvents[E element](dst []historyEvent, events []timeline.Event[E]) []historyEvent {
	for _, e := range events {
		dst = append(dst, historyEvent{e.Version, e.Status, e.Batch, e.Time, journal.AppendDocument(nil, graph.Change[E]{Old: e.Before, New: e.After})})
	}
	return dst
}
