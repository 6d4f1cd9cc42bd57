package journal

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

func TestAFloodCostsAQuietJournalNothing(t *testing.T) {
	const budgeted, size, flood = 1 << 20, 10_000, 500
	budget := limits.NewBudget(budgeted)
	quiet, flooded := New(budget.Account(nil), 10_000), New(budget.Account(nil), 10_000)
	request := strings.Repeat("x", size)
	quiet.record(&client.Entry{Request: request}, nil)
	for range flood {
		flooded.record(&client.Entry{Request: request}, nil)
	}
	if entries, dropped := quiet.Entries(client.Filter{}); len(entries) != 1 || dropped != 0 {
		t.Errorf("the quiet journal has %d entries, and dropped %d", len(entries), dropped)
	}
	entries, dropped := flooded.Entries(client.Filter{})
	if held := len(entries) * size; held > budgeted || held < budgeted/2 || len(entries)+int(dropped) != flood || entries[len(entries)-1].ID != flood {
		t.Errorf("the flooded journal has %d entries, and dropped %d", len(entries), dropped)
	}
}

func TestAPendingEntryThatWasRemovedStaysAway(t *testing.T) {
	j := New(limits.NewBudget(1<<20).Account(nil), 10)
	j.record(&client.Entry{Pending: true}, nil)
	j.Clear()
	j.record(&client.Entry{Path: "/second"}, nil)
	j.record(&client.Entry{ID: 1, Path: "/first"}, nil)
	if entries, _ := j.Entries(client.Filter{}); len(entries) != 1 || entries[0].Path != "/second" {
		t.Errorf("got %+v", entries)
	}
}

func TestAFollowerGetsAnEntryThatMatchesOnlyWhenComplete(t *testing.T) {
	j := New(limits.NewBudget(1<<20).Account(nil), 10)
	follower := j.Follow(client.Filter{Resource: "News"})
	j.record(&client.Entry{Pending: true}, nil)
	_, added, more := follower.Next()
	j.record(&client.Entry{ID: 1, Resource: "News"}, nil)
	<-more
	if completed, _, _ := follower.Next(); len(added) != 0 || len(completed) != 1 {
		t.Errorf("got %v, then %v", added, completed)
	}
}
