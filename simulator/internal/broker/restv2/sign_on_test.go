package restv2_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const signOn = tiny + `login: {proxied: [{id: Valley}, {id: Hill}]}
broker:
  sso: [apple, platform, service-token]
  apple_mvpds: [{platform_mapping_id: tiny-tv}, {mvpd: Hill, boarding_status: PICKER}]
  temp_passes: [{id: Pass, ttl: 10m}]
`

// sibling returns another programmer's app, with a client and a device id of its own.
func (a *app) sibling(serviceProvider string) *app {
	other := a.on(a.device + "-" + serviceProvider)
	other.sp = serviceProvider
	other.register("any")
	return other
}

func (a *app) holding(token client.SSOTokenRequest) *app {
	a.t.Helper()
	header := must(a.control.SSOToken(a.t.Context(), token))(a.t)
	return a.with(header.Name, header.Value)
}

func serviceToken(user string) client.SSOTokenRequest {
	return client.SSOTokenRequest{Kind: scenarios.SSOServiceToken, User: user}
}

// listed gives each profile of an answer as its MVPD, type, issuer and subscriber.
func (r reply) listed() string {
	r.t.Helper()
	profiles := decode[struct {
		Profiles map[string]struct {
			Type, Issuer string
			Attributes   struct{ Who struct{ Value string } }
		}
	}](r).Profiles
	var all []string
	for _, id := range slices.Sorted(maps.Keys(profiles)) {
		p := profiles[id]
		all = append(all, id+" "+p.Type+" "+p.Issuer+" "+p.Attributes.Who.Value)
	}
	return strings.Join(all, ", ")
}

// sees checks the profile with the app's MVPD, which must be its only one.
func (a *app) sees(want string) {
	a.t.Helper()
	same(a.t, "all profiles", a.get("profiles").has(200).listed(), want)
	same(a.t, "the MVPD's profile", a.get("profiles/"+a.provider).has(200).listed(), want)
}

func (a *app) seesNoLogin() {
	a.t.Helper()
	a.sees("")
	a.ask("authorize", "News").has(403, "authenticated_profile_missing")
}

func (a *app) logOut() session {
	a.t.Helper()
	return decode[struct{ Logouts map[string]session }](a.get("logout/" + a.provider + "?redirectUrl=" + appPage).has(200)).Logouts[a.provider]
}

func (a *app) lastNoteHas(part string) {
	a.t.Helper()
	entries := a.journal(client.Filter{})
	if note := entries[len(entries)-1].Note; !strings.Contains(note, part) {
		a.t.Errorf("got the note %q, want one with %q", note, part)
	}
}

func TestTwoAppsShareALoginAndALogout(t *testing.T) {
	t.Parallel()
	sandbox := sandboxes(t)
	for header, c := range map[string]struct {
		token client.SSOTokenRequest
		kind  string
	}{
		"Adobe-Subject-Token":                {client.SSOTokenRequest{Kind: scenarios.SSOPlatform, User: "u"}, "platformSSO"},
		"X-Roku-Reserved-Roku-Connect-Token": {client.SSOTokenRequest{Kind: scenarios.SSOPlatform, User: "u", Platform: scenarios.PlatformRoku}, "platformSSO"},
		"AD-Service-Token":                   {serviceToken("u"), "serviceTokenSSO"},
	} {
		t.Run(header, func(t *testing.T) {
			plain := sandbox(t, signOn)
			first, second := plain.holding(c.token), plain.sibling("Other").holding(c.token)
			same(t, "the header is set", first.header.Get(header) != "", true)
			for _, leaving := range []*app{first, second} {
				first.signIn("bob").sees("Tiny regular Tiny bob")
				same(t, "the first app's session", first.session().step(), "authorize/direct/authenticated")
				second.sees("Tiny " + c.kind + " Tiny bob")
				same(t, "the second app's session", second.session().step(), "authorize/direct/authenticatedSSO")
				second.authorize("News", "permit")
				same(t, "preauthorized", second.preauthorize("News", "Sports"), "permit preauthorization_denied_by_mvpd")

				leaving.browse(leaving.logOut().URL, "").returnsToApp()
				for _, a := range []*app{plain, first, second} {
					a.seesNoLogin()
				}
			}
		})
	}
}

func TestASignOnShowsToNoOtherIdentitySandboxOrMVPD(t *testing.T) {
	t.Parallel()
	sandbox := sandboxes(t)
	plain := sandbox(t, signOn)
	owner := plain.holding(serviceToken("u")).signIn("alice")
	second := plain.sibling("Other")
	twin := strings.Replace(tiny, "id: Tiny", "id: Twin", 1) + "broker: {sso: [service-token]}"
	succeed(t, plain.control.MVPD("Twin").Put(t.Context(), []byte(twin)))
	for name, stranger := range map[string]*app{
		"no header":      second,
		"another user":   second.holding(serviceToken("v")),
		"another issuer": second.holding(client.SSOTokenRequest{Kind: scenarios.SSOServiceToken, User: "u", Issuer: "other"}),
		"another split":  second.holding(client.SSOTokenRequest{Kind: scenarios.SSOServiceToken, User: "mu", Issuer: "mvpdsi"}),
		"another kind":   second.with("Adobe-Subject-Token", owner.header.Get("AD-Service-Token")),
		"a sandbox":      sandbox(t, signOn).with("AD-Service-Token", owner.header.Get("AD-Service-Token")),
	} {
		stranger.seesNoLogin()
		same(t, name+": the logout", stranger.logOut().ActionName, "invalid")
	}
	second = second.holding(serviceToken("u"))
	for _, mvpd := range []string{"Twin", "Valley"} {
		same(t, mvpd, second.get("profiles/"+mvpd).has(200).listed(), "")
		second.using(mvpd).ask("authorize", "News").has(403, "authenticated_profile_missing")
		same(t, mvpd+": the logout", second.using(mvpd).logOut().ActionName, "invalid")
	}
	second.sees("Tiny serviceTokenSSO Tiny alice")
}

func TestTheIdentityTravelsWithTheSessionToASecondScreen(t *testing.T) {
	t.Parallel()
	plain := start(t, signOn)
	code := decode[session](plain.holding(serviceToken("u")).call("POST", "sessions", "").has(200)).Code
	phone := plain.on("phone")
	resumed := decode[session](phone.holding(serviceToken("v")).call("POST", "sessions/"+code, "mvpd=Valley&"+complete).has(200))
	phone.browse(resumed.URL, "alice").returnsToApp()
	second := plain.sibling("Other").using("Valley")
	second.holding(serviceToken("u")).sees("Valley serviceTokenSSO Valley alice")
	second.holding(serviceToken("v")).seesNoLogin()

	code = decode[session](second.holding(serviceToken("u")).call("POST", "sessions", "").has(200)).Code
	same(t, "a resumed session", decode[session](second.call("POST", "sessions/"+code, "mvpd=Valley").has(200)).step(), "authorize/direct/authenticatedSSO")
}

func TestASharedLoginAndItsTokenEndOnTheClock(t *testing.T) {
	t.Parallel()
	plain := start(t, strings.Replace(signOn, "login: {", "login: {ttl: 3h, ", 1))
	plain.holding(serviceToken("u")).signIn("alice")
	second := plain.sibling("Other").holding(client.SSOTokenRequest{Kind: scenarios.SSOServiceToken, User: "u", TTL: scenarios.Duration(time.Hour)})
	second.sees("Tiny serviceTokenSSO Tiny alice")
	second.advance(time.Hour)
	second.seesNoLogin()
	second.lastNoteHas("AD-Service-Token is ignored: it has expired.")
	second = second.holding(serviceToken("u"))
	second.authorize("News", "permit")
	second.advance(2 * time.Hour)
	second.ask("authorize", "News").has(403, "authenticated_profile_expired")
}

func TestOnlyTheListedKindsAreOn(t *testing.T) {
	t.Parallel()
	plain := start(t, signOn)
	plain.with("Adobe-Subject-Token", "opaque").signIn("alice")
	second := plain.sibling("Other").with("Adobe-Subject-Token", "opaque")
	second.sees("Tiny platformSSO Tiny alice")
	second.with("Adobe-Subject-Token", "opaque2").seesNoLogin()
	plain.patch(`{"sso": ["service-token"]}`)
	second.seesNoLogin()
	second.lastNoteHas("broker.sso does not list platform")
}

func TestASignatureIsCheckedWhereAKeyIsSet(t *testing.T) {
	t.Parallel()
	plain := start(t, signOn)
	newKey := func() *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t) }
	signed := func(key *ecdsa.PrivateKey) *app {
		token := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.RegisteredClaims{Issuer: "mvpdsim", Subject: "u"})
		return plain.sibling("Other").with("Adobe-Subject-Token", must(token.SignedString(key))(t))
	}
	right, wrong := newKey(), newKey()
	public := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: must(x509.MarshalPKIXPublicKey(right.Public()))(t)})
	plain.holding(client.SSOTokenRequest{Kind: scenarios.SSOPlatform, User: "u"}).signIn("alice")
	signed(wrong).sees("Tiny platformSSO Tiny alice")

	plain.patch(`{"sso_keys": [{"kind": "platform", "pem": ` + strconv.Quote(string(public)) + `}]}`)
	signed(wrong).seesNoLogin()
	plain.lastNoteHas("no key in broker.sso_keys made its signature")
	signed(right).sees("Tiny platformSSO Tiny alice")
	plain.sibling("Other").holding(client.SSOTokenRequest{Kind: scenarios.SSOPlatform, User: "u"}).sees("Tiny platformSSO Tiny alice")
}
