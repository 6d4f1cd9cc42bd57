package scenarios

import (
	"cmp"
	"math"
	"slices"
)

// periods finds the rules whose from and until hold at a time, without looking at the others. It is an interval
// tree: a slice is sorted by from, its middle element is its root, and its halves are the subtrees.
type periods []period

// period counts whole seconds, both ends included, so it may let a rule through for a second too long.
type period struct {
	from, until int64
	// latest is the greatest until in the tree of which this is the root.
	latest int64
	rule   int
}

func periodOf(w *When, rule int) period {
	p := period{from: math.MinInt64, until: math.MaxInt64, rule: rule}
	if !w.From.IsZero() {
		p.from = w.From.Unix()
	}
	if !w.Until.IsZero() {
		p.until = w.Until.Unix()
	}
	return p
}

func (all periods) arrange() {
	slices.SortFunc(all, func(a, b period) int { return cmp.Compare(a.from, b.from) })
	all.noteLatest()
}

func (all periods) noteLatest() int64 {
	if len(all) == 0 {
		return math.MinInt64
	}
	middle := len(all) / 2
	all[middle].latest = max(all[middle].until, all[:middle].noteLatest(), all[middle+1:].noteLatest())
	return all[middle].latest
}

// appendAt appends the rules whose periods hold now, and whose marks admit the request.
func (all periods) appendAt(found []int, now int64, rules []marks, request marks) []int {
	for len(all) > 0 && all[len(all)/2].latest >= now {
		middle := len(all) / 2
		root := &all[middle]
		if root.from > now {
			all = all[:middle]
			continue
		}
		found = all[:middle].appendAt(found, now, rules, request)
		if root.until >= now && rules[root.rule].admits(request) {
			found = append(found, root.rule)
		}
		all = all[middle+1:]
	}
	return found
}
