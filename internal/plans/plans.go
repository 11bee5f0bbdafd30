// Package plans turns the text of a query, in either language, into its plan, and
// keeps the recent ones. A plan suits every version and every store.
package plans

import (
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
)

const (
	cachedPlans = 4096
	// A longer text is parsed each time, which bounds the cache's memory.
	longestCachedText = 4 << 10
)

// Source is a query that only reads. It is Gremlin unless it is Cypher.
type Source struct {
	Text   string
	Cypher bool
}

// Prepare parses the query.
func (s Source) Prepare(limits query.Limits) (*query.Plan, error) {
	if s.Cypher {
		return cypher.Compile(s.Text, limits)
	}
	return gremlin.Prepare(s.Text, limits)
}

// Cache is safe for concurrent use.
type Cache struct {
	limits query.Limits
	plans  *lru.Cache[Source, *query.Plan]
}

// NewCache returns an empty cache of plans prepared under the limits.
func NewCache(limits query.Limits) *Cache {
	plans, _ := lru.New[Source, *query.Plan](cachedPlans) // fails only for a size below 1
	return &Cache{limits, plans}
}

// Get is Source.Prepare, unless the plan is kept.
func (c *Cache) Get(s Source) (*query.Plan, error) {
	if plan, ok := c.plans.Get(s); ok {
		return plan, nil
	}
	plan, err := s.Prepare(c.limits)
	if err == nil && len(s.Text) <= longestCachedText {
		c.plans.Add(s, plan)
	}
	return plan, err
}
