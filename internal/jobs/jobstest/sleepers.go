package jobstest

import (
	"errors"
	"reflect"
	"sync"
	"testing"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/jobs"
)

// Sleepers stops each job before each of its writes. A second writer must then
// find the lease taken. Once the lease has run out and that writer has done its
// work, the first wakes, and must change neither the table nor the database.
func (s Suite) Sleepers(t *testing.T) {
	s.eachSite(t, func(at site, try trial) {
		if !at.writes || at.name == "table.Acquire" {
			return
		}
		try("the same job", func(d *Deployment, job Job) { d.oversleep(job, at, func() { d.Do(job) }) })
		try("another batch", func(d *Deployment, job Job) { d.oversleep(job, at, func() { d.Weeks(1) }) })
		try("a job on the table alone", func(d *Deployment, job Job) {
			d.oversleep(job, at, func() {
				_, err := d.Runner().Resume(d.t.Context())
				d.must(err, "resume")
				d.follow(expectation{})
			})
		})
	})
}

func (d *Deployment) oversleep(job Job, at site, meanwhile func()) {
	// The sleeper's other goroutines finish the calls they are in, and make no more.
	var calls sync.RWMutex
	asleep, wake, done := make(chan struct{}), make(chan struct{}), make(chan struct{})
	pick := at.picker()
	through := &interceptor{around: func(c call) error {
		if pick(c) {
			calls.Lock()
			close(asleep)
			<-wake
			calls.Unlock()
		}
		calls.RLock()
		defer calls.RUnlock()
		return c.do()
	}}
	want, sleeper := job.expect(d), d.runner(through)
	go func() {
		defer close(done)
		_, err := job.run(d.t.Context(), sleeper, false)
		d.t.Logf("the sleeper ends with: %v", err)
	}()
	finish := sync.OnceFunc(func() { close(wake); <-done })
	defer finish()
	select {
	case <-asleep:
	case <-done:
		d.t.Fatal("the job did not get to that call")
	}

	if _, err := d.Runner().Prune(d.t.Context(), jobs.PruneOptions{}); !errors.Is(err, datastore.ErrBusy) {
		d.t.Fatalf("a second writer got %v", err)
	}
	d.follow(want)
	d.must(through.dropLease(d.t.Context()), "let the lease run out")
	meanwhile()
	contents := d.Contents()
	finish()
	if table := d.Read(); table.Revision != d.seen.Revision {
		d.t.Fatalf("the sleeper changed the table from %s to %s", describe(d.seen), describe(table))
	}
	if !reflect.DeepEqual(contents, d.Contents()) {
		d.t.Fatal("the sleeper changed the database")
	}
	// The journal has no fence, so the sleeper may have added files to a failed version.
	d.Do(Prune(jobs.PruneOptions{}))
	d.Verify()
}
