package server

import (
	"encoding/json"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/plans"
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
		plan, err := s.plans.Get(plans.Source{Text: request.Gremlin + request.Cypher, Cypher: request.Cypher != ""})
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
