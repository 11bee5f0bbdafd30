package subgraph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/query"
)

const (
	format      = 1
	viewsFolder = "views"
	// trustFor is how long a definition is used before the store is asked again,
	// and so how long a deleted view may linger at another replica.
	trustFor = time.Second
)

var (
	// ErrNoView means that no view has the name.
	ErrNoView = errors.New("no such view")
	// ErrTaken means that the name stands for another definition.
	ErrTaken = errors.New("the name is taken")
	// ErrInvalid is wrapped by the refusal of a name or a definition.
	ErrInvalid = errors.New("invalid view")
)

// Names are in lower case so that they stay apart in any file system.
var validName = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,63}$`)

// Catalog keeps definitions beside the journal, where every replica finds them.
// A definition is never altered, only deleted, so that a watcher's changes
// always belong to one subgraph.
type Catalog struct {
	store  blob.Store
	limits query.Limits
	fixed  map[string]*Definition

	mu    sync.Mutex
	known map[string]cached
}

type cached struct {
	*Definition
	stored  string
	checked time.Time
}

type storedView struct {
	Format int `json:"format"`
	api.View
}

// NewCatalog returns the views in a store, with some more that are fixed.
func NewCatalog(store blob.Store, fixed map[string]api.View, limits query.Limits) (*Catalog, error) {
	c := &Catalog{store: store, limits: limits, fixed: map[string]*Definition{}, known: map[string]cached{}}
	for name, v := range fixed {
		var err error
		if c.fixed[name], err = c.Check(name, v); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func key(name string) string { return viewsFolder + "/" + name + "/view.json" }

// Check prepares a definition without storing it.
func (c *Catalog) Check(name string, v api.View) (*Definition, error) {
	if !validName.MatchString(name) {
		return nil, fmt.Errorf("%w %q: a name is a lower-case letter, then up to 63 such letters, digits, - and _", ErrInvalid, name)
	}
	d, err := Define(v, c.limits)
	if err != nil {
		return nil, fmt.Errorf("%w %q: %w", ErrInvalid, name, err)
	}
	return d, nil
}

// Get returns a definition: the same pointer for as long as it stays the same.
// While the store is unreachable, one that was read before still answers.
func (c *Catalog) Get(ctx context.Context, name string) (*Definition, error) {
	if d, ok := c.fixed[name]; ok {
		return d, nil
	}
	if !validName.MatchString(name) {
		return nil, fmt.Errorf("%w: %q", ErrNoView, name)
	}
	c.mu.Lock()
	entry, ok := c.known[name]
	c.mu.Unlock()
	if ok && time.Since(entry.checked) < trustFor {
		return entry.Definition, nil
	}
	data, err := c.store.Get(ctx, key(name))
	switch {
	case errors.Is(err, blob.ErrNotFound):
		c.forget(name)
		return nil, fmt.Errorf("%w: %q", ErrNoView, name)
	case err != nil && !ok:
		return nil, fmt.Errorf("read the view %q: %w", name, err)
	case err == nil && string(data) != entry.stored:
		if entry.Definition, err = c.decode(name, data); err != nil {
			return nil, err
		}
		entry.stored = string(data)
	}
	entry.checked = time.Now()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.known[name] = entry
	return entry.Definition, nil
}

func (c *Catalog) forget(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.known, name)
}

func (c *Catalog) decode(name string, data []byte) (*Definition, error) {
	var stored storedView
	decodeErr := json.Unmarshal(data, &stored)
	if err := fault.CheckFormat(key(name), stored.Format, format); err != nil {
		return nil, err
	}
	if decodeErr != nil {
		return nil, fmt.Errorf("read %s: %w", key(name), decodeErr)
	}
	return c.Check(name, stored.View)
}

// Create stores a checked definition. It may be repeated.
func (c *Catalog) Create(ctx context.Context, name string, d *Definition) error {
	if _, isFixed := c.fixed[name]; !isFixed {
		data, _ := json.Marshal(storedView{format, d.View}) // text cannot fail
		if err := c.store.Create(ctx, key(name), data); err != nil && !errors.Is(err, blob.ErrExists) {
			return fmt.Errorf("store the view %q: %w", name, err)
		}
		c.forget(name)
	}
	stored, err := c.Get(ctx, name)
	if err == nil && !stored.Equal(d) {
		return fmt.Errorf("%w: the view %q has another definition; delete it first", ErrTaken, name)
	}
	return err
}

// Equal reports whether two definitions say the same.
func (d *Definition) Equal(other *Definition) bool {
	return d.Gremlin == other.Gremlin && slices.Equal(d.Labels, other.Labels) && slices.Equal(d.IDs, other.IDs) && slices.Equal(d.EdgeLabels, other.EdgeLabels)
}

// Delete removes a stored view. It may be repeated.
func (c *Catalog) Delete(ctx context.Context, name string) error {
	if _, isFixed := c.fixed[name]; isFixed {
		return fmt.Errorf("%w: the view %q comes from the --views file", ErrTaken, name)
	}
	if !validName.MatchString(name) {
		return fmt.Errorf("%w: %q", ErrNoView, name)
	}
	defer c.forget(name)
	if err := c.store.DeleteAll(ctx, viewsFolder+"/"+name); err != nil {
		return fmt.Errorf("delete the view %q: %w", name, err)
	}
	return nil
}

// All returns every view by name.
func (c *Catalog) All(ctx context.Context) (map[string]api.View, error) {
	keys, err := c.store.List(ctx, viewsFolder)
	if err != nil {
		return nil, fmt.Errorf("list the views: %w", err)
	}
	names := slices.Collect(maps.Keys(c.fixed))
	for _, key := range keys {
		name, _, _ := strings.Cut(strings.TrimPrefix(key, viewsFolder+"/"), "/")
		names = append(names, name)
	}
	views := map[string]api.View{}
	for _, name := range names {
		if d, err := c.Get(ctx, name); err == nil {
			views[name] = d.View
		} else if !errors.Is(err, ErrNoView) {
			return nil, err
		}
	}
	return views, nil
}
