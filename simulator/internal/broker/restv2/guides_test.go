package restv2_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const overSession = "invalid_authentication_session"

func TestANewSessionEndsTheDevicesEarlierCode(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	rival := a.on("tv")
	rival.sp = "Rival"
	earlier, phones, rivals, later := a.session(), a.on("phone").session(), rival.session(), a.session()
	a.get("sessions/"+earlier.Code).has(400, overSession).hints("another session")
	a.get("profiles/code/"+earlier.Code).has(400, overSession)
	a.call("POST", "sessions/"+earlier.Code, complete).has(400, overSession)
	a.browse(earlier.URL, "alice").has(400, overSession)
	a.get("sessions/" + phones.Code).has(200)
	rival.get("sessions/" + rivals.Code).has(200)
	a.browse(later.URL, "alice").returnsToApp()
}

func TestACodeLogsInOnce(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	stay := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	for _, protocol := range []string{"saml", "oauth"} {
		a := inSandbox(t, tiny+"faults: [{fail: login-failed, first: 1}]\nbroker: {timeout: 1m, login: "+protocol+"}")
		s := a.session()
		a.on("declined").browse(s.URL, "alice").returnsToApp()
		openTab := a.exchange(stay, "GET", a.base+s.URL, "", http.Header{}).has(302).header.Get("Location")
		a.browse(s.URL, "alice").returnsToApp()

		a.on("intruder").browse(s.URL, "bob").has(400, overSession, "logs in once")
		a.on("intruder").browse(strings.TrimPrefix(openTab, a.base), "bob").has(400, overSession)
		a.call("POST", "sessions/"+s.Code, complete).has(200, `"authenticated"`)
		same(t, "a session that needs no login", a.session().Code, "")
		a.get("profiles/code/"+s.Code).has(200, `"who":{"value":"alice"`)
		a.get("logout/Tiny?redirectUrl=" + appPage).has(200)
		a.call("POST", "sessions/"+s.Code, complete).has(400, overSession)
	}
}

func TestSessionGUIDIsOneValueForOneUser(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {max_authorize: 20, temp_passes: [{id: Free, ttl: 1h}]}").login("alice")
	guid := func(d decision) string {
		t.Helper()
		check := must(a.control.VerifyToken(t.Context(), d.Token.SerializedToken, ""))(t)
		same(t, "a fresh token", check.Status == client.TokenValid && !check.Reused, true)
		return check.SessionGUID
	}
	alice := guid(a.on("phone").signIn("alice").authorize("Sports", "permit"))
	for _, d := range a.decisions("authorize", strings.Fields(strings.Repeat("News ", 20))...) {
		same(t, "alice's on another device", guid(d), alice)
	}
	pass := guid(a.using("Free").authorize("News", "permit"))
	same(t, "a pass's", guid(a.using("Free").authorize("Sports", "permit")), pass)
	others := map[string]bool{alice: true, pass: true}
	others[guid(a.login("bob").authorize("News", "permit"))] = true
	others[guid(a.on("phone").using("Free").authorize("News", "permit"))] = true
	same(t, "distinct users", len(others), 4)
	a.get("profiles/Free").has(200, `"userID":{"value":"temppass_`)
	a.patch(`{"degradation": "AuthNAll"}`)
	a.on("tablet").get("profiles/Tiny").has(200, `"userID":{"value":"95cf93bcd183214a`)
}

func TestEveryCallTakesAFinalSlash(t *testing.T) {
	t.Parallel()
	a := start(t, oneTitle)
	call := func(method, path, body string, status int) reply {
		t.Helper()
		return a.exchange(http.DefaultClient, method, a.base+path, body, a.header).has(status)
	}
	const sp, resources = "/api/v2/Demo/", `{"resources": ["News"]}`
	call("POST", "/o/client/register/", `{"software_statement": "any"}`, 201)
	call("POST", "/o/client/token/", a.register("any"), 201)
	call("POST", sp+"sessions/sso/Orchard/", complete, 200)
	s := decode[session](call("POST", sp+"sessions/", "mvpd=Tiny", 200))
	a.browse(decode[session](call("POST", s.URL+"/", complete, 200)).URL+"/", "alice").returnsToApp()
	call("POST", sp+"decisions/authorize/Tiny/", resources, 200)
	call("POST", sp+"decisions/preauthorize/Tiny/", resources, 200)
	for _, path := range []string{"configuration/", "sessions/" + s.Code + "/", "profiles/", "profiles/Tiny/", "profiles/code/" + s.Code + "/", "logout/Tiny/?redirectUrl=" + appPage} {
		call("GET", sp+path, "", 200)
	}
	call("DELETE", "/reset-tempass/v3/reset/?requestor_id=Demo&mvpd_id=One", "", 204)
	call("GET", sp+"profiles//", "", 404)
}

func TestConfigurationAndASessionDescribeTheDevice(t *testing.T) {
	t.Parallel()
	const info = `{"primaryHardwareType":"SetTopBox","model":"Box 4","version":"2","manufacturer":"Acme","osName":"Roku OS","osVersion":"11.5.2-beta",` +
		`"displayWidth":1920,"displayHeight":"1080","connectionType":"LAN","connectionSecure":true,"applicationId":"com.example.app"}`
	a := start(t, tiny).with("User-Agent", "Player/1")
	a.get("configuration").has(200, `"device":"unknown"`, `"clientType":"html5"`, `"os":"Unknown"`, `"platformMappingId":"Tiny"`, `"boardingStatus":"PICKER"`)
	phone := a.with("User-Agent", "Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X)")
	phone.get("configuration").has(200, `"platform":"unknown"`)
	phone.with("Origin", "https://app.example.com").get("configuration").has(200, `"platform":"ios"`)
	for _, spelling := range []string{info, strings.TrimSuffix(info, "}")} {
		tv := a.with("X-Device-Info", encode(spelling))
		tv.get("configuration").has(200, `"os":"Roku OS","platform":"roku","platformCategory":"tv-connected"`)
		a.with("User-Agent", "Other").get("sessions/"+tv.session().Code).has(200, `"model":"Box 4","version":{"major":2,`, `"manufacturer":"Acme"`,
			`"version":{"major":11,"minor":5,"patch":2,"profile":"beta"}`, `"userAgent":"Player/1"`, `"width":1920,"height":1080`,
			`"applicationId":"com.example.app"`, `"connection":{"port":"","secure":true,"type":"LAN"}`)
	}
}

func TestDetailsHoldOnlyWhatAViewerMaySee(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	missing := a.with("Origin", "https://app.example.com").ask("authorize", "News").has(403).hints("/_sim/mvpds/{id}/logins")
	same(t, "the details", decode[apiError](missing).Details, "")
	same(t, "a page may read the hint", strings.Contains(missing.header.Get("Access-Control-Expose-Headers"), "Mvpdsim-Hint"), true)
	a.noted(scenarios.EndpointAuthorize, missing.header.Get("Mvpdsim-Hint"))
	a.get("profiles/T%C3%A9l%C3%A9%0D%0A").has(400).hints(`"T\u00e9l\u00e9\r\n"`)

	denied := a.login("bob").authorize("Sports", "authorization_denied_by_mvpd").Error
	same(t, "the MVPD's message", denied.Details, a.asked(1)[0].Results[0].Message)
	same(t, "a denial's hint", denied.Hint, "")
	a.fault(`{"fail": "http"}`)
	failed := a.authorize("News", "network_received_error").Error
	same(t, "an outage", failed.Details+"|"+failed.Hint, "|The MVPD answered with HTTP status 503.")
}

func TestHEADLogsNobodyOut(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).login("alice")
	a.exchange(http.DefaultClient, "HEAD", a.base+"/api/v2/Demo/logout/Tiny?redirectUrl="+appPage, "", a.header).has(405)
	a.get("profiles").has(200, `"regular"`)
}

func TestTheThreeStylesOfLogout(t *testing.T) {
	t.Parallel()
	a := sandboxes(t)(t, tiny+"broker: {logout: absolute}").signIn("alice")
	const logout = "logout/Tiny?redirectUrl=" + appPage
	out := decode[struct{ Logouts map[string]session }](a.get(logout).has(200, `"url":"`+a.base+`/broker/logout/`)).Logouts["Tiny"]
	a.browse(strings.TrimPrefix(out.URL, a.base), "").returnsToApp()
	a.patch(`{"logout": "relative"}`)
	a.login("alice").get(logout).has(200, `"url":"/broker/logout/`)
	a.patch(`{"logout": "none"}`)
	a.login("alice").get(logout).has(200, `"actionName":"complete","actionType":"none","mvpd":"Tiny"}`)
	a.get(logout).has(200, `"invalid"`)
}
