// Package client is what a service imports to read a graphver deployment.
//
// [Open] a [Client], take a [Handle] on the head or on one version, and ask it.
// Every answer of a handle is wholly that version, whatever is published or rolled
// back meanwhile, and it is the same answer from each of the three sources:
//
//   - a replica inside this process, which is the default and answers in microseconds;
//   - the graph database, with [Options.FromGraph];
//   - replicas that run "graphver serve", with [Options.Replicas].
//
// A handle fails with [ErrRetired] once its version has left retention or been
// rolled back. So take one per request, or use [Client.Read], which starts again on
// the new head.
//
// A client writes nothing but the engine's image, a cache in the store folder, and
// works without that where the folder is read-only. It logs to the zerolog logger
// of the context given to Open, if there is one.
package client

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"net/http"
	"time"

	"github.com/graphver/graphver/graph"
)

const (
	defaultRefresh = time.Second
	// maxReads bounds Read, should versions be retired faster than it can read one.
	maxReads = 5
)

// Options say where a deployment is. Give Store, Datastore or Replicas.
type Options struct {
	// Store is the store folder, as in --store.
	Store string
	// Datastore and Journal are the URLs of --datastore and --journal. The version
	// table names the journal, so Journal is needed only for its options.
	Datastore, Journal string

	// FromGraph reads from the graph database, and keeps no graph in memory.
	FromGraph bool
	// Graph is the URL of --graph. It is needed only to give this reader its own
	// user, password or options, since the version table names the database.
	Graph string

	// Replicas are the base URLs of "graphver serve" or "graphver balance". They take
	// turns, and a read that one cannot answer goes to the next.
	Replicas []string
	// Token is the replicas' read token.
	Token string
	// HTTPClient calls the replicas. Set it to trust a private certificate.
	HTTPClient *http.Client

	// Refresh is how long the version table is cached: one second if zero.
	Refresh time.Duration
	// Timeout bounds each query and graph function: 30 seconds if zero. Replicas
	// have a limit of their own too.
	Timeout time.Duration
	// MaxMemory is roughly how many bytes a query may hold in this process: 512 MiB if zero.
	MaxMemory int64
}

// Client reads one deployment. It is safe for concurrent use.
type Client struct {
	source  source
	refresh time.Duration
	closed  context.Context
	close   context.CancelFunc
}

// Open returns once the deployment can be read. For a replica in this process, that
// is when the retained versions are loaded. The context bounds Open alone.
func Open(ctx context.Context, o Options) (_ *Client, err error) {
	if o.Refresh < 0 || o.Timeout < 0 || o.MaxMemory < 0 {
		return nil, errors.New("client: Refresh, Timeout and MaxMemory cannot be negative")
	}
	o.Refresh = cmp.Or(o.Refresh, defaultRefresh)
	c := &Client{refresh: o.Refresh}
	switch direct := o.Store != "" || o.Datastore != "" || o.Journal != "" || o.Graph != "" || o.FromGraph; {
	case len(o.Replicas) > 0 && direct:
		return nil, errors.New("client: with Replicas, leave out Store, Datastore, Journal, Graph and FromGraph")
	case len(o.Replicas) > 0:
		c.source, err = openRemote(ctx, o)
	case o.Store == "" && o.Datastore == "":
		return nil, errors.New("client: give Store, Datastore or Replicas")
	default:
		c.source, err = openLocal(ctx, o)
	}
	if err != nil {
		return nil, err
	}
	c.closed, c.close = context.WithCancel(context.Background())
	return c, nil
}

// Close ends the watches and closes the connections. Later calls to the client and
// to its handles fail with [ErrClosed].
func (c *Client) Close() error {
	if c.closed.Err() != nil {
		return nil
	}
	c.close()
	return c.source.close()
}

// VersionInfo describes one version.
type VersionInfo struct {
	Version graph.Version
	// Status is graph.Active, or graph.Ready for a version held for approval.
	Status graph.Status
	// Label is the version's letter under the labels layout.
	Label string
	// Batch names the batch that made the version.
	Batch        string
	Nodes, Edges int64
	// Checksum is equal for equal graphs.
	Checksum string
	// Written is when the version had been written in full.
	Written time.Time
}

// Versions lists the ACTIVE versions, oldest first. The last is the head.
func (c *Client) Versions(ctx context.Context) ([]VersionInfo, error) {
	return call(c, func() (active []VersionInfo, err error) {
		all, err := c.source.versions(ctx)
		for _, info := range all {
			if info.Status == graph.Active {
				active = append(active, publicInfo(info))
			}
		}
		return active, err
	})
}

// Head returns a handle on the head, as it was at most [Options.Refresh] ago. Before
// the first version is published it fails with [ErrNoSuchVersion].
func (c *Client) Head(ctx context.Context) (*Handle, error) { return c.handle(ctx, nil) }

// At returns a handle on a version, which may be one that is held for approval. It
// fails with [ErrRetired] or [ErrNoSuchVersion] if that version cannot be read.
func (c *Client) At(ctx context.Context, v graph.Version) (*Handle, error) { return c.handle(ctx, &v) }

func (c *Client) handle(ctx context.Context, v *graph.Version) (*Handle, error) {
	return call(c, func() (*Handle, error) {
		info, err := c.source.resolve(ctx, v)
		return &Handle{client: c, info: publicInfo(info)}, err
	})
}

// Read calls read with a handle on the head. If read returns [ErrRetired], it is
// called again with the new head, so it should have no effect until it has read all.
func (c *Client) Read(ctx context.Context, read func(*Handle) error) error {
	for try := 1; ; try++ {
		head, err := c.Head(ctx)
		if err != nil {
			return err
		}
		if err := read(head); try == maxReads || !errors.Is(err, ErrRetired) {
			return err
		}
	}
}

// Watch yields the head, and then each new one, until the context ends or the client
// is closed. After a rollback the new head has a lower number. A head that was
// replaced before the loop came round to it is left out. Watch waits out a store with
// no version yet and one that cannot be reached, which [Client.Stale] tells of.
func (c *Client) Watch(ctx context.Context) iter.Seq[*Handle] {
	return func(yield func(*Handle) bool) {
		ticker := time.NewTicker(c.refresh)
		defer ticker.Stop()
		for last := graph.Version(-1); ; {
			changed := c.source.changed()
			if head, err := c.Head(ctx); err == nil && head.Version() != last {
				if last = head.Version(); !yield(head) {
					return
				}
			}
			select {
			case <-changed:
			case <-ticker.C:
			case <-ctx.Done():
				return
			case <-c.closed.Done():
				return
			}
		}
	}
}

// Stale returns why the head may be out of date, or nil. A replica goes on answering
// when it cannot reach the version table or the journal, so a health check asks this.
func (c *Client) Stale(ctx context.Context) error {
	_, err := call(c, func() (struct{}, error) { return struct{}{}, c.source.stale(ctx) })
	return err
}

// call gives every failure its public class, and no result beside it.
func call[T any](c *Client, do func() (T, error)) (none T, _ error) {
	if c.closed.Err() != nil {
		return none, ErrClosed
	}
	result, err := do()
	if err != nil {
		return none, classify(err)
	}
	return result, nil
}
