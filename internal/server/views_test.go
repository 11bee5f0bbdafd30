package server_test

import (
	"testing"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
)

func TestAViewHidesTheRest(t *testing.T) {
	d := servertest.Social(t)
	c, other := servertest.Start(t, d), servertest.Start(t, d)
	for name, v := range map[string]struct{ definition, nodes, edges string }{
		"people": {`{"labels":["person"]}`, `"Alice","Bob"`, `"ab"`},
		"listed": {`{"ids":["Bob","Carl","Nobody"]}`, `"Bob","Carl"`, ``},
		"owning": {`{"gremlin":"g.E().hasLabel('owns')"}`, `"Alice","Carl"`, `"ac"`},
		"old":    {`{"labels":["person"],"gremlin":"g.V().has('age', gt(35))"}`, `"Bob"`, ``},
	} {
		c.Do("PUT", "/v1/views/"+name, v.definition).Is(v.definition)
		selector := `,"version":0,"view":"` + name + `"}`
		other.Query(`{"gremlin":"g.V().id().order()"` + selector).Is(`{"version":0,"results":[` + v.nodes + `]}`)
		other.Query(`{"gremlin":"g.V().bothE().dedup().id()"` + selector).Is(`{"version":0,"results":[` + v.edges + `]}`)
	}
	other.Query(`{"cypher":"MATCH (n) RETURN count(n) AS n","version":0,"view":"old"}`).Is(`{"version":0,"results":[{"n":1}]}`)
	other.Get("/v1/nodes/Carl?version=0&view=people").Refused(api.CodeNotFound, "Carl")
	other.Get("/v1/functions/k-core?k=1&version=0&view=people").Is(`{"version":0,"results":["Alice","Bob"]}`)
	other.Get("/v1/views").Has(`"people":{"labels":["person"]}`, `"listed"`)
}

func TestDefiningViews(t *testing.T) {
	c := servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Views = map[string]api.View{"fixed": {IDs: []string{"Bob"}}} })
	const people = `{"labels":["person"]}`
	c.Do("PUT", "/v1/views/people", people).Is(people)
	c.Do("PUT", "/v1/views/people", people).Is(people)
	c.Do("PUT", "/v1/views/people", `{"labels":["robot"]}`).Refused(api.CodeNameTaken, "delete it first")
	c.Do("PUT", "/v1/views/a%2Fb", people).Refused(api.CodeBadRequest, "a name is")
	c.Do("PUT", "/v1/views/empty", `{}`).Refused(api.CodeBadRequest, "needs")
	c.Do("PUT", "/v1/views/broken", `{"gremlin":"g.V("}`).Refused(api.CodeBadQuery, "traversal")
	c.Do("PUT", "/v1/views/number", `{"gremlin":"g.V().count()"}`).Refused(api.CodeBadQuery, "must return nodes")
	c.Do("DELETE", "/v1/views/fixed", "").Refused(api.CodeNameTaken, "--views")
	c.Get("/v1/views/people").Is(people)
	c.Do("DELETE", "/v1/views/people", "").Is(`{"ok":true}`)
	c.Get("/v1/views").Is(`{"views":{"fixed":{"ids":["Bob"]}}}`)
}

func TestAWatchHasOnlyWhatTouchesItsView(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d)
	c.Do("PUT", "/v1/views/people", `{"labels":["person"]}`).Has("person")
	feed := c.Follow("after=0&view=people")
	feed.Expect("version 0>1: added Dave, added ad, updated Bob", week2)
	d.Ingest("outside", `{"id":"Robby","label":"robot"}`)
	d.Ingest("leaves", `{"id":"Dave","op":"updated","label":"robot"}`)
	feed.Expect("version 3>4: removed Dave, removed ad")
	c.Do("DELETE", "/v1/views/people", "").Has("ok")
	d.Ingest("later", `{"id":"Eve","label":"person"}`)
	feed.Expect("error not_found")
}
