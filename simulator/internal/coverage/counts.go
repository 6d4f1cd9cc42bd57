package coverage

import (
	"hash/maphash"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

// maxCounted bounds the paths of one MVPD, since faults of any name may come and go. Any further one stays missed.
const maxCounted = 50_000

// Counts says how often each path was taken. It is safe for concurrent use.
type Counts struct {
	mu     sync.Mutex
	byPath map[pathKey]int64
}

// pathKey is a hash of a path's id, so that counting joins no strings and keeps none.
type pathKey uint64

var keySeed = maphash.MakeSeed()

func keyOf(prefix, name string) pathKey {
	if prefix == paths.OfFault {
		name = strings.ToLower(name)
	}
	return pathKey(maphash.Comparable(keySeed, [...]string{prefix, name}))
}

func keyOfID(id client.PathID) pathKey {
	end := strings.IndexByte(string(id), ':') + 1
	return keyOf(string(id[:end]), string(id[end:]))
}

func (c *Counts) add(keys []pathKey) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byPath == nil {
		c.byPath = map[pathKey]int64{}
	}
	for _, key := range keys {
		if len(c.byPath) < maxCounted || c.byPath[key] > 0 {
			c.byPath[key]++
		}
	}
}

func (c *Counts) of(id client.PathID) int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byPath[keyOfID(id)]
}

// Cover says how often each of an MVPD's paths was taken.
func (c *Counts) Cover(mvpd scenarios.MVPDID, list []client.Path) client.MVPDCoverage {
	coverage, reachable := client.MVPDCoverage{MVPD: mvpd, Missed: []client.PathID{}}, 0
	for _, path := range list {
		count := c.of(path.ID)
		coverage.Paths = append(coverage.Paths, client.CoveredPath{Path: path, Count: count})
		if path.Reachable {
			reachable++
		}
		if path.Reachable && count == 0 {
			coverage.Missed = append(coverage.Missed, path.ID)
		}
	}
	coverage.Score = Score(reachable-len(coverage.Missed), reachable)
	return coverage
}

// Score is 0% of no paths, so that a simulator with no scenario passes no threshold.
func Score(taken, reachable int) client.Score {
	return client.Score{Reachable: reachable, Taken: taken, Percent: float64(1000*taken/max(1, reachable)) / 10}
}
