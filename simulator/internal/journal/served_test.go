package journal_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestJournalEntry(t *testing.T) {
	t.Parallel()
	sim, start := simtest.Start(t, testkit.Tiny), time.Now()
	request := string(xacml.AppendRequest(nil, xacml.Question{
		Token: "bob", Resources: []xacml.Asked{{ID: "Cinema"}, {ID: "News"}}, IP: netip.MustParseAddr("192.0.2.4"),
	}))
	a := testkit.Call(t, "POST", sim.MVPD.URL()+"/xacml", request, "Mvpdsim-Requestor: Acme", "X-Own: kept").Expect(t, 200)
	e := testkit.Entries(t, sim.Client, client.Filter{})[0]
	got := fmt.Sprintln(e.ID, e.MVPD, e.Endpoint, e.Method, e.Path, e.Status, e.Subscriber, e.Requestor, e.IP, e.Resource, e.Decision, e.Reason, e.Obligations)
	if want := "1 Tiny authz POST /mvpd/Tiny/xacml 200 bob Acme 192.0.2.4 Cinema Deny not-subscribed [upgrade]\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	for what, holds := range map[string]bool{
		"time":        !e.Time.Before(start) && !e.Time.After(time.Now()) && e.Clock.IsZero(),
		"results":     len(e.Results) == 2 && e.Results[1].Decision == scenarios.Permit,
		"explanation": len(e.Explanation) > 1 && e.Explanation[len(e.Explanation)-1].Outcome == scenarios.Decided,
		"departures":  strings.Contains(strings.Join(e.Departures, ""), "plain id"),
		"request":     strings.HasPrefix(e.Request, "POST /mvpd/Tiny/xacml HTTP/1.1\r\n") && strings.HasSuffix(e.Request, "X-Own: [hidden]\r\n\r\n"+request),
		"response":    strings.HasPrefix(e.Response, "HTTP/1.1 200 OK\r\n") && strings.HasSuffix(e.Response, "\r\n\r\n"+a.Body),
	} {
		if !holds {
			t.Errorf("wrong %s in %+v", what, e)
		}
	}
}

func TestJournalHasAnEntryBeforeItsClientHasAnAnswer(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{every: 2, fail: reset}, {every: 3, latency: 1us}, {every: 5, fail: truncate}]")
	for id := range client.EntryID(100) {
		testkit.Ask(t, sim.URL, "alice", "News")
		if entries := testkit.Entries(t, sim.Client, client.Filter{After: id}); len(entries) != 1 || entries[0].Pending {
			t.Fatalf("after request %d the journal has %+v", id+1, entries)
		}
	}
}

func TestJournalFilters(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{name: third, after: 2, fail: http}]", "minimal")
	testkit.Ask(t, sim.URL, "alice", "Cinema")
	testkit.Ask(t, sim.URL, "bob", "News", "Cinema")
	between := time.Now()
	testkit.Ask(t, sim.URL, "bob", "News")
	testkit.Call(t, "POST", sim.URL+"/mvpd/MiniCable/xacml", testkit.XACML("nobody", "NewsNow"), "Mvpdsim-Trace: t1")
	for filter, want := range map[client.Filter][]client.EntryID{
		{}:                                   {1, 2, 3, 4},
		{Subscriber: "BOB"}:                  {2, 3},
		{Resource: "news"}:                   {2, 3},
		{Decision: "deny"}:                   {2, 4},
		{Resource: "News", Decision: "Deny"}: nil,
		{Reason: scenarios.ReasonEntitled}:   {1, 2},
		{Obligation: "upgrade"}:              {2},
		{Obligation: "urn:tve:xacml:2.0:obligations:upgrade"}: {2},
		{Endpoint: scenarios.EndpointAuthz, Limit: 2}:         {3, 4},
		{Endpoint: scenarios.EndpointBroker}:                  nil,
		{MVPD: "minicable"}:                                   {4},
		{Fault: "third"}:                                      {3},
		{Trace: "t1"}:                                         {4},
		{After: 3}:                                            {4},
		{After: 99}:                                           nil,
		{Since: between}:                                      {3, 4},
	} {
		var got []client.EntryID
		for _, entry := range testkit.Entries(t, sim.Client, filter) {
			got = append(got, entry.ID)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, want %v", filter, got, want)
		}
	}
	testkit.Call(t, "GET", sim.URL+"/_sim/journal?since=2001-01-01T00:00:00+02:00", "").Expect(t, 200, `"id":1,`)
	for query, detail := range map[string]string{
		"user=bob": "unknown parameter", "decision=Allow": "Permit, Deny", "endpoint=xacml": "authz", "reason=nope": "entitled",
		"obligation=upgrad": "upgrade", "since=today": "since", "limit=0": "limit", "subscriber=a&subscriber=b": "more than once",
		"subscriber=a;b": "percent-encode",
	} {
		testkit.Call(t, "GET", sim.URL+"/_sim/journal?"+query, "").Expect(t, 400, detail)
	}
	testkit.Call(t, "DELETE", sim.URL+"/_sim/journal?subscriber=bob", "").Expect(t, 400, "cleared whole")
}

func TestJournalBounds(t *testing.T) {
	t.Parallel()
	for size, want := range map[int]int{3: 3, -1: 0} {
		sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, JournalSize: size})
		testkit.Must(t, sim.MVPD.Slow(t.Context(), time.Microsecond))
		for range 5 {
			testkit.Call(t, "POST", sim.URL+"/xacml", testkit.XACML("alice", "NewsNow")+strings.Repeat(" ", 200_000)).Expect(t, 200)
		}
		journal, err := sim.Client.Journal(t.Context(), client.Filter{})
		if err != nil || len(journal.Entries) != want || journal.Dropped != int64(5-want) {
			t.Fatalf("size %d: %d entries, %d dropped, %v", size, len(journal.Entries), journal.Dropped, err)
		}
		for i, entry := range journal.Entries {
			if entry.ID != client.EntryID(3+i) || len(entry.Request) > 65<<10 || !strings.HasSuffix(entry.Request, " more bytes]") {
				t.Errorf("entry %d has a request of %d bytes", entry.ID, len(entry.Request))
			}
		}
		testkit.Must(t, sim.Client.ClearJournal(t.Context()))
		testkit.Call(t, "GET", sim.URL+"/_sim/journal", "").Expect(t, 200, `{"dropped":0,"entries":[]}`)
	}
}

func TestJournalHoldsNoPassword(t *testing.T) {
	t.Parallel()
	const password = "Zq9Xj-hunter"
	sim := simtest.Start(t, strings.Replace(testkit.Tiny, "id: alice", "id: alice, password: "+password, 1))
	basic := base64.StdEncoding.EncodeToString([]byte("alice:" + password))
	for _, body := range []string{
		testkit.XACML("alice", "News"), "username=alice&password=" + password, `{"password": "` + password + `"}`,
		"<Envelope><Header><Password>" + password + "</Password></Header></Envelope>",
	} {
		testkit.Must(t, testkit.Call(t, "POST", sim.URL+"/xacml?client_secret="+password, body, "Authorization: Basic "+basic).Err)
	}
	journal := testkit.Call(t, "GET", sim.URL+"/_sim/journal", "").Expect(t, 200, `"id":4,`, "username=alice&password=[hidden]").Body
	if strings.Contains(journal, "Zq9Xj") || strings.Contains(journal, basic) {
		t.Errorf("the password shows in %s", journal)
	}
}

func TestJournalHoldsNoPasswordOfALogin(t *testing.T) {
	t.Parallel()
	const password, form = "Zq9Xj-hunter", "Content-Type: application/x-www-form-urlencoded"
	sim := simtest.Start(t, strings.Replace(testkit.Tiny, "id: alice", "id: alice, password: "+password, 1))
	unfollowing := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	page := sim.URL + "/oauth/authorize?response_type=code&client_id=app&redirect_uri=" + sim.URL + "/back"
	testkit.CallBy(t, unfollowing, "GET", page+"&password="+password, "")
	testkit.CallBy(t, unfollowing, "POST", page, "username=alice&password=wrong"+password, form)
	testkit.CallBy(t, unfollowing, "POST", page, "username=alice&password="+password, form)
	testkit.Call(t, "POST", sim.URL+"/oauth/token", "grant_type=refresh_token&client_id=app&client_secret="+password, form)
	journal := testkit.Call(t, "GET", sim.URL+"/_sim/journal", "").Expect(t, 200, `"id":4,`, "Wrong password", "/back?code=").Body
	if strings.Contains(journal, "Zq9Xj") {
		t.Errorf("the password shows in %s", journal)
	}
}
