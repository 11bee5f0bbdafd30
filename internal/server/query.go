package server

import (
	"encoding/json"
	"strconv"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
)

func (s *Server) query(c *call) error {
	request, err := decode[api.Query](c)
	if err != nil {
		return err
	}
	if (request.Gremlin == "") == (request.Cypher == "") {
		return api.Errorf(api.CodeBadRequest, `give the query as either "gremlin" or "cypher"`)
	}
	options := query.Options{Limits: s.limits.Query}
	if options.Params, err = parameters(request.Parameters); err != nil {
		return err
	}
	body, err := read(s, c, request.Selector, func(t target) ([]byte, error) {
		plan, err := s.plans.get(source{request.Gremlin, request.Cypher})
		if err != nil {
			return nil, err
		}
		results := beginResults(t.version, c.limits)
		if request.Explain {
			var text string
			if text, err = plan.Explain(c.context(), t.graph, options); err == nil {
				err = results.add(graph.Text(text).AppendJSON(nil))
			}
		} else {
			err = plan.JSON(c.context(), t.graph, options, results.add)
		}
		return results.end(), err
	})
	if err != nil {
		return err
	}
	return c.send("application/json", body)
}

func parameters(given map[string]json.RawMessage) (map[string]query.Value, error) {
	if len(given) == 0 {
		return nil, nil
	}
	values := make(map[string]query.Value, len(given))
	for name, text := range given {
		var value query.Value
		if err := value.UnmarshalJSON(text); err != nil {
			return nil, api.Errorf(api.CodeBadRequest, "the parameter %q: %v", name, err)
		}
		values[name] = value
	}
	return values, nil
}

// results builds the JSON of api.Results. It is sent only when it is whole, so
// that a query which fails late still gets its own status.
type results struct {
	body   []byte
	limits *Limits
	begun  bool
}

func beginResults(version graph.Version, limits *Limits) *results {
	body := strconv.AppendInt(append(make([]byte, 0, 512), `{"version":`...), int64(version), 10)
	return &results{body: append(body, `,"results":[`...), limits: limits}
}

func (r *results) add(result []byte) error {
	if err := r.limits.checkResult(len(r.body) + len(result)); err != nil {
		return err
	}
	if r.begun {
		r.body = append(r.body, ',')
	}
	r.body, r.begun = append(r.body, result...), true
	return nil
}

func (r *results) end() []byte { return append(r.body, "]}\n"...) }

const (
	cachedPlans = 4096
	// A longer text is parsed each time, which bounds the cache's memory.
	longestCachedText = 4 << 10
)

// source is a query's text, in one of the two languages.
type source struct{ gremlin, cypher string }

// planCache keeps the recent plans. A plan suits every version.
type planCache struct {
	limits query.Limits
	plans  *lru.Cache[source, *query.Plan]
}

func newPlanCache(limits query.Limits) *planCache {
	plans, _ := lru.New[source, *query.Plan](cachedPlans) // fails only for a size below 1
	return &planCache{limits, plans}
}

func (p *planCache) get(text source) (plan *query.Plan, err error) {
	if plan, ok := p.plans.Get(text); ok {
		return plan, nil
	}
	if text.cypher != "" {
		plan, err = cypher.Prepare(text.cypher, p.limits)
	} else {
		plan, err = gremlin.Prepare(text.gremlin, p.limits)
	}
	if err == nil && len(text.gremlin)+len(text.cypher) <= longestCachedText {
		p.plans.Add(text, plan)
	}
	return plan, err
}
