package coverage

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"slices"
	"strings"
	"time"
	"weak"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/semaphore"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/app"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// List searches for one set of a scenario's paths.
func List(ctx context.Context, of paths.Subject, set client.PathSet, limit search.Steps) []client.Path {
	survey := paths.NewSurvey(ctx, of, limit)
	if set == client.BrokerPaths {
		return survey.List()
	}
	return app.List(survey, set == client.AppPathsWithAllErrors)
}

// Cache keeps the paths of the scenarios last asked about, so that polling the coverage is cheap.
type Cache struct {
	lists *lru.Cache[cacheKey, []client.Path]
	// searching lets one search run at a time, since each may take much memory.
	searching *semaphore.Weighted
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
	const most = 16
	lists, _ := lru.New[cacheKey, []client.Path](most) // only a size under 1 is an error
	return &Cache{lists, semaphore.NewWeighted(1)}
}

// List returns one set of paths, not to be changed. The subject's faults are those with which its scenario was
// loaded: they stay paths when the control API removes them. The error is the context's.
func (c *Cache) List(ctx context.Context, of paths.Subject, set client.PathSet) ([]client.Path, error) {
	// What a test injects adds nothing to what an app must handle in the scenario.
	var added []scenarios.Fault
	if set == client.BrokerPaths {
		added = slices.DeleteFunc(slices.Clone(of.Scenario.Faults), func(f scenarios.Fault) bool { return hasFault(of.Faults, f.Name) })
	}
	rest, _ := json.Marshal([]any{append([]scenarios.Fault{}, added...), of.Scenario.Broker, of.NotFirst}) // the scenario's own types always encode
	key := cacheKey{weak.Make(of.Scenario.Catalog), weak.Make(of.Scenario.Subscribers), sha256.Sum256(rest), set}
	if list, ok := c.lists.Get(key); ok {
		return list, nil
	}
	if err := c.searching.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer c.searching.Release(1)
	if list, ok := c.lists.Get(key); ok {
		return list, nil
	}
	// The steps bound a search, but enormous names can make each one slow.
	limited, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	of.Faults = slices.Concat(of.Faults, added)
	list := List(limited, of, set, search.ServerSteps)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	c.lists.Add(key, list)
	return list, nil
}

func hasFault(faults []scenarios.Fault, name string) bool {
	return slices.ContainsFunc(faults, func(f scenarios.Fault) bool { return strings.EqualFold(f.Name, name) })
}
