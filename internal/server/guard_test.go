package server_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
)

func withTokens(o *server.Options) {
	o.Policy = guard.Policy{ReadToken: "reader", WriteToken: "writer"}
}

const slowQuery = `{"cypher":"UNWIND range(1, 3000) AS a UNWIND range(1, 3000) AS b UNWIND range(1, 3000) AS c RETURN sum(a + b + c)"}`

func TestEveryRouteWantsItsToken(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), withTokens)
	open := map[string]bool{"/console/{file}": true, "/openapi.yaml": true, api.PathHealth: true, api.PathReady: true, api.PathGremlin: true}
	for path, operations := range readOpenAPI(t).Paths {
		for method := range operations {
			writes := path == api.PathBatches || method == "put" || method == "delete"
			for token, refused := range map[string]bool{"": !open[path], "wrong": !open[path] || path == api.PathGremlin, "reader": writes, "writer": false} {
				// The parameter ends the feed at once.
				status := c.Bearing(token).Do(strings.ToUpper(method), path+"?follow=false", "").Status
				if (status == http.StatusUnauthorized || status == http.StatusForbidden) != refused {
					t.Errorf("%s %s with the token %q has the status %d", method, path, token, status)
				}
			}
		}
	}
}

func TestWritesAreOffByDefault(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Publisher = nil })
	c.Write(`{"rows":[{"id":"x"}]}`).Refused(api.CodeForbidden, "--allow-writes")
	c.Do("PUT", "/v1/views/people", `{"labels":["person"]}`).Refused(api.CodeForbidden, "--allow-writes")
}

func TestWebPagesAreKeptOut(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) {
		o.Policy = guard.Policy{Hosts: []string{"graph.example"}, Origins: []string{"https://app.example"}}
	})
	for _, path := range []string{api.PathVersions, api.PathGremlin, api.PathChanges, "/"} {
		c.With("Origin", "https://other.example").Get(path).Refused(api.CodeForbidden, "--allow-origin")
		c.With("Origin", "null").Get(path).Refused(api.CodeForbidden, "--allow-origin")
		c.With("Host", "other.example").With("Origin", "http://other.example").Get(path).Refused(api.CodeForbidden, "--allow-host")
		c.With("Sec-Fetch-Site", "cross-site").Get(path).Refused(api.CodeForbidden, "other sites")
	}
	for _, allowed := range []servertest.Client{c.With("Origin", c.URL), c.With("Host", "localhost:1"), c.With("Host", "Graph.Example:443")} {
		allowed.Get(api.PathVersions).Has(`"version":2`)
	}
	preflight := c.With("Origin", "https://app.example").Do("OPTIONS", api.PathQuery, "")
	if preflight.Status != http.StatusNoContent || preflight.Header.Get("Access-Control-Allow-Origin") != "https://app.example" {
		t.Errorf("an allowed page gets %d %v", preflight.Status, preflight.Header)
	}
}

func TestSizeLimits(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) {
		o.Limits.MaxBodyBytes, o.Limits.MaxResultBytes, o.Limits.Query.Memory = 200, 100, 10_000
	})
	c.Query(`{`+friends+strings.Repeat(" ", 200)+`}`).Refused(api.CodeBodyTooLarge, "--max-body")
	c.Query(`{"gremlin":"g.V()"}`).Refused(api.CodeResultTooLarge, "--max-result")
	c.Query(`{"cypher":"UNWIND range(1, 100000) AS n RETURN size(collect(n))"}`).Refused(api.CodeQueryLimit, "")
	c.Get("/v1/diff").Refused(api.CodeResultTooLarge, "--max-result")
	c.Query(`{` + friends + `}`).Has("Dave")
}

func TestQueryTimeout(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Limits.Query.Timeout = 20 * time.Millisecond })
	c.Query(slowQuery).Refused(api.CodeTimeout, "20ms")
}

// post begins a request on a connection of its own.
func post(t *testing.T, c servertest.Client, length int, body string) net.Conn {
	conn, err := net.Dial("tcp", strings.TrimPrefix(c.URL, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", api.PathQuery, length, body)
	return conn
}

func TestAQueryHoldsItsSlotUntilItsClientLeaves(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) {
		o.Limits.MaxQueries, o.Limits.QueueWait, o.Limits.Query.Timeout = 1, time.Millisecond, time.Hour
	})
	conn := post(t, c, len(slowQuery), slowQuery)
	c.Await(api.PathStatus, `"queries":1`)
	c.Query(`{`+friends+`}`).Refused(api.CodeOverloaded, "--max-queries")
	c.Dial().Expect("g.V()", "429")
	conn.Close()
	c.Await(api.PathStatus, `"queries":0`)
	c.Query(`{` + friends + `}`).Has("Dave")
}

func TestASlowSenderIsRefused(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Limits.Timeout = 200 * time.Millisecond })
	response, err := http.ReadResponse(bufio.NewReader(post(t, c, 100, "{")), nil)
	if err != nil || response.StatusCode != http.StatusRequestTimeout {
		t.Fatalf("the answer is %v, %v", response, err)
	}
}

func TestAReaderThatStopsIsCutOff(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d, func(o *server.Options) { o.Limits.Timeout = 200 * time.Millisecond })
	c.Follow("")
	c.Get(api.PathMetrics).Has("\ngraphver_streams 1")
	var rows strings.Builder
	for i := range 64 { // more than the kernel's buffers take
		fmt.Fprintf(&rows, `{"id":"n%d","text":"%s"}`+"\n", i, strings.Repeat("x", 256<<10))
	}
	d.Ingest("large", rows.String())
	c.Await(api.PathMetrics, "\ngraphver_streams 0")
}

func TestStreamsAreLimited(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Limits.MaxStreams = 2 })
	feed := c.Follow("")
	c.Dial()
	c.Get(api.PathChanges).Refused(api.CodeOverloaded, "--max-streams")
	c.With("Upgrade", "websocket").Get(api.PathGremlin).Refused(api.CodeOverloaded, "--max-streams")
	feed.Close()
	c.Await(api.PathChanges+"?follow=false", "id: 2")
}
