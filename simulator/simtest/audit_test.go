package simtest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// complaints is a test that keeps its errors.
type complaints struct {
	testing.TB
	text string
}

func (c *complaints) Errorf(format string, args ...any) { c.text += fmt.Sprintf(format, args...) }

func TestAuditFailsOnFindingsAndOnSilence(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	expect := func(want string, skip ...client.AuditRuleID) {
		t.Helper()
		got := &complaints{TB: t}
		sim.Audit(got, skip...)
		if !strings.Contains(got.text, want) || want == "" && got.text != "" {
			t.Errorf("got %q, want %q", got.text, want)
		}
	}
	expect("no app or broker has called")
	testkit.Call(t, "GET", sim.URL+"/nothing", "")
	expect("no app or broker has called", "unknown-route")
	testkit.Call(t, "GET", sim.URL+"/api/v2/Demo/configuration", "")
	expect("every call was refused")
	testkit.Ask(t, sim.URL, "alice", "News")
	testkit.Must(t, sim.Client.Reset(t.Context()))
	expect("audit: viewer-address (must): A query has no IP address")
	expect("", "viewer-address", "unknown-route", "bad-call")
	expect(`no audit rule "viewer"`, "viewer")
}

func TestAuditPassesACarefulBroker(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, "default")
	defer sim.Audit(t)
	testkit.Call(t, "GET", sim.URL+"/authz?uuID=alice&IPAddress=192.0.2.4&mrss=TmV3c05vdw", "").Expect(t, 200, "Permit")
}
