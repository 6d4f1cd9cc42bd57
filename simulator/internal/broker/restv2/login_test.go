package restv2_test

import (
	"fmt"
	"image/png"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const noProfiles = `{"profiles":{}}`

func TestFromRegistrationToAVerifiedTokenAndOut(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for _, variant := range []string{
		"broker: {login: saml, authorization: xacml}", "broker: {login: saml, authorization: soap}", "broker: {login: saml, authorization: rest}",
		"broker: {login: oauth, authorization: xacml}", "broker: {login: oauth, authorization: soap}", "broker: {login: oauth, authorization: rest}",
		"broker: {authorization: soap}\ndialect: {sign: assertion, strict: true}", "broker: {authorization: soap}\ndialect: {sign: both, statement: element}",
		"broker: {authorization: soap}\ndialect: {sign: none}", "dialect: {attribute_names: {subject-token: none, zip: postcode}}",
		"login: {service_providers: [{entity_id: 'urn:other'}]}", "broker: {login: oauth}\nlogin: {clients: [{id: other, secret: s}]}",
	} {
		t.Run(variant, func(t *testing.T) {
			a := inSandbox(t, tiny+variant)
			a.get("profiles").has(200, noProfiles)
			s := a.session()
			same(t, "the first step", s.step(), "authenticate/interactive/none")
			same(t, "the url", s.URL, "/api/v2/authenticate/Demo/"+s.Code)
			same(t, "the code's length and life", [2]int64{int64(len(s.Code)), s.NotAfter - s.NotBefore}, [2]int64{7, 30 * 60 * 1000})
			a.browse(s.URL, "alice").returnsToApp()
			for _, path := range []string{"profiles", "profiles/tiny", "profiles/code/" + strings.ToLower(s.Code)} {
				shown := a.get(path).has(200, `{"Tiny":{`, `"issuer":"Tiny","type":"regular"`,
					`"maxRating":{"value":{"VCHIP":"TV-14"}`, `"householdID":{"value":"h-1"`, `"who":{"value":"alice"`,
					`"language":{"value":"en"`, `"hba_status":{"value":"false"`, `"userID":`)
				same(t, "the subject-token is shown", strings.Contains(shown.body, "subject-token"), false)
				attributes := decode[struct {
					Profiles map[string]struct{ Attributes map[string]any }
				}](shown).Profiles["Tiny"].Attributes
				same(t, "upstreamUserID", fmt.Sprint(attributes["upstreamUserID"]), fmt.Sprint(attributes["userID"]))
			}
			same(t, "the second step", a.session().step(), "authorize/direct/authenticated")
			same(t, "preauthorized", a.preauthorize("News", "late"), "permit preauthorization_denied_by_mvpd")
			d := a.authorize("News", "permit")
			check := must(a.control.VerifyToken(t.Context(), d.Token.SerializedToken, "News"))(t)
			same(t, "the token", check.Status, client.TokenValid)

			// An OAuth access token has expired by now, and is refreshed.
			a.advance(2 * time.Hour)
			a.authorize("Sports", "permit")

			phone := a.on("phone").signIn("alice")
			out := decode[struct{ Logouts map[string]session }](a.get("logout/Tiny?redirectUrl=" + appPage).has(200)).Logouts["Tiny"]
			same(t, "the logout", out.step(), "logout/interactive/")
			a.browse(out.URL, "").returnsToApp()
			a.ask("authorize", "News").has(403, "authenticated_profile_missing")
			a.get("logout/Tiny?redirectUrl="+appPage).has(200, `"actionName":"invalid","actionType":"none"`)
			phone.authorize("News", "permit")
			same(t, "who signs in next, as the MVPD shows its form again", a.signIn("bob").authorize("Sports", "authorization_denied_by_mvpd").Source, "mvpd")
		})
	}
}

func TestASecondScreenCompletesASession(t *testing.T) {
	t.Parallel()
	tv := start(t, tiny).with("X-Device-Info", encode(`{"primaryHardwareType":"SetTopBox","model":"Box 4" "osName":"Roku OS"}`))
	s := decode[session](tv.call("POST", "sessions", "").has(200, `"missingParameters":["mvpd","domain","redirectUrl"]`))
	same(t, "the step", s.step(), "resume/direct/none")
	tv.browse("/api/v2/authenticate/Demo/"+s.Code, "alice").has(400, "<!DOCTYPE html>", "invalid_authentication_session")

	web := tv.with("AP-Device-Identifier", "")
	web.call("POST", s.URL, "mvpd=Tiny").has(200, `"actionName":"retry"`, `"missingParameters":["domain","redirectUrl"]`)
	web.get(s.URL).has(200, `"mvpd":"Tiny"`, `"device":{"type":"SetTopBox","model":"Box 4",`, `"operatingSystem":{"name":"Roku OS",`)
	web.get("profiles/code/"+s.Code).has(200, noProfiles)
	web.browse(decode[session](web.call("POST", s.URL, complete).has(200)).URL, "bob").returnsToApp()
	web.get("profiles/code/"+s.Code).has(200, `"regular"`)

	tv.patch(`{"platform_ttl": {"roku": "1h"}}`)
	same(t, "the TTL of the device that logged in", tv.with("X-Device-Info", "").authorize("News", "permit").ttl(), time.Hour)
}

func TestPartnerSignOnFallsBack(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).with("AP-Partner-Framework-Status", "anything").with("Adobe-Subject-Token", "anything")
	same(t, "the step", decode[session](a.call("POST", "sessions/sso/Orchard", complete).has(200)).step(), "resume/direct/configuration_fallback")
	a.call("POST", "profiles/sso/Orchard", "SAMLResponse=x").has(400, "invalid_parameter_partner")
}

func TestAProfileIsVisibleOnlyToItsDeviceAndServiceProvider(t *testing.T) {
	t.Parallel()
	a := start(t, tiny, "minimal")
	s := a.session()
	a.browse(s.URL, "alice").returnsToApp()
	a.authorize("News", "permit")
	rival := a.on("tv")
	rival.sp = "Rival"
	sandboxed := newApp(t, must(a.control.CreateSandbox(t.Context(), "s", nil))(t))
	for _, other := range []*app{a.on("phone"), a.on("TV"), rival, sandboxed} {
		other.get("profiles").has(200, noProfiles)
		other.get("profiles/Tiny").has(200, noProfiles)
		other.ask("authorize", "News").has(403, "authenticated_profile_missing")
		other.get("logout/Tiny?redirectUrl="+appPage).has(200, `"invalid"`)
		same(t, "the step", other.session().ActionName, "authenticate")
	}
	rival.get("profiles/code/"+s.Code).has(400, "invalid_parameter_code")
	a.get("profiles/MiniCable").has(200, noProfiles)
	a.get("profiles").has(200, `"regular"`)
}

func TestTheBrokerRefusesASpoiledLogin(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	spoiled := map[string]string{
		"wrong-recipient": "Recipient", "wrong-destination": "Destination", "expired-confirmation": "SubjectConfirmation",
		"no-audience": "no audience", "recently-expired": "expired",
	}
	maps.Copy(spoiled, signatureFaults())
	for _, part := range []string{"response", "assertion"} {
		a := inSandbox(t, tiny+"dialect: {sign: "+part+"}")
		for kind, cause := range spoiled {
			a.fault(`{"endpoint": "saml", "first": 1, "fail": "` + kind + `"}`)
			a.browse(a.session().URL, "alice").has(400, "invalid_parameter_saml_response", cause)
			a.get("profiles").has(200, noProfiles)
		}
		for _, harmless := range []string{"name-id-comment", "clock-ahead"} {
			a.fault(`{"endpoint": "saml", "first": 1, "fail": "` + harmless + `"}`)
			a.on(harmless).signIn("alice").sees("Tiny regular Tiny alice")
		}
	}
	for kind, status := range map[string]int{"wrong-state": 400, "missing-state": 400, "bad-code": 403} {
		a := inSandbox(t, tiny+"faults: [{fail: "+kind+"}]\nbroker: {timeout: 1m, login: oauth}")
		a.browse(a.session().URL, "alice").has(status)
		a.get("profiles").has(200, noProfiles)
	}
	for _, protocol := range []string{"saml", "oauth"} {
		a := inSandbox(t, tiny+"faults: [{fail: login-failed, first: 1}]\nbroker: {login: "+protocol+"}")
		a.signIn("alice").get("profiles").has(200, noProfiles)
		a.signIn("alice").get("profiles").has(200, `"regular"`)
	}
}

func TestALoginThatTheMVPDEndsCanBeRenewed(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for _, protocol := range []string{"saml", "oauth"} {
		a := inSandbox(t, tiny+"faults: [{fail: rotate-refresh-token}]\nbroker: {cache: false, login: "+protocol+"}").signIn("alice")
		for range 2 {
			a.advance(2 * time.Hour)
			a.authorize("News", "permit")
		}
		succeed(t, a.mvpd.RevokeLogins(t.Context(), "alice"))
		a.authorize("News", "authorization_denied_by_session_invalidated")
		a.advance(2 * time.Hour)
		a.authorize("News", "authorization_denied_by_session_invalidated")
		a.get("profiles").has(200, noProfiles)
		a.signIn("alice").authorize("News", "permit")
	}
}

func TestAHomeBasedLoginIsShorterAndHoldsOnlyAtHome(t *testing.T) {
	t.Parallel()
	home := start(t, tiny).with("X-Forwarded-For", "192.0.2.4").signIn("nobody")
	home.get("profiles").has(200, `"hba_status":{"value":"true"`)
	home.with("X-Forwarded-For", "203.0.113.9").authorize("News", "authorization_denied_by_hba_policies")
	home.authorize("News", "permit")
	home.get("profiles").has(200, `"regular"`)
	home.advance(25 * time.Hour)
	home.ask("authorize", "News").has(403, "authenticated_profile_expired")
}

func TestConfigurationListsEveryMVPDWithALogo(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"login: {proxied: [{id: Village, entity_id: 'urn:village'}]}\nbroker: {authorization: soap, temp_passes: [{id: Free, ttl: 1m}]}",
		"minimal", "version: 1\nmvpd: {id: Closed}\nbroker: {service_providers: [Rival]}")
	var listed []string
	for _, m := range decode[struct {
		Requestor struct {
			MVPDs []struct {
				ID, LogoURL         string
				IsTempPass, IsProxy bool
			}
		}
	}](a.get("configuration/").has(200, `"displayName":"Tiny Cable"`)).Requestor.MVPDs {
		listed = append(listed, m.ID+map[bool]string{true: "(pass)"}[m.IsTempPass]+map[bool]string{true: "(proxied)"}[m.IsProxy])
		logo := must(png.Decode(strings.NewReader(a.exchange(http.DefaultClient, "GET", m.LogoURL, "", http.Header{}).has(200).body)))(t)
		same(t, "the logo's size", logo.Bounds().Size().String(), "(112,33)")
	}
	same(t, "the MVPDs", strings.Join(listed, " "), "Tiny MiniCable Village(proxied) Free(pass)")

	village := a.using("Village").signIn("alice")
	village.get("profiles").has(200, `{"Village":`, `"issuer":"Village"`)
	check := must(a.control.VerifyToken(t.Context(), village.authorize("News", "permit").Token.SerializedToken, ""))(t)
	same(t, "the token's MVPDs", [2]scenarios.MVPDID{check.MVPD, check.ProxyMVPD}, [2]scenarios.MVPDID{"Village", "Tiny"})
}

func TestTheBrokerDependsOnNoHostName(t *testing.T) {
	t.Parallel()
	mapped := start(t, tiny).login("alice").with("X-Forwarded-Host", "mapped.example.com:49153")
	public := newApp(t, simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, PublicURL: "https://public.example.com"}).Client)
	stay := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	for base, a := range map[string]*app{"http://mapped.example.com:49153/": mapped, "https://public.example.com/": public.login("alice")} {
		a.get("configuration").has(200, `"logoUrl":"`+base)
		next := a.exchange(stay, "GET", a.base+a.on("phone").session().URL, "", a.header).has(302).header.Get("Location")
		same(t, next, strings.HasPrefix(next, base+"mvpd/"+a.provider+"/saml/sso?"), true)
		same(t, "the MVPD's answer", a.decisions("authorize", "None")[0].outcome(), "authorization_denied_by_mvpd")
	}
}

func TestAResetKeepsOnlyClientCredentials(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).login("alice")
	credentials := a.register("any")
	a.authorize("News", "permit")
	succeed(t, a.mvpd.Put(t.Context(), []byte(tiny)))
	a.authorize("News", "permit")
	a.asked(2)

	succeed(t, a.control.Reset(t.Context()))
	a.get("profiles").has(401, "invalid_access_token_client_application")
	a.call("POST", "/o/client/token?"+credentials, "").has(201)
	a.register("any")
	a.get("profiles").has(200, noProfiles)
	a.get("/_sim/reports").has(200, `{"reports":[],"dropped":0}`)
}

func TestBadInputIsRefusedByName(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {service_providers: [Demo]}").login("alice")
	long := strings.Repeat("x", 40<<10)
	for _, body := range []string{``, `[]`, `{"resources":"News"}`, `{"resources":[" "]}`, `{"resources":["a\u0000"]}`, `{"resources":["` + long + `"]}`} {
		a.call("POST", "decisions/authorize/Tiny", body).has(400, "invalid_parameter_resources")
	}
	for _, header := range []string{"", "tv", "fingerprint", "fingerprint !", "other " + encode("tv"), "fingerprint " + encode(long)} {
		a.with("AP-Device-Identifier", header).get("profiles").has(400, "invalid_header_device_identifier")
	}
	for _, redirect := range []string{"done", "javascript:alert(1)", "https://example.com/%0A", "https://example.com/" + long} {
		a.on("phone").call("POST", "sessions", "mvpd=Tiny&redirectUrl="+redirect).has(400, "invalid_parameter_redirect_url")
	}
	a.browse("/api/v2/authenticate/Demo/%3Cb%3E", "").has(400, "&lt;b&gt;")
	a.browse("/broker/logout/none", "").has(400, "did not start here")
	a.call("POST", "/broker/saml/acs", "RelayState=none").has(400, "did not start here")
	for body, cause := range map[string]string{
		`"device":"tv"`: "service_provider", `"service_provider":"Demo"`: "device", `"service_provider":"Rival","device":"tv"`: "broker.service_providers",
	} {
		a.call("POST", "/_sim/mvpds/Tiny/logins", `{"subscriber":"alice",`+body+`}`).has(422, cause)
	}
	a.call("PATCH", "/_sim/mvpds/Tiny/broker", `{"pdp_url":"`+a.base+`"}`).has(422, "outside URL")
	a.get("/_sim/reports?format=xml").has(400, "format")
	a.call("POST", "/_sim/tokens/verify", `{}`).has(422, "token is required")
}
