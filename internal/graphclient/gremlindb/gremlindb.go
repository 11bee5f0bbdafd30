// Package gremlindb is the graph database on Gremlin Server, JanusGraph or
// Amazon Neptune. docs/deployment.md describes its URLs and what it stores.
package gremlindb

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/neptune"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
)

// openPatience is short, so that a wrong address is reported promptly.
const openPatience = 2 * time.Second

type client struct {
	options  options
	dialect  dialect
	schema   schema
	primary  *pool
	replicas *pool
	bulk     *bulkLoader // nil unless the URL asks for it

	lanes     chan *lane
	sizer     sizer
	marking   sync.Mutex
	writing   atomic.Bool // Fence has succeeded
	unsettled atomic.Bool // a lane may be open
}

// Open connects to the database at a ws://, wss:// or neptune:// URL, and finds
// out what kind it is. The password is the URL's, or GRAPHVER_GRAPH_PASSWORD.
func Open(ctx context.Context, url string) (graphclient.Client, error) {
	o, err := parseURL(url)
	if err != nil {
		return nil, fmt.Errorf("read the graph database's URL: %w", err)
	}
	c := &client{options: o}
	if err := c.wire(ctx); err != nil {
		return nil, fmt.Errorf("open the graph database: %w", err)
	}
	if err := c.greet(ctx); err != nil {
		_ = c.Close()
		return nil, fmt.Errorf("open the graph database: %w", err)
	}
	c.sizer.most = cmp.Or(o.records, c.dialect.records)
	c.sizer.records = c.sizer.most
	c.lanes = make(chan *lane, cmp.Or(o.writers, c.dialect.writers))
	for _, id := range laneIDs()[:cap(c.lanes)] {
		c.lanes <- &lane{id: id}
	}
	return c, nil
}

// wire sets up the ways to the server, without using them.
func (c *client) wire(ctx context.Context) error {
	o := c.options
	httpClient, err := o.httpClient()
	if err != nil {
		return err
	}
	var settings aws.Config
	if o.signed || o.bulk != "" {
		if settings, err = neptune.Settings(ctx, cmp.Or(o.region, neptune.RegionOf(o.host))); err != nil {
			return err
		}
	}
	var signer *neptune.Signer
	if o.signed {
		signer = &neptune.Signer{Settings: settings}
	}
	dialer := func(host string) transport.Dialer {
		d := &transport.WebSocket{URL: o.address("ws", host, o.path), HTTP: httpClient, Source: o.source}
		if o.server != neptuneServer {
			d.User, d.Password = o.user, o.password
		}
		if signer != nil {
			d.Headers = func(ctx context.Context) (http.Header, error) {
				return signer.UpgradeHeaders(ctx, o.address("http", host, o.path))
			}
		}
		return d
	}
	c.primary = &pool{dialer: dialer(o.host)}
	if c.replicas = c.primary; o.readerHost != "" {
		c.replicas = &pool{dialer: dialer(o.readerHost)}
	}
	if o.bulk != "" {
		api := &neptune.Loader{URL: o.address("http", o.host, "/loader"), HTTP: httpClient, Signer: signer, Role: o.role, Region: settings.Region}
		c.bulk, err = newBulkLoader(ctx, o, api)
	}
	return err
}

// greet learns the dialect and the schema, and refuses a newer format. It asks a
// replica if there is one, so that reading goes on while the writer is down.
func (c *client) greet(ctx context.Context) (err error) {
	l := c.link(c.replicas)
	defer l.close()
	l.patience = min(l.patience, openPatience)
	if c.dialect, err = probe(ctx, l, c.options.server); err != nil {
		return err
	}
	return retry(ctx, l.patience, func() error {
		if _, err := c.readRecord(ctx, l.submit); err != nil || !c.dialect.schema {
			return err
		}
		return c.schema.load(ctx, l, nil)
	})
}

func (c *client) link(p *pool) *link { return &link{pool: p, patience: c.options.patience} }

func (c *client) request(script string) transport.Request {
	return transport.Request{Script: script, Language: c.dialect.language}
}

func (c *client) Close() error {
	c.primary.flush(true)
	c.replicas.flush(true)
	return nil
}
