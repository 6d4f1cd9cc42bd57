package match

import (
	"math"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
)

// Index sets aside the conditions that are for other resources or other times, so that a long schedule costs little.
type Index map[*catalog.Resource][]period

// period counts whole seconds, both ends included, so it may let a condition through for a second too long.
type period struct {
	from, until int64
	condition   int
}

// Add enters a condition by its number. A zero until leaves its period open.
func (x Index) Add(condition int, resources Resources, from, until time.Time) {
	p := period{from.Unix(), until.Unix(), condition}
	if until.IsZero() {
		p.until = math.MaxInt64
	}
	// Under nil stand those that may match any resource.
	if resources.known == nil || resources.byName != nil {
		resources.known = []*catalog.Resource{nil}
	}
	for _, r := range resources.known {
		x[r] = append(x[r], p)
	}
}

// Find returns, in order, the conditions that may match a resource at a time and for which holds is true.
func (x Index) Find(resource *catalog.Resource, now time.Time, holds func(condition int) bool) (found []int) {
	for r, second := resource, now.Unix(); ; r = r.Parent {
		for _, p := range x[r] {
			if p.from <= second && second <= p.until && holds(p.condition) {
				found = append(found, p.condition)
			}
		}
		if r == nil {
			slices.Sort(found)
			return slices.Compact(found)
		}
	}
}
