package broker

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func reauthz(seconds string) []scenarios.Obligation {
	return []scenarios.Obligation{{ID: scenarios.ObligationReauthz, Assignments: []scenarios.Assignment{{Value: seconds}}}}
}

func TestAPermitIsCachedForOneLoginDeviceAndSpellingUntilItsTTLEnds(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	f.ruling.Obligations = reauthz("60")
	tv := f.on("tv").logIn("bob")
	asks := func(a app, resource string, want bool) {
		t.Helper()
		before := f.queries
		cached := a.play(resource, permitted).Cached
		same(t, "asked and cached", [2]bool{f.queries > before, cached}, [2]bool{want, !want})
	}
	asks(tv, "News", true)
	f.advance(59 * time.Second)
	asks(tv, "News", false)
	f.advance(time.Second)
	asks(tv, "News", true)
	asks(tv, "news", true)
	asks(f.on("phone").logIn("bob"), "News", true)
	asks(tv.logIn("alice"), "News", true)
	f.ForgetPermits(f.mvpds[0].Epoch)
	asks(tv, "News", true)
	f.mvpds[0].Cache = false
	asks(tv, "News", true)
}

func TestADenialIsNeverCached(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	f.ruling.Decision = scenarios.Deny
	tv := f.on("tv").logIn("bob")
	tv.play("News", DeniedByMVPD)
	f.ruling.Decision = scenarios.Permit
	tv.play("News", permitted)
}

func TestThePlatformCapsAPermit(t *testing.T) {
	t.Parallel()
	for traits, want := range map[Traits]time.Duration{
		{}: 24 * time.Hour, {OSName: "Roku OS"}: 3 * time.Hour, {OSName: "Android", Model: "AFTMM"}: 2 * time.Hour,
		{OSName: "Android", Hardware: "TV"}: 2 * time.Hour, {OSName: "iOS"}: 4 * time.Hour, {OSName: "Windows"}: 24 * time.Hour,
	} {
		f := newFixture(t, "platform_ttl: {roku: 3h, tv-connected: 2h, mobile: 4h, desktop: 30d}")
		tv := f.on("tv").logIn("bob")
		tv.caller.Device.Traits = traits
		same(t, fmt.Sprint(traits), tv.play("News", permitted).Lifetime.Length, want)
		f.advance(want)
		same(t, "cached past the cap", tv.play("News", permitted).Cached, false)
	}
}

func TestWhichRulingGivesWhichCode(t *testing.T) {
	t.Parallel()
	ruling := func(decision scenarios.Decision, reason scenarios.Reason, obligations ...scenarios.Obligation) Ruling {
		return Ruling{Result: xacml.Result{Decision: decision, Obligations: obligations}, Reason: reason, Validity: time.Hour}
	}
	for _, c := range []struct {
		ruling                  Ruling
		authorize, preauthorize scenarios.ErrorCode
	}{
		{ruling(scenarios.Permit, "", scenarios.Obligation{ID: "urn:example:accepted"}), permitted, permitted},
		{ruling(scenarios.Permit, "", scenarios.Obligation{ID: "urn:example:other"}), DeniedByMVPD, PreauthorizationDenied},
		{ruling(scenarios.Permit, "", reauthz("soon")...), DeniedByMVPD, PreauthorizationDenied},
		{Ruling{Result: xacml.Result{Decision: scenarios.Permit}}, NetworkError, permitted},
		{ruling(scenarios.Deny, "", scenarios.Obligation{ID: scenarios.ObligationRestrictPC}), DeniedByParents, PreauthorizationDenied},
		{ruling(scenarios.Deny, "", scenarios.Obligation{ID: scenarios.ObligationUpgrade}), DeniedByMVPD, PreauthorizationDenied},
		{ruling(scenarios.Deny, scenarios.ReasonUnknownSubscriber), IdentityUnknown, PreauthorizationDenied},
		{ruling(scenarios.Deny, scenarios.ReasonLoginEnded), DeniedLoginEnded, PreauthorizationDenied},
		{ruling(scenarios.Deny, scenarios.ReasonLeftHome), DeniedAwayFromHome, PreauthorizationDenied},
		{ruling(scenarios.NotApplicable, ""), DeniedByMVPD, PreauthorizationDenied},
		{ruling(scenarios.Indeterminate, ""), NetworkError, NetworkError},
	} {
		f := newFixture(t, "fallback_ttl: none, accept_obligations: ['urn:example:accepted']")
		f.ruling = c.ruling
		tv := f.on("tv").logIn("bob")
		tv.play("News", c.authorize)
		tv.decide(Preauthorize, "News", c.preauthorize)
		same(t, "foreseen", c.ruling.Foresee(f.mvpds[0].Broker), c.authorize)
	}
}

func TestAnAuthorizationUpdatesTheAttributesThatItCarries(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	tv := f.on("tv")
	f.AddProfile(tv.call(), Identity{Metadata: Metadata{MaxTVRating: "tv-ma", MaxMovieRating: "r", Zip: []string{"02134"}}})
	f.ruling.Obligations = []scenarios.Obligation{{ID: scenarios.ObligationLog, Assignments: []scenarios.Assignment{
		{ID: "urn:cablelabs:ocla:1.0:attribute:content:ratings:maxVCHIP", Value: "TV-PG"},
		{ID: "urn:cablelabs:olca:1.0:attribute:subscriber:zip", Value: "10001"},
	}}}
	attributes := func() string {
		p := f.Profiles(tv.call())[0]
		return p.MaxTVRating + " " + p.MaxMovieRating + " " + strings.Join(p.Zip, ",")
	}
	tv.decide(Preauthorize, "News", permitted)
	same(t, "after a preauthorization", attributes(), "tv-ma r 02134")
	tv.play("News", permitted)
	same(t, "after an authorization", attributes(), "TV-PG r 10001")
}

func TestAReportKeepsTheStartOfALongResource(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	f.ruling.Obligations = []scenarios.Obligation{{ID: scenarios.ObligationLog}}
	f.on("tv").logIn("bob").play(strings.Repeat("x", LongestResource), permitted)
	reports, _ := f.Reports()
	same(t, "its length", len(reports[0].Resource), longestReported)
}
