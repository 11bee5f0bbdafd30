package subgraph

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// Definition is a view that is ready to be applied to any version.
type Definition struct {
	api.View
	plan   *query.Plan
	limits query.Limits
}

// Define checks a view and prepares its traversal, which will run under the limits.
func Define(v api.View, limits query.Limits) (*Definition, error) {
	if len(v.Labels)+len(v.IDs)+len(v.EdgeLabels)+len(v.Gremlin) == 0 {
		return nil, errors.New(`a view needs "labels", "ids", "gremlin" or "edgeLabels"`)
	}
	d := &Definition{View: v, limits: limits}
	if v.Gremlin == "" {
		return d, nil
	}
	var err error
	if d.plan, err = gremlin.Prepare(v.Gremlin, limits); err != nil {
		return nil, fmt.Errorf("the view's traversal: %w", err)
	}
	return d, nil
}

// Apply returns the view of a graph. Only a traversal costs more than its ids.
func (d *Definition) Apply(ctx context.Context, whole view.Graph) (*Graph, error) {
	g := &Graph{Graph: whole, nodeLabels: d.Labels, edgeLabels: d.EdgeLabels}
	if d.plan != nil {
		if err := d.traverse(ctx, g); err != nil {
			return nil, fmt.Errorf("the view's traversal: %w", err)
		}
	}
	if len(d.IDs) > 0 {
		listed := refSet{}
		for _, id := range d.IDs {
			if node, ok := whole.FindNode(id); ok && g.nodes.admits(node) {
				listed[node] = struct{}{}
			}
		}
		g.nodes = listed
	}
	return g, whole.Err()
}

// traverse keeps the elements in the results, also those inside paths and lists.
func (d *Definition) traverse(ctx context.Context, g *Graph) error {
	g.nodes = refSet{}
	var refs []view.Ref
	var misfit error
	err := d.plan.RunBulked(ctx, g.Graph, query.Options{Limits: d.limits}, func(result query.Value, _ int64) bool {
		if _, isScalar := result.Storable(); isScalar && result.Kind() != query.KindList {
			misfit = query.Errorf(query.ErrRuntime, query.Position{}, "it returns values (%s), and must return nodes, edges or paths", result.Kind())
			return false
		}
		refs = result.AppendRefs(refs[:0])
		for _, ref := range refs {
			g.keep(ref)
		}
		return true
	})
	return errors.Join(err, misfit)
}

func (g *Graph) keep(ref view.Ref) {
	if !ref.IsEdge() {
		g.nodes[ref] = struct{}{}
		return
	}
	if g.edges == nil {
		g.edges = refSet{}
	}
	from, to := g.Ends(ref)
	g.edges[ref], g.nodes[from], g.nodes[to] = struct{}{}, struct{}{}, struct{}{}
}
