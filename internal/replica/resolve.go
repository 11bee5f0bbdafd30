package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/engine"
)

// ErrBehind means that the replica could not catch up far enough to answer.
// Another replica may, or this one later.
var ErrBehind = errors.New("this replica is behind")

// Want is what a reader asks for. The zero Want is the head that is held now.
type Want struct {
	Version *graph.Version
	// Min refuses a version below it.
	Min *graph.Version
	// Floor is the latest position that the reader has seen at any replica.
	Floor *api.Position
	// Patience bounds the wait for catching up. Zero leaves that to the context.
	Patience time.Duration
}

// Resolve returns the wanted version. It does no I/O unless the replica seems
// to be behind, and then catches up first. Its errors wrap ErrBehind or
// datastore.ErrNotReadable.
func (r *Replica) Resolve(ctx context.Context, want Want) (Version, error) {
	state, err := r.Reach(ctx, want)
	if err != nil {
		return Version{}, err
	}
	return state.pick(want)
}

// Reach returns a state that is recent enough to judge the want by.
func (r *Replica) Reach(ctx context.Context, want Want) (*State, error) {
	if state := r.State(); state.settles(want) {
		return state, nil
	}
	if want.Patience > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, want.Patience, fmt.Errorf("still catching up after %s", want.Patience))
		defer cancel()
	}
	err := r.Sync(ctx)
	if state := r.State(); err == nil || state.settles(want) {
		return state, nil
	}
	return nil, fmt.Errorf("%w: %w", ErrBehind, err)
}

// Read runs read on the wanted version and checks the graph's error. If the
// image proves damaged, it is rebuilt and read runs once more.
func (r *Replica) Read(ctx context.Context, want Want, read func(Version) error) error {
	attempt := func() error {
		version, err := r.Resolve(ctx, want)
		if err != nil {
			return err
		}
		err = read(version)
		if damage := version.Graph.Err(); damage != nil {
			return damage
		}
		return err
	}
	err := attempt()
	if errors.Is(err, engine.ErrDamaged) && r.Sync(ctx) == nil {
		return attempt()
	}
	return err
}

// settles reports whether reading the table again could not be to the reader's gain.
func (s *State) settles(want Want) bool {
	if !s.loaded || want.Floor != nil && !s.Position.Covers(*want.Floor) {
		return false
	}
	_, err := s.pick(want)
	return err == nil || errors.Is(err, datastore.ErrRetired) && want.Version != nil
}

func (s *State) pick(want Want) (Version, error) {
	number := s.Position.Head
	if want.Version != nil {
		number = *want.Version
	}
	version, held := s.held[number]
	if !held {
		e, err := s.Table.Resolve(want.Version)
		if err == nil {
			err = fmt.Errorf("%w: version %d is still loading", ErrBehind, e.Version)
		}
		return Version{}, err
	}
	if want.Min != nil && number < *want.Min {
		return Version{}, s.belowMinimum(number, *want.Min)
	}
	return version, nil
}

func (s *State) belowMinimum(number, minimum graph.Version) error {
	_, cause := s.Table.Resolve(&minimum)
	switch {
	case number == s.Position.Head && s.Latest() >= minimum:
		cause = ErrBehind
	case cause == nil:
		cause = datastore.ErrNotReadable
	}
	return fmt.Errorf("version %d is below the minimum of %d: %w", number, minimum, cause)
}
