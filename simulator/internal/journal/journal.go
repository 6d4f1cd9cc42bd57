// Package journal keeps the latest exchanges of one simulator, and masks the secrets in them as they are read.
package journal

import (
	"slices"
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// mostText bounds the messages of one journal, since a single entry may be a thousand times the usual.
const mostText = 64 << 20

// Journal is safe for concurrent use. The entries that it is given are never changed.
type Journal struct {
	limit int

	mu      sync.Mutex
	entries []*stored // oldest first, with consecutive ids up to last
	text    int
	last    client.EntryID
	dropped int64
	// writer is the only one whose entries count. It is nil until the first [Journal.Restart], when all do.
	writer  *Writer
	changed chan struct{} // nil unless a follower waits
}

// New returns an empty journal for at most limit entries.
func New(limit int) *Journal { return &Journal{limit: limit} }

// record adds an entry and gives it its id or, when it has one, replaces the entry of that id.
// It leaves out an entry whose exchange began before the latest reset.
func (j *Journal) record(entry *stored, from *Writer) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.writer != nil && from != j.writer {
		return
	}
	if entry.ID == 0 {
		j.last++
		entry.ID = j.last
		j.entries = append(j.entries, entry)
		j.text += entry.size
	} else if i := j.index(entry.ID); i >= 0 {
		j.text += entry.size - j.entries[i].size
		j.entries[i] = entry
	}
	for len(j.entries) > j.limit || j.text > mostText {
		j.text -= j.entries[0].size
		j.entries[0], j.entries = nil, j.entries[1:]
		j.dropped++
	}
	if j.changed != nil {
		close(j.changed)
		j.changed = nil
	}
}

// Entries returns the entries that match, oldest first, and how many the bounds have pushed out.
func (j *Journal) Entries(filter client.Filter) ([]*client.Entry, int64) {
	j.mu.Lock()
	entries, dropped := j.after(filter.After), j.dropped
	j.mu.Unlock()
	return selected(entries, filter), dropped
}

// Entry returns the entry of an id, or nil.
func (j *Journal) Entry(id client.EntryID) *client.Entry {
	j.mu.Lock()
	defer j.mu.Unlock()
	if i := j.index(id); i >= 0 && id <= j.last {
		return j.entries[i].shown()
	}
	return nil
}

// Clear removes every entry. Ids go on counting, so that followers miss nothing.
func (j *Journal) Clear() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.entries, j.text, j.dropped = nil, 0, 0
}

// Restart clears the journal, and from now on takes entries from this writer alone.
func (j *Journal) Restart(writer *Writer) {
	j.mu.Lock()
	j.writer = writer
	j.mu.Unlock()
	j.Clear()
}

// index is negative for an entry that has been dropped.
func (j *Journal) index(id client.EntryID) int { return len(j.entries) - 1 - int(j.last-id) }

func (j *Journal) after(id client.EntryID) []*stored {
	return slices.Clone(j.entries[max(0, j.index(min(id, j.last))+1):])
}
