package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/plans"
)

// remote is the source that asks "graphver serve".
type remote struct {
	replicas *replicas
	refresh  time.Duration
	table    atomic.Pointer[remoteTable]
}

type remoteTable struct {
	api.Versions
	asked time.Time
}

func openRemote(ctx context.Context, o Options) (*remote, error) {
	replicas, err := newReplicas(o)
	if err != nil {
		return nil, err
	}
	r := &remote{replicas: replicas, refresh: o.Refresh}
	_, err = r.readTable(ctx)
	return r, err
}

// readTable drops its copy early once any answer has shown another head.
func (r *remote) readTable(ctx context.Context) (api.Versions, error) {
	known, seen := r.table.Load(), r.replicas.position()
	if known != nil && time.Since(known.asked) < r.refresh && (seen == nil || seen.Head == known.Version) {
		return known.Versions, nil
	}
	asked := time.Now()
	table, err := ask[api.Versions](ctx, r.replicas, request{path: api.PathVersions})
	if err == nil {
		r.table.Store(&remoteTable{table, asked})
	}
	return table, err
}

// versions leaves out those that the replica has listed and is still loading.
func (r *remote) versions(ctx context.Context) (served []api.VersionInfo, _ error) {
	table, err := r.readTable(ctx)
	for _, info := range table.Versions {
		if info.Version <= table.Version {
			served = append(served, info)
		}
	}
	return served, err
}

func (r *remote) resolve(ctx context.Context, v *graph.Version) (api.VersionInfo, error) {
	table, err := r.readTable(ctx)
	if info, found := readable(table, v); found || err != nil {
		return info, err
	}
	// A read makes the replica catch up, or say why the version cannot be read.
	probe := request{path: api.PathElements}
	if v != nil {
		probe.values = at(*v)
	}
	for {
		answer, err := ask[api.Elements](ctx, r.replicas, probe)
		if err != nil {
			return api.VersionInfo{}, err
		}
		r.table.Store(nil)
		table, err = r.readTable(ctx)
		if info, found := readable(table, &answer.Version); found || err != nil {
			return info, err
		}
		select { // it was retired in between, or a replica that has not seen it answered
		case <-ctx.Done():
			return api.VersionInfo{}, ctx.Err()
		case <-time.After(r.refresh / 10):
		}
	}
}

func readable(table api.Versions, v *graph.Version) (api.VersionInfo, bool) {
	if v == nil {
		v = &table.Version
	}
	for _, info := range table.Versions {
		if info.Version == *v && (info.Status == graph.Active || info.Status == graph.Ready) {
			return info, true
		}
	}
	return api.VersionInfo{}, false
}

func (r *remote) changed() <-chan struct{} { return nil }

func (r *remote) stale(ctx context.Context) error {
	status, err := ask[api.Status](ctx, r.replicas, request{path: api.PathStatus})
	if err == nil && status.Stale {
		return errors.New(status.Problem)
	}
	return err
}

func (r *remote) close() error {
	r.replicas.http.CloseIdleConnections()
	return nil
}

func at(v graph.Version) url.Values { return url.Values{"version": {strconv.FormatInt(int64(v), 10)}} }

func (r *remote) query(ctx context.Context, v graph.Version, text plans.Source, params Params) ([]json.RawMessage, error) {
	q := api.Query{Selector: api.Selector{Version: &v}, Gremlin: text.Text, Parameters: map[string]json.RawMessage{}}
	if text.Cypher {
		q.Gremlin, q.Cypher = "", text.Text
	}
	for name, value := range params {
		q.Parameters[name] = value.AppendJSON(nil)
	}
	body, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	answer, err := ask[api.Results](ctx, r.replicas, request{path: api.PathQuery, body: body})
	return answer.Results, err
}

func (r *remote) elements(ctx context.Context, v graph.Version, kind, id string) (api.Elements, error) {
	values := at(v)
	values.Set(kind, id)
	return ask[api.Elements](ctx, r.replicas, request{path: api.PathElements, values: values})
}

func (r *remote) node(ctx context.Context, v graph.Version, id string) (graph.Node, error) {
	answer, err := r.elements(ctx, v, "node", id)
	return only(answer.Nodes), err
}

func (r *remote) edge(ctx context.Context, v graph.Version, id string) (graph.Edge, error) {
	answer, err := r.elements(ctx, v, "edge", id)
	return only(answer.Edges), err
}

func only[T any](items []T) (none T) {
	if len(items) == 0 {
		return none
	}
	return items[0]
}

func (r *remote) neighbours(ctx context.Context, v graph.Version, id string, follow Follow) ([]Neighbour, bool, error) {
	params, labels := Params{"start": graph.Text(id)}, make([]string, len(follow.Labels))
	for i, label := range follow.Labels {
		labels[i] = "label" + strconv.Itoa(i)
		params[labels[i]] = graph.Text(label)
	}
	text := fmt.Sprintf("g.V(start).map(%sE(%s).as('edge').otherV().as('node').select('edge', 'node').fold())",
		directions[follow.Direction].name, strings.Join(labels, ", "))
	lists, err := Decode[[]Neighbour](r.query(ctx, v, plans.Source{Text: text}, params))
	return only(lists), len(lists) > 0, err
}

func remoteFunction[T any](ctx context.Context, r *remote, v graph.Version, name string, follow Follow, arguments url.Values) ([]T, error) {
	values := at(v)
	values.Set("direction", directions[follow.Direction].name)
	values["label"] = follow.Labels
	for key, value := range arguments {
		values[key] = value
	}
	answer, err := ask[struct{ Results []T }](ctx, r.replicas, request{path: "/v1/functions/" + name, values: values})
	return answer.Results, err
}

func (r *remote) kHop(ctx context.Context, v graph.Version, from string, k int, follow Follow) ([]algo.Reached, error) {
	return remoteFunction[algo.Reached](ctx, r, v, "k-hop", follow, url.Values{"from": {from}, "k": {strconv.Itoa(k)}})
}

func (r *remote) kCore(ctx context.Context, v graph.Version, k int, follow Follow) ([]string, error) {
	return remoteFunction[string](ctx, r, v, "k-core", follow, url.Values{"k": {strconv.Itoa(k)}})
}

func (r *remote) shortestPath(ctx context.Context, v graph.Version, from, to string, follow Follow) ([]algo.Path, error) {
	return remoteFunction[algo.Path](ctx, r, v, "shortest-path", follow, url.Values{"from": {from}, "to": {to}})
}

func (r *remote) components(ctx context.Context, v graph.Version, follow Follow) ([]algo.Component, error) {
	return remoteFunction[algo.Component](ctx, r, v, "components", follow, nil)
}
