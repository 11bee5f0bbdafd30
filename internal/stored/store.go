// Package stored keeps versions in a graph database, in one layout, and shows
// each of them as the user's own graph.
//
// Every write reads what is stored for the elements in question and changes only
// what differs from what should be. So publishing, resuming, erasing, checking
// and repairing are one routine, and each is safe to repeat from any point.
//
// A slot is marked once it is whole, and unmarked before anything of it goes. A
// reader that finds the same mark before and after reading has read one version.
package stored

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/proxynodes"
	"github.com/graphver/graphver/internal/versioning"
)

// Slot is the place of one version in the database.
type Slot = versioning.Slot

var (
	// ErrNotHeld means that the database, or the replica that was asked, does not
	// hold the whole version: not yet, no longer, or because it was lost. It is a
	// passing fault.
	ErrNotHeld = fault.Passing(errors.New("the graph database does not hold the whole version"))
	// ErrMismatch means that what was read back is not what was written.
	ErrMismatch = errors.New("the graph database differs from what was written")
)

// Store is a layout over a database. It is safe for concurrent use.
type Store struct {
	client graphclient.Client
	scheme versioning.Scheme
	model  *proxynodes.Model
	layout string
}

// New returns the store for a layout (timeslice, labels) and a state model
// (split, proxy). It does no I/O, and closing the client is left to the caller.
func New(client graphclient.Client, layout, state string) (*Store, error) {
	scheme, err := versioning.Named(layout)
	if err != nil {
		return nil, err
	}
	model, err := proxynodes.Named(state)
	if err != nil {
		return nil, err
	}
	return &Store{client: client, scheme: scheme, model: model, layout: layout + "/" + state}, nil
}

// Writer changes the database under one fencing number, one call at a time.
type Writer struct {
	*Store
	fence int64
}

// Writer shuts out every writer with a lower fencing number.
func (s *Store) Writer(ctx context.Context, fence int64) (*Writer, error) {
	if err := s.client.Fence(ctx, fence); err != nil {
		return nil, fmt.Errorf("fence the graph database: %w", err)
	}
	return &Writer{s, fence}, nil
}

// session is one operation's reader, with the marks as it found them.
type session struct {
	*Store
	reader graphclient.Reader
	marks  map[string]string
	fence  int64
}

func (s *Store) open(ctx context.Context, slots ...Slot) (*session, error) {
	for _, slot := range slots {
		if err := s.scheme.Validate(slot); err != nil {
			return nil, err
		}
	}
	reader, err := s.client.Read(ctx)
	if err != nil {
		return nil, err
	}
	marks, err := reader.Marks(ctx)
	if err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	return &session{Store: s, reader: reader, marks: marks}, nil
}

// within runs work in a session on a database that has our layout, if any.
func (s *Store) within(ctx context.Context, action string, slots []Slot, work func(*session) error) error {
	session, err := s.open(ctx, slots...)
	if err == nil {
		if _, err = session.held(); err == nil {
			err = work(session)
		}
		err = errors.Join(err, session.reader.Close())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", action, err)
	}
	return nil
}

func (w *Writer) within(ctx context.Context, action string, slots []Slot, work func(*session) error) error {
	return w.Store.within(ctx, action, slots, func(s *session) error {
		s.fence = w.fence
		return work(s)
	})
}

func (s *session) write(ctx context.Context, m graphclient.Mutation) error {
	if m.Len() == 0 {
		return nil
	}
	return s.client.Write(ctx, s.fence, m)
}

func (s *session) vertices(ctx context.Context, ids []string) (map[string]graphclient.Vertex, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	found, err := s.reader.Vertices(ctx, ids)
	byID := make(map[string]graphclient.Vertex, len(found))
	for _, v := range found {
		byID[v.ID] = v
	}
	return byID, err
}

func (s *session) allVertices(ctx context.Context) (map[string]graphclient.Vertex, error) {
	byID := map[string]graphclient.Vertex{}
	return byID, s.reader.ScanVertices(ctx, func(v graphclient.Vertex) bool {
		byID[v.ID] = v
		return true
	})
}

func (s *session) edges(ctx context.Context, lookups []graphclient.EdgeLookup) ([]graphclient.Edge, error) {
	if len(lookups) == 0 {
		return nil, nil
	}
	return s.reader.Edges(ctx, lookups)
}

// tieLookups asks for a node's ties in every version.
func (s *Store) tieLookups(nodeID string) (lookups []graphclient.EdgeLookup) {
	for _, tie := range s.model.Ties(nodeID, "") {
		lookups = append(lookups, graphclient.EdgeLookup{Key: tie.ID, From: tie.From, To: tie.To})
	}
	return lookups
}
