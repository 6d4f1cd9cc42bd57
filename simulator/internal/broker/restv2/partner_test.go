package restv2_test

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const statusHeader = "AP-Partner-Framework-Status"

type partnerSession struct {
	session
	MVPD                  string
	MissingParameters     []string
	AuthenticationRequest struct {
		Type, Request   string
		AttributesNames []string
	}
}

func (a *app) withStatus(status client.FrameworkStatusRequest) *app {
	a.t.Helper()
	header := must(a.control.FrameworkStatus(a.t.Context(), status))(a.t)
	return a.with(header.Name, header.Value)
}

// atApple returns the app on a device whose framework is signed in with an MVPD.
func (a *app) atApple(mvpd scenarios.MVPDID) *app {
	a.t.Helper()
	return a.withStatus(client.FrameworkStatusRequest{MVPD: mvpd}).using(string(mvpd))
}

func (a *app) partnerSession(form string) partnerSession {
	a.t.Helper()
	return decode[partnerSession](a.call("POST", "sessions/sso/Apple", form).has(200))
}

func (a *app) appleResponse(id subscribers.ID) string {
	a.t.Helper()
	return must(a.control.AppleSAMLResponse(a.t.Context(), id, a.partnerSession(complete).AuthenticationRequest.Request))(a.t)
}

func (a *app) redeem(response string) reply {
	a.t.Helper()
	return a.call("POST", "profiles/sso/Apple", "SAMLResponse="+url.QueryEscape(response))
}

func TestApplesSignOnFromSessionToLogout(t *testing.T) {
	t.Parallel()
	sandbox := sandboxes(t)
	for name, c := range map[string]struct {
		scenario string
		mvpd     scenarios.MVPDID
	}{
		"a host":          {signOn, "Tiny"},
		"a proxied MVPD":  {signOn, "Valley"},
		"an OAuth login":  {signOn + "  login: oauth\n", "Tiny"},
		"strict, in SOAP": {signOn + "  strict: true\n  authorization: soap\n", "Tiny"},
	} {
		t.Run(name, func(t *testing.T) {
			plain := sandbox(t, c.scenario).using(string(c.mvpd))
			a, profile := plain.atApple(c.mvpd), string(c.mvpd)+" appleSSO Apple bob"
			s := a.partnerSession(complete)
			same(t, "the step", s.step()+" "+s.URL+" "+s.Code+s.MVPD, "partner_profile/direct/none /api/v2/Demo/profiles/sso/Apple "+string(c.mvpd))
			same(t, "the request's type", s.AuthenticationRequest.Type, "saml")
			same(t, "zip is asked for", slices.Contains(s.AuthenticationRequest.AttributesNames, "zip"), true)

			response := must(a.control.AppleSAMLResponse(t.Context(), "bob", s.AuthenticationRequest.Request))(t)
			same(t, "the profile", a.redeem(response).has(201).listed(), profile)
			a.redeem(response).has(400, "invalid_parameter_saml_response").hints("answered already")
			a.sees(profile)
			a.authorize("News", "permit")
			a.authorize("Sports", "authorization_denied_by_mvpd")
			same(t, "an ordinary session", a.session().step(), "authorize/direct/authenticatedSSO")

			for _, other := range []*app{a.on("other"), a.sibling("Other").on("tv")} {
				other.seesNoLogin()
				same(t, "the logout of another", other.logOut().ActionName, "invalid")
			}
			for _, withoutStatus := range []*app{
				plain, plain.atApple("Hill").using(string(c.mvpd)),
				plain.withStatus(client.FrameworkStatusRequest{MVPD: c.mvpd, Access: scenarios.AccessDenied}),
				plain.withStatus(client.FrameworkStatusRequest{MVPD: c.mvpd, Expired: true}),
			} {
				withoutStatus.seesNoLogin()
			}
			plain.ask("authorize", "News").hints(statusHeader)
			same(t, "the logout", plain.logOut(), session{ActionName: "partner_logout", ActionType: "partner_interactive"})
			a.seesNoLogin()
		})
	}
}

func TestEachRowOfThePartnerTable(t *testing.T) {
	t.Parallel()
	sandbox := sandboxes(t)
	status := func(request client.FrameworkStatusRequest) func(*app) *app {
		return func(a *app) *app { return a.withStatus(request) }
	}
	patched := func(settings string) func(*app) *app {
		return func(a *app) *app {
			a.patch(settings)
			return a.atApple("Tiny")
		}
	}
	asItIs, valid := func(a *app) *app { return a }, status(client.FrameworkStatusRequest{MVPD: "Tiny"})
	for name, c := range map[string]struct {
		arrange    func(*app) *app
		form, want string
	}{
		"sign-on is possible":       {valid, complete, "partner_profile/direct/none Tiny"},
		"the header beats the form": {valid, complete + "&mvpd=Valley", "partner_profile/direct/none Tiny"},
		"a regular profile":         {func(a *app) *app { return a.login("bob").atApple("Tiny") }, complete, "authorize/direct/authenticated Tiny"},
		"a profile from Apple": {func(a *app) *app {
			a = a.atApple("Tiny")
			a.redeem(a.appleResponse("bob")).has(201)
			return a
		}, "", "authorize/direct/authenticatedSSO Tiny"},
		"degraded":                  {patched(`{"degradation": "AuthNAll"}`), complete, "authorize/direct/degraded Tiny"},
		"no header":                 {asItIs, complete + "&mvpd=Tiny", "authenticate/interactive/pfs_fallback Tiny"},
		"no header, no MVPD":        {asItIs, complete, "resume/direct/pfs_fallback  mvpd"},
		"denied":                    {status(client.FrameworkStatusRequest{MVPD: "Tiny", Access: scenarios.AccessDenied}), complete, "authenticate/interactive/pfs_fallback Tiny"},
		"expired":                   {status(client.FrameworkStatusRequest{MVPD: "Valley", Expired: true}), complete, "authenticate/interactive/pfs_fallback Valley"},
		"sign-on is off":            {patched(`{"sso": ["platform"]}`), complete, "authenticate/interactive/configuration_fallback Tiny"},
		"not boarded":               {status(client.FrameworkStatusRequest{MVPD: "Hill"}), complete, "authenticate/interactive/configuration_fallback Hill"},
		"no redirectUrl":            {valid, "domainName=app.example.com", "resume/direct/missing_parameters_fallback Tiny redirectUrl"},
		"no domainName":             {valid, "redirectUrl=" + appPage, "resume/direct/missing_parameters_fallback Tiny domain"},
		"no broker.sso at all":      {patched(`{"sso": null}`), complete, "authenticate/interactive/configuration_fallback Tiny"},
		"degraded, with no sign-on": {patched(`{"sso": null, "degradation": "AuthNAll"}`), complete, "authorize/direct/degraded Tiny"},
		"a bad redirectUrl":         {valid, "domainName=app.example.com&redirectUrl=nowhere", "resume/direct/missing_parameters_fallback Tiny redirectUrl"},
		"an unknown mvpd":           {asItIs, complete + "&mvpd=Nope", "resume/direct/pfs_fallback  mvpd"},
	} {
		t.Run(name, func(t *testing.T) {
			a := c.arrange(sandbox(t, signOn))
			s := a.partnerSession(c.form)
			same(t, "the answer", strings.Join(append([]string{s.step(), s.MVPD}, s.MissingParameters...), " "), c.want)
			switch s.ActionName {
			case "authorize":
				same(t, "the url", s.URL, "/api/v2/Demo/decisions/authorize/Tiny")
			case "authenticate":
				a.browse(s.URL, "bob").returnsToApp()
				a.using(s.MVPD).sees(s.MVPD + " regular " + s.MVPD + " bob")
			}
		})
	}
}

func TestEachRefusalOfAPartnerProfile(t *testing.T) {
	t.Parallel()
	sandbox := sandboxes(t)
	plain := sandbox(t, signOn)
	a := plain.atApple("Tiny")
	response := a.appleResponse("bob")
	written := func(access, id, expires string) *app {
		return plain.with(statusHeader, encode(
			`{"frameworkPermissionInfo":{"accessStatus":"`+access+`"},"frameworkProviderInfo":{"id":"`+id+`","expirationDate":"`+expires+`"}}`))
	}
	const future, pfs = "99999999999999", "invalid_header_pfs_"
	for code, refused := range map[string][]*app{
		pfs + "permission_access_not_present":    {plain, plain.with(statusHeader, "%%"), plain.with(statusHeader, encode("[")), written("", "tiny-tv", future)},
		pfs + "permission_access_not_determined": {written("notDetermined", "tiny-tv", future)},
		pfs + "permission_access_not_granted":    {written("denied", "tiny-tv", future), written("restricted", "tiny-tv", future)},
		pfs + "provider_id_not_determined":       {written("granted", "", future), written("granted", "Tiny", future), written("granted", "Pass", future)},
		pfs + "provider_id_mismatch":             {written("granted", "Valley", future)},
		pfs + "provider_info_expired":            {written("granted", "tiny-tv", "1000"), written("granted", "tiny-tv", "")},
		"invalid_parameter_saml_response":        {a.on("other"), a.sibling("Other").on("tv"), sandbox(t, signOn).atApple("Tiny")},
	} {
		for _, other := range refused {
			other.redeem(response).has(400, `"`+code+`"`)
		}
	}
	a.call("POST", "profiles/sso/Pear", "SAMLResponse="+url.QueryEscape(response)).has(400, "invalid_parameter_partner")
	changed := strings.ReplaceAll(string(must(base64.StdEncoding.DecodeString(response))(t)), ">bob<", ">alice<")
	for _, bad := range []string{"", "%%", encode("<a"), encode("<a/>"), encode(changed)} {
		a.redeem(bad).has(400, "invalid_parameter_saml_response")
	}
	a.seesNoLogin()
	written("granted", "tiny-tv", future).redeem(response).has(201)

	late := a.on("late")
	response = late.appleResponse("bob")
	late.advance(30 * time.Minute)
	late.redeem(response).has(400, "invalid_parameter_saml_response").hints("30 minutes")
}

func TestAPartnerProfileUnderDegradationAndWithNoSignOn(t *testing.T) {
	t.Parallel()
	plain := start(t, signOn).login("bob")
	a := plain.atApple("Tiny")
	same(t, "not boarded", plain.atApple("Hill").redeem("x").has(200).listed(), "Tiny regular Tiny bob")
	a.patch(`{"degradation": "AuthNAll"}`)
	same(t, "degraded", a.redeem("x").has(200).listed(), "Tiny degraded Adobe ")
	a.patch(`{"degradation": "none", "sso": null}`)
	for _, caller := range []*app{a, plain} {
		same(t, "with sign-on off", caller.redeem("x").has(200).listed(), "Tiny regular Tiny bob")
	}
}

func TestConfigurationHasThePartnerFields(t *testing.T) {
	t.Parallel()
	type fields struct {
		PlatformMappingID, BoardingStatus                                           string
		EnablePlatformServices, DisplayInPlatformPicker, EnforcePlatformPermissions bool
	}
	got := decode[struct{ Requestor struct{ MVPDs []fields } }](start(t, signOn).get("configuration").has(200)).Requestor.MVPDs
	want := []fields{
		{"tiny-tv", "SUPPORTED", true, true, true}, {"Valley", "SUPPORTED", true, true, true}, {"Hill", "PICKER", true, true, true},
		{"Pass", "PICKER", false, false, false},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheDevicesStandInsRefuseBadRequests(t *testing.T) {
	t.Parallel()
	a := start(t, signOn).atApple("Tiny")
	request := a.partnerSession(complete).AuthenticationRequest.Request
	foreign := encode(strings.Replace(string(must(base64.StdEncoding.DecodeString(request))(t)), `ID="_`, `ID="_x`, 1))
	for _, c := range [][3]string{
		{"token", `{"kind": "apple", "user": "u"}`, "kind is platform or service-token"},
		{"token", `{"kind": "platform"}`, "user is required"},
		{"token", `{"kind": "platform", "user": "u", "platform": "ios"}`, "firetv or roku"},
		{"token", `{"kind": "platform", "user": "u", "ttl": "1h", "expired": true}`, "not both"},
		{"apple/status", `{"access": "yes"}`, "notDetermined"},
		{"apple/status", `{"mvpd": "Nope"}`, "No MVPD has the id"},
		{"apple/response", `{"subscriber": "bob"}`, "are required"},
		{"apple/response", `{"subscriber": "bob", "request": "%"}`, "not base64"},
		{"apple/response", `{"subscriber": "bob", "request": "` + foreign + `"}`, "did not come from"},
		{"apple/response", `{"subscriber": "zed", "request": "` + request + `"}`, "has no subscriber"},
	} {
		a.call("POST", "/_sim/sso/"+c[0], c[1]).has(422, c[2])
	}
}
