package paths

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"slices"
	"time"
	"weak"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Cache keeps the paths of the scenarios last asked about, and runs one search at a time.
type Cache struct {
	lists     *limits.Store[cacheKey, []client.Path]
	searching chan struct{}
}

// cacheKey changes with all that paths depend on, and keeps no scenario alive. Removing or restoring
// a scenario's own faults, which the paths' setup does all the time, leaves it as it is.
type cacheKey struct {
	// catalog stands for all that only loading can change.
	catalog     weak.Pointer[scenarios.Catalog]
	subscribers weak.Pointer[subscribers.Directory]
	rest        [sha256.Size]byte
}

// NewCache returns an empty cache.
func NewCache() *Cache {
	const bytes, lists = 32 << 20, 256
	return &Cache{limits.NewStore[cacheKey, []client.Path](limits.NewBudget(bytes).Account(nil), "paths", lists), make(chan struct{}, 1)}
}

// List returns the paths, not to be changed, of a scenario that the tally counts for.
// first says that it is its simulator's first. The error is the context's.
func (c *Cache) List(ctx context.Context, scenario *scenarios.Scenario, tally *Tally, first bool) ([]client.Path, error) {
	added := tally.added(scenario)
	rest, _ := json.Marshal(struct { // the scenario's own types always encode
		Faults []scenarios.Fault `json:",omitempty"`
		Broker scenarios.Broker
		First  bool
	}{added, scenario.Broker, first})
	key := cacheKey{weak.Make(scenario.Catalog), weak.Make(scenario.Subscribers), sha256.Sum256(rest)}
	if paths, ok := c.lists.Get(key); ok {
		return paths, nil
	}
	select {
	case c.searching <- struct{}{}:
		defer func() { <-c.searching }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if paths, ok := c.lists.Get(key); ok {
		return paths, nil
	}
	paths, size := list(served{scenario, slices.Concat(tally.loaded, added), !first}, effort{Steps: 5e8, Bytes: 64 << 20, Time: time.Minute}), 0
	for i := range paths {
		size += sizeOf(&paths[i])
	}
	c.lists.Put(key, paths, size, time.Time{})
	return paths, nil
}
