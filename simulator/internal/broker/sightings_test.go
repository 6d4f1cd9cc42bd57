package broker

import (
	"strconv"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// launch gets an access token, and makes a call with it.
func (a app) launch() (bearer string) {
	a.t.Helper()
	bearer = a.IssueAccessToken(Client{ID: a.caller.Client}, a.now)
	a.NoteDevice(a.call(), bearer)
	return bearer
}

func (a app) tokenError(bearer string) scenarios.ErrorCode {
	_, err := a.CheckAccessToken(a.call(), bearer)
	return codeOf(err)
}

func TestADeviceIsListedAsItStandsNow(t *testing.T) {
	t.Parallel()
	f := newFixture(t, twoPasses)
	tv := f.on("tv")
	tv.caller.Device.Traits = Traits{Model: "Box", OSName: "Roku OS"}
	tv.launch()
	f.on("tv").using("").launch()
	listed := func() DeviceState { return f.Devices(f.mvpds, f.now)[0] }
	same(t, "what earlier calls said", listed().Model+" "+string(listed().Platform)+" "+listed().ServiceProvider, "Box roku Demo")

	s, _ := f.StartSession(tv.call(), Parameters{})
	same(t, "the code", listed().PendingCode, s.Code)
	succeed(t, f.LogInByCode(tv.call(), s.Code, Identity{Metadata: Metadata{Subscriber: "bob"}}))
	same(t, "after the login", string(listed().PendingCode)+" "+string(listed().MVPD)+" "+string(listed().Subscriber), " Tiny bob")
	same(t, "a pass, before its use", listed().HasPass, false)
	tv.using("Free").play("News", permitted)
	same(t, "a pass", listed().HasPass, true)

	tv.logIn("alice").sees("regular alice")
	f.advance(1000 * time.Hour)
	same(t, "once the login is over", listed().Subscriber, "")
}

func TestOnlyTheLatestDevicesAreListed(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	for i := range maxSightings + 1 {
		f.NoteDevice(f.on(DeviceID(strconv.Itoa(i))).call(), "")
	}
	_, known := f.sightings.Get("0")
	same(t, "the first is known", known, false)
	same(t, "devices", len(f.Devices(f.mvpds, f.now)), maxSightings)
}

func TestAnActionOnOneDeviceLeavesAnotherOfTheSameClientAndAccountAlone(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	tv, phone, one := f.on("tv").logIn("bob"), f.on("phone").logIn("bob"), Selection{Device: "tv"}
	tvToken, phoneToken := tv.launch(), phone.launch()
	tablet := f.on("tablet").logIn("alice")
	for _, a := range []app{tv, phone, tablet} {
		a.play("News", permitted)
	}
	f.ruling.Decision = scenarios.Deny
	f.ForgetPermitsOf(one)
	tv.play("News", DeniedByMVPD)
	phone.play("News", permitted)

	same(t, "expired for an unknown device", f.ExpireAccessTokens(Selection{Device: "other"}, f.now), 0)
	f.ExpireAccessTokens(one, f.now)
	same(t, "the tokens", [2]scenarios.ErrorCode{tv.tokenError(tvToken), phone.tokenError(phoneToken)}, [2]scenarios.ErrorCode{InvalidAccessToken, ""})
	f.EndProfiles(one, ProfileExpired, f.now)
	tv.play("News", ProfileExpired)
	phone.play("News", permitted)

	f.ForgetPermitsOf(Selection{Subscriber: "BOB"})
	phone.play("News", DeniedByMVPD)
	tablet.play("News", permitted)
}

func TestADeviceSelectsTheLoginThatItShares(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "sso: [service-token]")
	f.on("phone").holding(1).logIn("bob")
	stranger, tv := f.on("tablet").holding(2).logIn("alice"), f.on("tv").holding(1)
	tv.launch()
	same(t, "ended", f.EndProfiles(Selection{Device: "tv"}, ProfileExpired, f.now), 1)
	tv.play("News", ProfileExpired)
	stranger.play("News", permitted)
}

func TestAnotherBrokerAdoptsATokenWithWhatRemainsOfIt(t *testing.T) {
	t.Parallel()
	root, sandbox := newFixture(t, ""), newFixture(t, "")
	bearer, revoked := root.on("tv").launch(), root.on("tv").as("revoked").launch()
	_, err := root.RevokeClients(Selection{Client: "revoked"})
	succeed(t, err)
	root.advance(AccessTokenLifetime - time.Minute)
	sandbox.advance(1000 * time.Hour)
	call := func(bearer string) scenarios.ErrorCode {
		sandbox.AdoptAccessToken(bearer, sandbox.now, root.Broker, root.now)
		return sandbox.on("tv").tokenError(bearer)
	}
	same(t, "a live token", call(bearer), "")
	same(t, "a revoked client's", call(revoked), InvalidAccessToken)
	same(t, "a made-up one", call("made-up"), InvalidAccessToken)
	sandbox.advance(time.Minute)
	same(t, "once it has ended there", call(bearer), InvalidAccessToken)
}

func TestABrokerKnowsTheMediaTokensThatItIssued(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "media_token: {signature: none}")
	token := f.on("tv").logIn("bob").mediaToken()
	same(t, "its own, another's and none", [3]bool{f.Issued(token), newFixture(t, "").Issued(token), f.Issued("nonsense")}, [3]bool{true, false, false})
}
