package simtest_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// mayWatchNews stands in for the code under test: a broker that tries three times.
func mayWatchNews(mvpdURL, subscriber string) bool {
	for range 3 {
		response, err := http.Get(mvpdURL + "/authz?mrss=TmV3c05vdw&uuID=" + subscriber)
		if err != nil {
			continue
		}
		response.Body.Close()
		if response.StatusCode == http.StatusOK {
			return response.Header.Get("Mvpdsim-Reason") == "entitled"
		}
	}
	return false
}

func TestBrokerGivesUp(t *testing.T) {
	sim := simtest.Start(t, "default")
	if err := sim.MVPD.Fail(t.Context(), scenarios.FailHTTP); err != nil {
		t.Fatal(err)
	}

	if mayWatchNews(sim.URL, "alice") {
		t.Error("permitted during an outage")
	}

	journal, err := sim.Client.Journal(t.Context(), client.Filter{Subscriber: "alice"})
	if err != nil || len(journal.Entries) != 3 {
		t.Errorf("the MVPD saw %d attempts, want 3 (%v)", len(journal.Entries), err)
	}
}

func ExampleStart() {
	t := &standIn{} // a test passes its *testing.T
	defer t.end()

	sim := simtest.Start(t, `
		version: 1
		mvpd: {id: TestCable}
		channels: {NewsNow: {}}
		subscribers: [{id: alice, channels: [NewsNow]}]
		faults: [{first: 2, fail: reset}]
	`)
	fmt.Println(mayWatchNews(sim.URL, "alice"))
	// Output: true
}

// standIn has as much of a test as [simtest.Start] uses.
type standIn struct {
	testing.TB
	cleanups []func()
}

func (*standIn) Helper()                           {}
func (*standIn) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
func (s *standIn) Cleanup(cleanup func())          { s.cleanups = append(s.cleanups, cleanup) }

func (s *standIn) end() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}
