package simulator_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// delayedSite serves testkit.Tiny as the command does, with a delay for alice alone.
func delayedSite(t *testing.T, delay time.Duration, start func(*httptest.Server)) (*simulator.Simulator, *httptest.Server, *client.Client) {
	t.Helper()
	scenario, err := scenarios.Loader{}.Upload(fmt.Appendf(nil, "%sfaults: {when: {subscriber: alice}, latency: %s}", testkit.Tiny, delay))
	testkit.Must(t, err)
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, KeysDir: keytest.Dir(t)})
	testkit.Must(t, err)
	server := httptest.NewUnstartedServer(nil)
	server.Config, server.Listener = sim.Server(), sim.Listener(server.Listener)
	start(server)
	t.Cleanup(server.Close)
	t.Cleanup(sim.Close)
	return sim, server, client.New(server.URL, client.WithHTTPClient(server.Client()))
}

func permitsCovered(t *testing.T, control *client.Client) int64 {
	t.Helper()
	coverage, err := control.Coverage(t.Context())
	testkit.Must(t, err)
	paths := coverage.MVPDs[0].Paths
	return paths[slices.IndexFunc(paths, func(p client.CoveredPath) bool { return p.ID == "reason:entitled" })].Count
}

func TestADelayedAnswerIsDatedAfterItsDelay(t *testing.T) {
	t.Parallel()
	const delay = 1300 * time.Millisecond
	question := xacml.Question{Token: "YWxpY2U=", Resources: slices.Repeat([]xacml.Asked{{ID: "News"}}, 20)}
	query := string(xacml.AppendQuery(nil, xacml.Query{ID: "_1", Issuer: "urn:example:broker"}, time.Now(), question))
	for name, start := range map[string]func(*httptest.Server){"plain": (*httptest.Server).Start, "TLS": (*httptest.Server).StartTLS} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, server, control := delayedSite(t, delay, start)
			sent := time.Now()
			a := testkit.CallBy(t, server.Client(), "POST", server.URL+"/xacml", query).Expect(t, 200)
			if took := time.Since(sent); took < delay || strings.Count(a.Body, ">Permit<") != 20 {
				t.Errorf("after %v came %s", took, a.Body)
			}
			date, err := http.ParseTime(a.Header.Get("Date"))
			testkit.Must(t, err)
			issued, err := time.Parse(time.RFC3339, regexp.MustCompile(`IssueInstant="(.*?)"`).FindStringSubmatch(a.Body)[1])
			testkit.Must(t, err)
			if due := sent.Add(delay).Truncate(time.Second); date.Before(due) || issued.Before(due) {
				t.Errorf("due at %v, dated %v and issued %v", due, date, issued)
			}
			entry := testkit.Entries(t, control, client.Filter{})[0]
			if entry.Pending || entry.Status != 200 || len(entry.Results) != 20 || entry.DurationMS < entry.DelayMS || permitsCovered(t, control) != 20 {
				t.Errorf("the journal has %+v", entry)
			}
		})
	}
}

func TestAnAnswerThatNobodyWaitedForIsNotCounted(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(*httptest.Server){"plain": (*httptest.Server).Start, "TLS": (*httptest.Server).StartTLS} {
		_, server, control := delayedSite(t, time.Second, start)
		// On a slow machine the answer can come before the client has left.
		testkit.Until(t, name+": a client leaves in time", func() bool {
			testkit.Must(t, control.Reset(t.Context()))
			ctx, leave := context.WithCancel(t.Context())
			request, err := http.NewRequestWithContext(ctx, http.MethodPost, server.URL+"/xacml", strings.NewReader(testkit.XACML("alice", "News")))
			testkit.Must(t, err)
			go func() {
				if response, err := server.Client().Do(request); err == nil {
					response.Body.Close()
				}
			}()
			testkit.Until(t, "the request has come", func() bool { return len(testkit.Entries(t, control, client.Filter{})) > 0 })
			leave()
			return testkit.AwaitLastEntry(t, control, false).Status == 0
		})
		entry := testkit.AwaitLastEntry(t, control, false)
		if !strings.Contains(entry.Note, "connection ended") || entry.Subscriber != "alice" || entry.Decision != "" || entry.Response != "" {
			t.Errorf("%s: the journal has %+v", name, entry)
		}
		if count := permitsCovered(t, control); count != 0 {
			t.Errorf("%s: %d permits count as covered", name, count)
		}
	}
}

func TestPipelinedAnswersKeepTheirOrderAroundADelay(t *testing.T) {
	t.Parallel()
	_, server, _ := delayedSite(t, 50*time.Millisecond, (*httptest.Server).Start)
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	testkit.Must(t, err)
	defer conn.Close()
	var requests []byte
	for _, body := range []string{testkit.XACML("alice", "News"), testkit.XACML("bob", "Cinema"), testkit.XACML("alice", "Nowhere")} {
		requests = fmt.Appendf(requests, "POST /xacml HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	}
	_, err = conn.Write(requests)
	testkit.Must(t, err)
	answers := bufio.NewReader(conn)
	for _, want := range []string{"entitled", "not-subscribed", "unknown-resource"} {
		response, err := http.ReadResponse(answers, nil)
		testkit.Must(t, err)
		_, err = io.Copy(io.Discard, response.Body)
		testkit.Must(t, err)
		if response.Header.Get("Mvpdsim-Reason") != want {
			t.Errorf("got %v, want %s", response.Header, want)
		}
	}
}

func TestAStopLetsOnlyNearlyDueAnswersOut(t *testing.T) {
	t.Parallel()
	for delay, answered := range map[time.Duration]bool{500 * time.Millisecond: true, time.Hour: false} {
		sim, server, control := delayedSite(t, delay, (*httptest.Server).Start)
		answer := testkit.AskLater(t, server.URL, "alice")
		testkit.Until(t, "the request has come", func() bool { return len(testkit.Entries(t, control, client.Filter{})) > 0 })
		sim.Close()
		testkit.Must(t, server.Config.Shutdown(t.Context()))
		if a := <-answer; (a.Reason() == "entitled") != answered {
			t.Errorf("with a delay of %v came %+v", delay, a)
		}
	}
}

func TestARequestFromBeforeAResetCountsNowhere(t *testing.T) {
	t.Parallel()
	_, server, control := delayedSite(t, 500*time.Millisecond, (*httptest.Server).Start)
	answer := testkit.AskLater(t, server.URL, "alice")
	testkit.Until(t, "the request has come", func() bool { return len(testkit.Entries(t, control, client.Filter{})) > 0 })
	testkit.Must(t, control.Reset(t.Context()))
	(<-answer).Expect(t, 200, "Permit")
	page := testkit.Call(t, "GET", server.URL+"/metrics", "").Expect(t, 200).Body
	if entries := testkit.Entries(t, control, client.Filter{}); strings.Contains(page, "mvpdsim_") || len(entries) > 0 || permitsCovered(t, control) > 0 {
		t.Errorf("the journal has %+v, and the metrics are\n%s", entries, page)
	}
}
