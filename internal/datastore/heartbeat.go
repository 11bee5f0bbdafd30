package datastore

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"
)

// DefaultLeaseTime is how long a lease in a shared database outlives its holder.
const DefaultLeaseTime = 30 * time.Second

// LeaseTime reads the URL option "lease".
func LeaseTime(options url.Values) (time.Duration, error) {
	if !options.Has("lease") {
		return DefaultLeaseTime, nil
	}
	d, err := time.ParseDuration(options.Get("lease"))
	if err != nil || d < time.Second {
		return 0, fmt.Errorf("lease=%s is not a duration of at least 1s", options.Get("lease"))
	}
	return d, nil
}

// Heartbeat keeps a lease alive. Safety never rests on it or on clocks: a commit
// checks the fence. It only decides when another writer may take over.
type Heartbeat struct {
	lost, stopped chan struct{}
	stop          context.CancelFunc
}

// StartHeartbeat calls renew several times per lease time, until renew returns
// ErrLeaseLost. Other errors are left for the next beat.
func StartHeartbeat(leaseTime time.Duration, renew func(context.Context) error) *Heartbeat {
	ctx, stop := context.WithCancel(context.Background())
	h := &Heartbeat{lost: make(chan struct{}), stopped: make(chan struct{}), stop: stop}
	go func() {
		defer close(h.stopped)
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(leaseTime / 4):
			}
			beat, cancel := context.WithTimeout(ctx, leaseTime/2)
			err := renew(beat)
			if cancel(); errors.Is(err, ErrLeaseLost) {
				close(h.lost)
				return
			}
		}
	}()
	return h
}

// Lost implements Lease.
func (h *Heartbeat) Lost() <-chan struct{} { return h.lost }

// Stop returns once no beat is under way. It may be called more than once.
func (h *Heartbeat) Stop() {
	h.stop()
	<-h.stopped
}
