package audit

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// timedCall is a failed call that comes some milliseconds after the last. No real client keeps such times on a busy machine.
type timedCall struct {
	pause            int
	path, connection string
}

// preauthorizePath starts the path of a call whose body is the rest.
const preauthorizePath = "/preauthorize/"

// breaks reports whether calls with one token, which all get this status at once, break the rule.
func breaks(id client.AuditRuleID, status int, calls []timedCall) bool {
	a, now := newAudit(), time.Now()
	for _, timed := range calls {
		now = now.Add(time.Duration(timed.pause) * time.Millisecond)
		r := record(client.Entry{Endpoint: scenarios.EndpointProfiles, Status: status, Method: http.MethodGet, Path: timed.path, Client: "tv"})
		if body, is := strings.CutPrefix(timed.path, preauthorizePath); is {
			r.Endpoint, r.Entry.Path, r.Body = scenarios.EndpointPreauthorize, preauthorizePath, []byte(body)
		}
		r.Request.RemoteAddr = timed.connection
		r.Request.Header.Set("Authorization", "Bearer old")
		r.Arrived, r.Now = now, now
		a.judge(call{kind: appCall, Record: r, ended: moment{now, now}})
	}
	return slices.ContainsFunc(a.Findings().Findings, func(f client.Finding) bool { return f.Rule == id })
}

func TestCallsStartedTogetherMayAllGet401(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		calls []timedCall
		want  bool
	}{
		"in parallel":        {[]timedCall{{0, "/a", "1"}, {1, "/b", "2"}, {1, "/c", "3"}, {1, "/d", "4"}, {1, "/e", "5"}, {240, "/f", "6"}}, false},
		"on one connection":  {[]timedCall{{0, "/a", "1"}, {1, "/b", "1"}, {1, "/c", "1"}}, true},
		"the same call":      {[]timedCall{{0, "/a", "1"}, {1, "/a", "2"}, {1, "/a", "3"}}, true},
		"too late":           {[]timedCall{{0, "/a", "1"}, {251, "/b", "2"}, {1, "/c", "3"}}, true},
		"parallel, repeated": {[]timedCall{{0, "/a", "1"}, {1, "/b", "2"}, {1, "/b", "3"}, {1, "/a", "4"}}, true},
	} {
		if got := breaks("refresh-on-401", http.StatusUnauthorized, c.calls); got != c.want {
			t.Errorf("%s: broken is %t", name, got)
		}
	}
}

func TestPreauthorizeCallsForOtherResourcesMayAllGet401(t *testing.T) {
	t.Parallel()
	for bodies, want := range map[[4]string]bool{{"a", "b", "c", "d"}: false, {"a", "a", "a", "a"}: true} {
		var calls []timedCall
		for i, body := range bodies {
			calls = append(calls, timedCall{1, preauthorizePath + body, strconv.Itoa(i)})
		}
		if got := breaks("refresh-on-401", http.StatusUnauthorized, calls); got != want {
			t.Errorf("%q: broken is %t", bodies, got)
		}
	}
}

func TestCallsStartedTogetherMayFollowA429(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		calls []timedCall
		want  bool
	}{
		"in parallel":       {[]timedCall{{0, "/a", "1"}, {1, "/b", "2"}, {200, "/c", "3"}}, false},
		"on one connection": {[]timedCall{{0, "/a", "1"}, {1, "/b", "1"}}, true},
		"too soon":          {[]timedCall{{0, "/a", "1"}, {999, "/b", "2"}}, true},
		"after a second":    {[]timedCall{{0, "/a", "1"}, {1000, "/b", "1"}}, false},
	} {
		if got := breaks("retry-after", http.StatusTooManyRequests, c.calls); got != c.want {
			t.Errorf("%s: broken is %t", name, got)
		}
	}
}

func TestWhichRetriesAreAllowed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		pauses []int
		want   bool
	}{
		{[]int{1, 1, 1}, true},
		{[]int{10, 20, 40, 80, 160, 320}, true},
		{[]int{1000, 1000, 1000, 1000, 1000}, true},
		{[]int{1, 1, 1, 1000, 1, 1, 1}, true},
		{[]int{1, 2, 4, 8}, false},
		{[]int{1, 1, 99, 1, 1}, false},
		{[]int{999, 999, 999, 999}, false},
	} {
		calls := []timedCall{{}}
		for _, pause := range c.pauses {
			calls = append(calls, timedCall{pause: pause})
		}
		if got := !breaks("retry-limit", http.StatusServiceUnavailable, calls); got != c.want {
			t.Errorf("pauses of %d ms: allowed is %t", c.pauses, got)
		}
	}
}
