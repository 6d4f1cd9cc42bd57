package paths

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"slices"
	"strings"
	"time"
	"weak"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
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
	catalog     weak.Pointer[catalog.Catalog]
	subscribers weak.Pointer[subscribers.Directory]
	rest        [sha256.Size]byte
	set         client.PathSet
}

// NewCache returns an empty cache.
func NewCache() *Cache {
	const lists = 32
	return &Cache{limits.NewStore[cacheKey, []client.Path](nil, "paths", lists), make(chan struct{}, 1)}
}

// Subject is a scenario whose paths are asked for.
type Subject struct {
	// Scenario is as it now stands, and Loaded are the faults with which it was loaded. These stay
	// paths when the control API removes them.
	Scenario *scenarios.Scenario
	Loaded   []scenarios.Fault
	// First says that it is its simulator's first.
	First bool
}

// added returns the faults in force whose names the scenario did not have when it was loaded.
func (s Subject) added() []scenarios.Fault {
	own := make(map[string]bool, len(s.Loaded))
	for i := range s.Loaded {
		own[strings.ToLower(s.Loaded[i].Name)] = true
	}
	return slices.DeleteFunc(slices.Clone(s.Scenario.Faults), func(f scenarios.Fault) bool { return own[strings.ToLower(f.Name)] })
}

// List returns one set of paths, not to be changed. The error is the context's.
func (c *Cache) List(ctx context.Context, of Subject, set client.PathSet) ([]client.Path, error) {
	scenario := of.Scenario
	var added []scenarios.Fault
	// What a test injects adds nothing to what an app must handle in the scenario.
	if set == client.BrokerPaths {
		added = of.added()
	}
	rest, _ := json.Marshal(struct { // the scenario's own types always encode
		Faults []scenarios.Fault `json:",omitempty"`
		Broker scenarios.Broker
		First  bool
	}{added, scenario.Broker, of.First})
	key := cacheKey{weak.Make(scenario.Catalog), weak.Make(scenario.Subscribers), sha256.Sum256(rest), set}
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
	in := served{scenario: scenario, faults: slices.Concat(of.Loaded, added), follows: !of.First}
	paths := list(in, set, effort{Steps: 5e8, Bytes: 64 << 20, Time: time.Minute})
	c.lists.Put(key, paths, time.Time{})
	return paths, nil
}
