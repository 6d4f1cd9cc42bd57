// Package journal keeps the latest exchanges of one simulator, within a count and a shared budget of memory.
package journal

import (
	"slices"
	"sync"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Journal is safe for concurrent use. The entries that it is given and returns are never changed.
type Journal struct {
	limit int
	share *limits.Share

	mu      sync.Mutex
	records []record // oldest first, with consecutive ids up to last
	last    client.EntryID
	dropped int64
	// writer is the only one whose entries count. It is nil until the first [Journal.Restart], when all do.
	writer  *Writer
	changed chan struct{} // nil unless a follower waits
}

type record struct {
	entry *client.Entry
	size  int64
}

// New returns an empty journal for at most limit entries.
func New(account *limits.Account, limit int) *Journal {
	j := &Journal{limit: limit}
	j.share = account.Share(j.shed)
	return j
}

// record adds an entry and gives it its id or, when it has one, replaces the entry of that id.
// It leaves out an entry whose exchange began before the latest reset.
func (j *Journal) record(entry *client.Entry, from *Writer) {
	added := record{entry, sizeOf(entry)}
	defer j.share.Settle()
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.writer != nil && from != j.writer {
		return
	}
	if entry.ID == 0 {
		j.last++
		entry.ID = j.last
		j.records = append(j.records, added)
		j.share.Add(added.size)
	} else if old := j.find(entry.ID); old != nil {
		j.share.Add(added.size - old.size)
		*old = added
	}
	if len(j.records) > j.limit {
		j.dropOldest()
	}
	if j.changed != nil {
		close(j.changed)
		j.changed = nil
	}
}

// Entries returns the entries that match, oldest first, and how many the bounds have pushed out.
func (j *Journal) Entries(filter client.Filter) (entries []*client.Entry, dropped int64) {
	j.mu.Lock()
	entries, dropped = j.after(filter.After), j.dropped
	j.mu.Unlock()
	return selected(entries, filter), dropped
}

// Entry returns the entry of an id, or nil.
func (j *Journal) Entry(id client.EntryID) *client.Entry {
	j.mu.Lock()
	defer j.mu.Unlock()
	if id < 1 || id > j.last {
		return nil
	}
	if found := j.find(id); found != nil {
		return found.entry
	}
	return nil
}

// Clear removes every entry. Ids go on counting, so that followers miss nothing.
func (j *Journal) Clear() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.share.Add(-j.share.Used())
	j.records, j.dropped = nil, 0
}

// Restart clears the journal, and from now on takes entries from this writer alone.
func (j *Journal) Restart(writer *Writer) {
	j.mu.Lock()
	j.writer = writer
	j.mu.Unlock()
	j.Clear()
}

func (j *Journal) find(id client.EntryID) *record {
	if i := len(j.records) - 1 - int(j.last-id); i >= 0 {
		return &j.records[i]
	}
	return nil
}

func (j *Journal) after(id client.EntryID) []*client.Entry {
	entries := make([]*client.Entry, min(len(j.records), max(0, int(j.last-id))))
	for i, r := range j.records[len(j.records)-len(entries):] {
		entries[i] = r.entry
	}
	return entries
}

func (j *Journal) dropOldest() {
	j.share.Add(-j.records[0].size)
	j.records[0] = record{}
	j.records = j.records[1:]
	j.dropped++
}

func (j *Journal) shed(keep int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for j.share.Used() > keep {
		j.dropOldest()
	}
	if len(j.records) < cap(j.records)/4 {
		j.records = slices.Clone(j.records)
	}
}

// sizeOf estimates the memory that an entry keeps alive.
func sizeOf(e *client.Entry) int64 {
	const anEntry, aResult, aCheck, aString = 640, 208, 48, 16
	size := anEntry + len(e.Request) + len(e.Response) + len(e.Path) + len(e.Method) + len(e.Note) +
		len(e.Subscriber) + len(e.Requestor) + len(e.Resource) + len(e.Trace) + len(e.Device) + len(e.Client) + len(e.Code) + len(e.Faults)*aString
	for _, outcome := range e.Outcomes {
		size += 2*aString + len(outcome.Path)
	}
	for _, departure := range e.Departures {
		size += len(departure)
	}
	for i := range e.Results {
		result := &e.Results[i]
		size += aResult + len(result.Resource) + len(result.Message) +
			len(result.Obligations)*aString + cap(result.Explanation)*aCheck
		for _, check := range result.Explanation {
			size += len(check.Detail)
		}
	}
	return int64(size)
}
