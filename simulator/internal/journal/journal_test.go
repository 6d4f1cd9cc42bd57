package journal

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

func TestLargeEntriesPushOutTheOldest(t *testing.T) {
	j, large := New(1000), strings.Repeat("x", mostText/10)
	for range 25 {
		j.record(transcribe(&exchange.Record{Entry: &client.Entry{Request: large}}), nil)
	}
	if len(j.entries) != 10 || j.dropped != 15 {
		t.Errorf("%d entries are kept, and %d dropped", len(j.entries), j.dropped)
	}
}

func TestAPendingEntryThatWasRemovedStaysAway(t *testing.T) {
	j := New(10)
	j.record(&stored{Entry: &client.Entry{Pending: true}}, nil)
	j.Clear()
	j.record(&stored{Entry: &client.Entry{Path: "/second"}}, nil)
	j.record(&stored{Entry: &client.Entry{ID: 1, Path: "/first"}}, nil)
	if entries, _ := j.Entries(client.Filter{}); len(entries) != 1 || entries[0].Path != "/second" {
		t.Errorf("got %+v", entries)
	}
}

func TestAFollowerGetsAnEntryThatMatchesOnlyWhenComplete(t *testing.T) {
	j := New(10)
	follower := j.Follow(client.Filter{Resource: "News"})
	j.record(&stored{Entry: &client.Entry{Pending: true}}, nil)
	_, added, more := follower.Next()
	j.record(&stored{Entry: &client.Entry{ID: 1, Resource: "News"}}, nil)
	<-more
	if completed, _, _ := follower.Next(); len(added) != 0 || len(completed) != 1 {
		t.Errorf("got %v, then %v", added, completed)
	}
}
