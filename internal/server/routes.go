package server

import (
	_ "embed"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/console"
	"github.com/graphver/graphver/internal/guard"
)

//go:embed openapi.yaml
var openAPI []byte

// route is one operation. If handle returns an error, it has sent nothing.
type route struct {
	method, path string
	access       guard.Access
	// parameters are all that the query string may have, so that a misspelt
	// "version" is not answered from the head.
	parameters []string
	handle     func(*call) error
}

func (s *Server) routes() []route {
	selecting := func(more ...string) []string { return append(more, "version", "minVersion", "view") }
	walking := func(more ...string) []string { return selecting(append(more, "direction", "label")...) }
	return []route{
		{"GET", "/{$}", guard.Public, nil, s.consolePage},
		{"GET", "/console/{file}", guard.Public, nil, consoleAsset},
		{"GET", "/openapi.yaml", guard.Public, nil, serveOpenAPI},
		{"GET", api.PathHealth, guard.Public, nil, health},
		{"GET", api.PathReady, guard.Public, nil, s.ready},
		{"GET", api.PathMetrics, guard.Read, nil, s.metrics.serve},
		{"GET", api.PathStatus, guard.Read, nil, s.serveStatus},
		{"GET", api.PathVersions, guard.Read, nil, s.versions},
		{"POST", api.PathQuery, guard.Read, nil, s.query},
		{"GET", "/v1/nodes/{id...}", guard.Read, selecting(), s.node},
		{"GET", "/v1/edges/{id...}", guard.Read, selecting(), s.edge},
		{"GET", api.PathElements, guard.Read, selecting("node", "edge"), s.elements},
		{"POST", "/v1/neighbourhood", guard.Read, nil, s.neighbourhood},
		{"GET", "/v1/diff", guard.Read, []string{"from", "to", "type", "op", "offset", "limit"}, s.diff},
		{"GET", "/v1/history", guard.Read, []string{"id"}, s.history},
		{"GET", "/v1/functions/k-hop", guard.Read, walking("from", "k"), s.kHop},
		{"GET", "/v1/functions/shortest-path", guard.Read, walking("from", "to"), s.shortestPath},
		{"GET", "/v1/functions/k-core", guard.Read, walking("k"), s.kCore},
		{"GET", "/v1/functions/components", guard.Read, walking(), s.components},
		{"GET", api.PathChanges, guard.Read, []string{"after", "snapshot", "view", "follow"}, s.feed},
		{"GET", "/v1/views", guard.Read, nil, s.listViews},
		{"GET", "/v1/views/{name}", guard.Read, nil, s.getView},
		{"PUT", "/v1/views/{name}", guard.Write, nil, s.putView},
		{"DELETE", "/v1/views/{name}", guard.Write, nil, s.deleteView},
		{"POST", api.PathBatches, guard.Write, nil, s.write},
		{"GET", api.PathGremlin, guard.Public, nil, s.gremlinSocket},
		{"POST", api.PathGremlinMessage, guard.Read, nil, s.gremlinMessage},
	}
}

// router matches methods itself, so that 404 and 405 are JSON like every refusal.
func (s *Server) router() http.Handler {
	byPath := map[string][]route{}
	for _, r := range s.routes() {
		byPath[r.path] = append(byPath[r.path], r)
	}
	mux := http.NewServeMux()
	for path, routes := range byPath {
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			began := time.Now()
			code := s.answer(w, r, routes)
			s.metrics.observe(path, code, time.Since(began))
		})
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { errNoRoute(r).Write(w) })
	return mux
}

func errNoRoute(r *http.Request) *api.Error {
	return api.Errorf(api.CodeNotFound, "there is no route %q; /openapi.yaml lists them", r.URL.Path)
}

// answer returns the code of its refusal, if it refused.
func (s *Server) answer(w http.ResponseWriter, r *http.Request, routes []route) api.Code {
	err := s.dispatch(w, r, routes)
	if err == nil {
		return ""
	}
	refusal := refusalFor(r.Context(), err)
	refusal.Write(w)
	return refusal.Code
}

func (s *Server) dispatch(w http.ResponseWriter, r *http.Request, routes []route) error {
	i := slices.IndexFunc(routes, func(o route) bool { return o.method == r.Method || o.method == "GET" && r.Method == "HEAD" })
	if i < 0 {
		var allowed []string
		for _, o := range routes {
			allowed = append(allowed, o.method)
		}
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		return api.Errorf(api.CodeMethodNotAllowed, "this route takes %s", strings.Join(allowed, " or "))
	}
	route, c := routes[i], &call{w: w, r: r, limits: &s.limits}
	if route.access == guard.Write && s.writes == nil {
		return api.Errorf(api.CodeForbidden, "this replica takes no writes: it was started without --allow-writes")
	}
	if refusal := s.policy.Authorize(r, route.access); refusal != nil {
		return refusal
	}
	if r.URL.RawQuery != "" && route.access != guard.Public {
		var err error
		if c.values, err = parseQuery(r.URL.RawQuery, route.parameters); err != nil {
			return err
		}
	}
	return route.handle(c)
}

var repeatable = []string{"node", "edge", "label"}

func parseQuery(raw string, known []string) (url.Values, error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return nil, api.Errorf(api.CodeBadRequest, "read the query string: %v", err)
	}
	for name, given := range values {
		if !slices.Contains(known, name) {
			return nil, api.Errorf(api.CodeBadRequest, "this route has no parameter %q in its query string; it has %q", name, known)
		}
		if len(given) > 1 && !slices.Contains(repeatable, name) {
			return nil, api.Errorf(api.CodeBadRequest, "the parameter %q may be given only once", name)
		}
	}
	return values, nil
}

// consolePage is sent even without the token, as the body of the 401, to ask for it.
func (s *Server) consolePage(c *call) error {
	status := http.StatusOK
	if s.policy.Authorize(c.r, guard.Read) != nil {
		c.w.Header().Set("WWW-Authenticate", `Bearer realm="graphver"`)
		status = http.StatusUnauthorized
	}
	console.WritePage(c.w, status)
	return nil
}

func consoleAsset(c *call) error {
	if !console.WriteAsset(c.w, c.r.PathValue("file")) {
		return errNoRoute(c.r)
	}
	return nil
}

func serveOpenAPI(c *call) error { return c.send("application/yaml", openAPI) }
