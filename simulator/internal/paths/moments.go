package paths

import (
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
)

// moment stands for a period in which no condition changes.
type moment struct {
	at time.Time
	// brief is set when a running clock could leave the period before the request comes.
	brief  bool
	allows set
}

// anyTime is the time of whatever does not depend on it, so that a scenario always has the same paths.
func anyTime() time.Time { return time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC) }

func isSettable(t time.Time) bool { return t.After(time.Unix(0, 0)) && t.UTC().Year() <= 9000 }

// newMoments has one for each period that the clock can be set to.
func newMoments(c *conditions, m *meter) (moments []moment) {
	earliest := time.Unix(0, 0).UTC()
	var starts []time.Time
	for i := range c.time.clauses {
		for _, t := range boundaries(&c.time.clauses[i].When) {
			if isSettable(t) {
				starts = append(starts, t.UTC())
			}
		}
	}
	slices.SortFunc(starts, time.Time.Compare)
	first := anyTime()
	if len(starts) > 0 {
		first = slices.MaxFunc([]time.Time{earliest, starts[0].AddDate(0, 0, -1)}, time.Time.Compare)
	}
	starts = slices.CompactFunc(slices.Insert(starts, 0, first), time.Time.Equal)
	for i, start := range starts {
		brief := i+1 < len(starts) && starts[i+1].Sub(start) < time.Hour
		moments = append(moments, moment{start, brief, c.time.allows(match.Facts{Now: start})})
		m.keep(8 * len(c.time.free))
		if m.spent() {
			break
		}
	}
	return moments
}
