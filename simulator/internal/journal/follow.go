package journal

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// Follower reads a journal as it grows. It holds a position and no entries, so a slow one delays nobody.
type Follower struct {
	journal *Journal
	filter  client.Filter
	pending []client.EntryID
}

// Follow starts where the filter's After, Since or Limit says, or else at the end.
func (j *Journal) Follow(filter client.Filter) *Follower {
	j.mu.Lock()
	defer j.mu.Unlock()
	fromNow := filter.After == 0 && filter.Since.IsZero() && filter.Limit == 0
	if fromNow || filter.After > j.last {
		filter.After = j.last
	}
	return &Follower{journal: j, filter: filter}
}

// Next returns the entries that were pending and are now complete, the new ones, and a channel that
// is closed when there may be more.
func (f *Follower) Next() (completed, added []*client.Entry, more <-chan struct{}) {
	var done []*stored
	j := f.journal
	j.mu.Lock()
	f.pending = slices.DeleteFunc(f.pending, func(id client.EntryID) bool {
		i := j.index(id)
		if i >= 0 && !j.entries[i].Pending {
			done = append(done, j.entries[i])
		}
		return i < 0 || !j.entries[i].Pending
	})
	fresh := j.after(f.filter.After)
	f.filter.After = j.last
	if j.changed == nil {
		j.changed = make(chan struct{})
	}
	more = j.changed
	j.mu.Unlock()

	// A pending entry that does not match yet may do so once it has its decision.
	for _, entry := range fresh {
		if entry.Pending {
			f.pending = append(f.pending, entry.ID)
		}
	}
	completed, added = selected(done, f.filter), selected(fresh, f.filter)
	f.filter.Limit = 0
	return completed, added, more
}
