package server_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
)

const friends = `"gremlin":"g.V('Alice').out().id().order()"`

func TestQuery(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t))
	for body, want := range map[string]string{
		`{` + friends + `}`:                `{"version":2,"results":["Dave"]}`,
		`{` + friends + `,"version":0}`:    `{"version":0,"results":["Bob","Carl"]}`,
		`{` + friends + `,"version":null}`: `{"version":2,"results":["Dave"]}`,
		`{` + friends + `,"minVersion":1}`: `{"version":2,"results":["Dave"]}`,
		`{"gremlin":"g.V('Bob')"}`:         `{"version":2,"results":[]}`,
		`{"gremlin":"g.V(who).values('age')","parameters":{"who":"Bob"},"version":1}`:     `{"version":1,"results":[41]}`,
		`{"cypher":"MATCH (n) WHERE n.age = $a RETURN n.age AS a","parameters":{"a":30}}`: `{"version":2,"results":[{"a":30}]}`,
	} {
		c.Query(body).Is(want)
	}
	c.Query(`{`+friends+`,"explain":true}`).Has(`"version":2`, "Alice")
}

func TestRefusalsNameTheirCause(t *testing.T) {
	d := servertest.Social(t)
	d.Ingest("week3", `{"id":"Eve"}`)
	c := servertest.Start(t, d)
	for _, r := range []struct {
		method, path, body string
		code               api.Code
		message            string
	}{
		{"POST", api.PathQuery, ``, api.CodeBadRequest, "empty"},
		{"POST", api.PathQuery, `[]`, api.CodeBadRequest, "JSON object"},
		{"POST", api.PathQuery, `{}`, api.CodeBadRequest, `"gremlin" or "cypher"`},
		{"POST", api.PathQuery, `{` + friends, api.CodeBadRequest, "JSON"},
		{"POST", api.PathQuery, `{` + friends + `}{}`, api.CodeBadRequest, "goes on"},
		{"POST", api.PathQuery, "{\"gremlin\":\"\xff\"}", api.CodeBadRequest, "UTF-8"},
		{"POST", api.PathQuery, `{` + friends + `,"verison":1}`, api.CodeBadRequest, "verison"},
		{"POST", api.PathQuery, `{` + friends + `,"version":"1"}`, api.CodeBadRequest, `"version" cannot be a JSON string`},
		{"POST", api.PathQuery + "?version=1", `{` + friends + `}`, api.CodeBadRequest, `"version"`},
		{"POST", api.PathQuery, `{` + friends + `,"version":0}`, api.CodeVersionRetired, "version 0"},
		{"POST", api.PathQuery, `{` + friends + `,"version":9}`, api.CodeNoSuchVersion, "9"},
		{"POST", api.PathQuery, `{` + friends + `,"version":-1}`, api.CodeNoSuchVersion, "-1"},
		{"POST", api.PathQuery, `{` + friends + `,"minVersion":9}`, api.CodeNoSuchVersion, "minimum of 9"},
		{"POST", api.PathQuery, `{` + friends + `,"view":"none"}`, api.CodeNotFound, "none"},
		{"POST", api.PathQuery, `{"gremlin":"g.V("}`, api.CodeBadQuery, "column"},
		{"POST", api.PathQuery, `{"gremlin":"g.V().drop()"}`, api.CodeBadQuery, "drop"},
		{"POST", api.PathQuery, `{"gremlin":"g.V(who)"}`, api.CodeBadQuery, "who"},
		{"POST", api.PathQuery, `{"cypher":"CREATE (n)"}`, api.CodeBadQuery, "CREATE"},
		{"GET", api.PathQuery, ``, api.CodeMethodNotAllowed, "POST"},
		{"GET", "/v1/nothing", ``, api.CodeNotFound, "openapi"},
		{"GET", "/console/nothing.js", ``, api.CodeNotFound, "no route"},
		{"GET", api.PathGremlin, ``, api.CodeBadRequest, "WebSocket"},
		{"GET", "/v1/nodes/Bob", ``, api.CodeNotFound, `version 3 has no node "Bob"`},
		{"GET", "/v1/nodes/Bob?version=one", ``, api.CodeBadRequest, `"one"`},
		{"GET", "/v1/nodes/Bob?version=1&version=2", ``, api.CodeBadRequest, "once"},
		{"GET", "/v1/diff?from=9", ``, api.CodeNoSuchVersion, "9"},
		{"GET", "/v1/diff?to=9", ``, api.CodeNoSuchVersion, "9"},
		{"GET", "/v1/diff?limit=-1", ``, api.CodeBadRequest, "limit"},
		{"GET", "/v1/diff?op=changed", ``, api.CodeBadRequest, "added or updated or removed"},
		{"GET", "/v1/history", ``, api.CodeBadRequest, `"id" is missing`},
		{"GET", "/v1/functions/k-hop?from=Alice", ``, api.CodeBadRequest, `"k" is missing`},
		{"GET", "/v1/functions/k-hop?from=Nobody&k=1", ``, api.CodeNotFound, "Nobody"},
		{"GET", "/v1/changes?after=9", ``, api.CodeNoSuchVersion, "9"},
		{"GET", "/v1/changes?after=1&snapshot=true", ``, api.CodeBadRequest, "snapshot"},
	} {
		c.Do(r.method, r.path, r.body).Refused(r.code, r.message)
	}
}

func TestElements(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d)
	c.Get("/v1/nodes/Bob?version=1").Is(`{"version":1,"node":{"type":"node","id":"Bob","label":"person","properties":{"age":41}}}`)
	c.Get("/v1/edges/ad").Is(`{"version":2,"edge":{"type":"edge","id":"ad","from":"Alice","to":"Dave","label":"knows","properties":{}}}`)
	c.Get("/v1/elements?node=Bob&node=Dave&edge=ab").Is(`{"version":2,"nodes":[{"type":"node","id":"Dave","label":"person","properties":{}}],"edges":[]}`)
	for _, id := range []string{"https://a.example//b?c#d", "50% & more", "Zoë"} {
		d.Ingest(id, `{"id":"`+id+`"}`)
		c.Await("/v1/nodes/"+url.PathEscape(id), `"id":"`+id+`"`)
	}
}

func TestDiffAndHistory(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t))
	c.Get("/v1/diff").Has(`"from":1,"version":2`, `"total":2`)
	c.Get("/v1/diff?from=-1&to=0").Has(`"total":5`)
	c.Get("/v1/diff?from=1&to=1").Has(`"total":0`, `"changes":[]`)
	c.Get("/v1/diff?from=2&to=0&op=added&type=node").Has(`"total":2`, `"id":"Bob"`, `"id":"Carl"`)
	var ids []string
	for _, offset := range []string{"0", "2", "4", "6"} {
		page := servertest.Decode[struct{ Changes []struct{ ID, Op string } }](c.Get("/v1/diff?from=0&to=1&limit=2&offset=" + offset))
		for _, change := range page.Changes {
			ids = append(ids, change.Op+" "+change.ID)
		}
	}
	if got := strings.Join(ids, ", "); got != "updated Bob, removed Carl, added Dave, removed ac, added ad" {
		t.Errorf("the pages have %s", got)
	}
	c.Get("/v1/history?id=Bob").Has(`"version":2,"id":"Bob"`, `"batch":"week0"`, `{"age":41},"op":"updated","before"`, `"op":"removed"`)
	c.Get("/v1/history?id=Nobody").Has(`"events":[]`)
}

func TestFunctions(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t))
	c.Get("/v1/functions/k-hop?from=Alice&k=1&label=owns&version=0").Is(`{"version":0,"results":[{"id":"Carl","hops":1}]}`)
	c.Get("/v1/functions/shortest-path?from=Bob&to=Dave&version=1").Is(`{"version":1,"results":[{"nodes":["Bob","Alice","Dave"],"edges":["ab","ad"]}]}`)
	c.Get("/v1/functions/shortest-path?from=Bob&to=Dave&version=1&direction=out").Is(`{"version":1,"results":[]}`)
	c.Get("/v1/functions/k-core?k=1").Is(`{"version":2,"results":["Alice","Dave"]}`)
	c.Get("/v1/functions/components").Has(`"version":2`, `["Alice","Dave"]`)
}

func TestNeighbourhoodMarksWhatChanged(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t))
	type drawn struct {
		Nodes, Edges []struct{ ID, Op string }
		Truncated    bool
	}
	found := servertest.Decode[drawn](c.Do("POST", "/v1/neighbourhood", `{"version":1,"since":0,"nodes":["Alice"],"expand":true}`))
	var marks []string
	for _, e := range append(found.Nodes, found.Edges...) {
		marks = append(marks, e.ID+":"+e.Op)
	}
	if got := strings.Join(marks, " "); got != "Alice: Carl:removed Dave:added Bob:updated ac:removed ad:added ab:" || found.Truncated {
		t.Errorf("it has %s", got)
	}
	c.Do("POST", "/v1/neighbourhood", `{"version":1,"nodes":["Alice"],"expand":true,"limit":2}`).Has(`"truncated":true`)
}

func TestStatusThroughAnOutage(t *testing.T) {
	d := memdeploy.New(t, 3)
	c := servertest.Start(t, d, func(o *server.Options) { o.Publisher = nil })
	c.Get(api.PathHealth).Is(`{"ok":true}`)
	c.Get(api.PathReady).Refused(api.CodeUnavailable, "nothing has been published")
	c.Query(`{`+friends+`}`).Refused(api.CodeNoSuchVersion, "")
	d.Ingest("first", `{"id":"a"}`)
	c.Await(api.PathReady, `"ok"`)

	d.JournalDown.Store(true)
	d.Ingest("second", `{"id":"b"}`)
	c.Await(api.PathStatus, `"stale":true`)
	c.Get(api.PathStatus).Has(`{"version":0,`, `"latest":1,"lag":1`, "cut off", `"ready":true`)
	c.Get(api.PathMetrics).Has("\ngraphver_stale 1", "\ngraphver_lag_versions 1", "\ngraphver_version 0", `graphver_requests_total{code="ok",route="/healthz"} 1`)
	c.Query(`{"gremlin":"g.V().id()","minVersion":1}`).Refused(api.CodeUnavailable, "behind")
	answer := c.Query(`{"gremlin":"g.V().id()"}`)
	if answer.Is(`{"version":0,"results":["a"]}`); answer.Header.Get(api.HeaderStale) != "true" {
		t.Errorf("the answer does not say that it is stale: %v", answer.Header)
	}

	d.JournalDown.Store(false)
	c.Await(api.PathStatus, `"latest":1,"lag":0,"lagSeconds":0,"stale":false`)
	c.Get(api.PathVersions).Has(`{"version":1,`, `"batch":"second"`)
}
