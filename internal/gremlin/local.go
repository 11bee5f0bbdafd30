package gremlin

import "github.com/graphver/graphver/internal/query"

func lowerMap(c *chain, s call) {
	child := c.child(s, s.Args[0])
	c.mapping(s, nests, func(run *query.Run) evaluator { return child.subquery(run).first }).warm = child.warm
}

// lowerCoalesce lowers flatMap() too. Only the results join the path, not the
// steps that led to them.
func lowerCoalesce(c *chain, s call) {
	children := c.children(s)
	c.add(s, nests, func(run *query.Run, next sink) sink {
		opened := subqueries(run, children)
		var parent traverser
		pass := func(result traverser) bool {
			out := c.at(parent, result.Value)
			out.Bulk = multiplyBulks(parent.Bulk, result.Bulk)
			return next.Push(out)
		}
		return query.Each(next, func(t traverser) bool {
			parent, t.Bulk = t, 1
			for _, q := range opened {
				if wanted := q.each(pass, t); q.found || !wanted {
					return wanted
				}
			}
			return true
		})
	}).warm = warmChains(children...)
	if c.hops++; len(children) == 1 {
		c.shape = children[0].shape
	}
}

// lowerLocal lowers optional() too. The results keep their paths and labels.
func lowerLocal(c *chain, s call) {
	child, optional := c.child(s, s.Args[0]), s.Name == "optional"
	shape := child.shape
	if optional && shape != c.shape {
		shape = 0
	}
	c.add(s, nests, func(run *query.Run, next sink) sink {
		q := child.subquery(run)
		var bulk int64
		pass := func(result traverser) bool {
			result.Bulk = multiplyBulks(bulk, result.Bulk)
			return next.Push(result)
		}
		return query.Each(next, func(t traverser) bool {
			single := t
			bulk, single.Bulk = t.Bulk, 1
			return q.each(pass, single) && (q.found || !optional || next.Push(t))
		})
	}).warm = child.warm
	c.shape = shape
	c.hops++
}

func lowerSideEffect(c *chain, s call) {
	child := c.child(s, s.Args[0])
	c.filter(s, nests, func(run *query.Run) test {
		q := child.subquery(run)
		return func(t traverser) bool { return q.each(func(traverser) bool { return true }, t) }
	}).warm = warmChains(child)
}
