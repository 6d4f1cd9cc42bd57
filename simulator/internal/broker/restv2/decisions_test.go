package restv2_test

import (
	"encoding/csv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestACachedPermitHasAFreshTokenAndWhatRemainsOfItsTTL(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"permit: {ttl: 1h}").login("bob")
	first := a.authorize("News", "permit")
	same(t, "the TTL", first.ttl(), time.Hour)
	a.advance(59 * time.Minute)
	second := a.authorize("News", "permit")
	a.asked(1)
	same(t, "the token is fresh", second.Token.SerializedToken != first.Token.SerializedToken, true)
	if left := time.Until(time.UnixMilli(second.NotAfter)); left > time.Minute || left < 0 {
		t.Errorf("notAfter is %s from real now, want what remains of the last minute", left)
	}
	calls := a.journal(client.Filter{Endpoint: scenarios.EndpointAuthorize})
	same(t, "marked as cached", [2]bool{calls[0].Cached, calls[1].Cached}, [2]bool{false, true})
	succeed(t, a.mvpd.ForgetPermits(t.Context()))
	a.authorize("News", "permit")
	a.asked(2)
}

func TestWhereTheTTLComesFrom(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for scenario, want := range map[string]time.Duration{
		"permit: {ttl: 90s}\ndialect: {reauthz_attribute_id: 'urn:x:seconds'}": 90 * time.Second,
		"permit: {ttl: none}": 24 * time.Hour,
		"permit: {ttl: none}\nbroker: {fallback_ttl: 5m, authorization: soap}": 5 * time.Minute,
		"permit: {ttl: 1h, obligations: [log]}\nbroker: {authorization: soap}": time.Hour,
		"permit: {ttl: 1h, obligations: [log]}":                                24 * time.Hour,
	} {
		same(t, scenario, inSandbox(t, tiny+scenario).login("bob").authorize("News", "permit").ttl(), want)
	}
	a := inSandbox(t, tiny+"permit: {ttl: none}\nbroker: {fallback_ttl: none}").login("bob")
	same(t, "the cause is named", strings.Contains(a.authorize("News", "network_received_error").Error.Hint, "fallback_ttl"), true)
}

func TestObligationsAreFulfilledOrThePermitIsDenied(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+`rules:
  - {name: odd, when: {resource: Sports, subscriber: alice}, then: {obligations: [log, {id: "urn:example:watermark"}]}}
  - {name: quiet, when: {resource: Cinema}, then: {obligations: [re-authz]}}
`).on("=cmd").login("alice")
	same(t, "the obligation is named", strings.Contains(a.authorize("Sports", "authorization_denied_by_mvpd").Error.Hint, "urn:example:watermark"), true)
	same(t, "preauthorized", a.preauthorize("Sports", "News"), "preauthorization_denied_by_mvpd permit")
	for _, denied := range []decision{a.authorize("late", "authorization_denied_by_parental_controls"), a.on("phone").login("bob").authorize("late", "authorization_denied_by_mvpd")} {
		hops := a.journal(client.Filter{Trace: denied.Error.Trace})
		if len(hops) != 2 {
			t.Fatalf("the trace has %d entries", len(hops))
		}
		same(t, "the hops", [2]scenarios.Endpoint{hops[0].Endpoint, hops[1].Endpoint}, [2]scenarios.Endpoint{"broker.authorize", "authz"})
		same(t, "the journal's error", hops[0].Error, denied.Error.Code)
		same(t, "who asked", hops[1].Requestor+" "+string(hops[1].Subscriber), "Demo "+string(hops[0].Subscriber))
		same(t, "details", denied.Error.Details, hops[1].Results[0].Message)
		a.get(strings.TrimPrefix(denied.Error.HelpURL, a.base)).has(200, string(denied.Error.Code))
	}
	a.authorize("Cinema", "permit")
	episode := mrss("News", "a,b", "tv-g")
	a.authorize(episode, "permit")
	a.authorize(episode, "permit")

	reports := must(a.control.Reports(t.Context()))(t).Reports
	if len(reports) != 1 {
		t.Fatalf("got %+v, want the one Permit with log that was enforced", reports)
	}
	r := reports[0]
	same(t, "the report", r, client.Report{
		Time: r.Time, MVPD: "Tiny", ServiceProvider: "Demo", Subscriber: "alice", Device: "=cmd", Resource: episode, TTLSeconds: 86400, Trace: r.Trace,
	})
	for _, table := range []reply{a.get("/_sim/reports?format=csv"), a.with("Accept", "text/csv").get("/_sim/reports")} {
		rows := must(csv.NewReader(strings.NewReader(table.body)).ReadAll())(t)
		same(t, "the CSV", strings.Join(rows[1][1:7], "|"), "Tiny|Demo|alice|'=cmd|"+episode+"|86400")
	}
}

func TestAnAuthorizationUpdatesTheProfile(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"dialect: {limits_in: log}\nbroker: {plain_zip: true}").login("alice")
	a.call("PATCH", "/_sim/mvpds/Tiny/subscribers/alice", `{"zip": "10001", "max_tv_rating": "TV-PG"}`).has(200)
	a.get("profiles").has(200, `["02134"]`, `{"VCHIP":"TV-14"}`)
	a.authorize("News", "permit")
	a.get("profiles").has(200, `["10001"]`, `{"VCHIP":"TV-PG"}`)
}

func TestTheThreeWaysToPreauthorize(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for settings, queries := range map[string]int{
		"broker: {preauthorize: multi}": 1, "broker: {authorization: soap}": 1, "broker: {preauthorize: each}": 4,
		"broker: {authorization: rest}": 4, "dialect: {single_resource: true}": 4,
		"broker: {preauthorize: login}\nlogin: {authorized_resources: true}": 0,
	} {
		a := inSandbox(t, tiny+settings).login("bob")
		same(t, settings, a.preauthorize("Sports", "news", mrss("News", "x", "tv-g"), "None"),
			"preauthorization_denied_by_mvpd permit permit preauthorization_denied_by_mvpd")
		a.asked(queries)
		a.ask("preauthorize", "a", "b", "c", "d", "e", "f").has(403, "too_many_resources")
		a.authorize("news", "permit")
		a.asked(queries + 1)
	}
	a := inSandbox(t, tiny+"broker: {max_authorize: 2}").login("alice")
	same(t, "one name with two ratings", a.preauthorize(mrss("News", "x", "tv-ma"), mrss("News", "x", "tv-g")), "preauthorization_denied_by_mvpd permit")
	both := a.decisions("authorize", "late", "News")
	same(t, "two authorized", both[0].outcome()+" "+both[1].outcome(), "authorization_denied_by_parental_controls permit")
	a.fault(`{"fail": "missing-result"}`)
	same(t, "with a result missing", a.preauthorize("News", "Sports", "Cinema"), "permit permit network_received_error")
}

func TestDegradationDecidesWithoutTheMVPD(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {degradation: AuthNAll}")
	same(t, "the step", a.session().step(), "authorize/direct/degraded")
	a.get("profiles/Tiny").has(200, `"issuer":"Adobe","type":"degraded"`)
	same(t, "the source", a.authorize("Anything", "permit").Source, "degradation")
	a.get("logout/Tiny?redirectUrl="+appPage).has(200, `"actionName":"complete","actionType":"none"`)
	a.patch(`{"degradation": "AuthZAll"}`)
	same(t, "the step", a.session().ActionName, "authenticate")
	a.get("profiles/Tiny").has(200, noProfiles)
	same(t, "preauthorized", a.preauthorize("Anything"), "permit")
	a.patch(`{"degradation": "none"}`)
	a.login("bob").authorize("News", "permit")
	a.patch(`{"degradation": "AuthZNone"}`)
	a.authorize("News", "authorization_denied_by_degradation_rule")
	a.asked(1)
}

func TestThrottlingAllowsOneCallASecondAndTenMoreOnce(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).with("X-Forwarded-For", "198.51.100.1")
	succeed(t, a.control.FreezeClock(t.Context(), true))
	a.patch(`{"throttle": true}`)
	for range 11 {
		a.get("configuration").has(200)
	}
	refused := a.with("Origin", "https://app.example.com").get("profiles/Tiny").has(429, "<!DOCTYPE html>")
	same(t, "CORS", refused.header.Get("Access-Control-Allow-Origin"), "https://app.example.com")
	same(t, "Retry-After", refused.header.Get("Retry-After"), "")
	a.with("X-Forwarded-For", "198.51.100.2").get("configuration").has(200)
}

func TestManyDevicesAtOnce(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {timeout: 1m, temp_passes: [{id: Promo, ttl: 1h, max_resources: 3}]}")
	var all sync.WaitGroup
	permits := make(chan string, 8)
	for _, name := range strings.Fields("a b c d e f g h") {
		all.Go(func() {
			a.on(name).login("bob").authorize("News", "permit")
			if a.using("Promo").with("AP-TempPass-Identity", encode(`{"user": "pat"}`)).decisions("authorize", name)[0].Authorized {
				permits <- name
			}
		})
	}
	all.Wait()
	same(t, "permits of one pass", len(permits), 3)
	same(t, "reports", len(must(a.control.Reports(t.Context()))(t).Reports), 8)
}
