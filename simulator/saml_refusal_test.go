package simulator_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestSAMLRefusals(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	endpoint, good := sim.URL+"/saml/sso", samlAuthnRequest("", "")
	changed := func(old, replacement string) string { return samlRedirect(strings.Replace(good, old, replacement, 1)) }
	for cause, body := range map[string]string{
		"there is no SAMLRequest":           "",
		"not base64":                        "SAMLRequest=***",
		"neither XML nor raw DEFLATE":       samlPost("\xff\xff\xff").Encode(),
		"line 1: the document ends inside":  samlRedirect("<a>"),
		"DOCTYPE":                           samlRedirect("<!DOCTYPE a>" + good),
		"holds LogoutRequest":               samlRedirect(samlMessage("LogoutRequest", samlProvider, "", "")),
		"has no Issuer":                     changed(">"+samlProvider+"<", "><"),
		"has no ID":                         changed(`ID="_request"`, ""),
		`Version "1.1"`:                     changed(`Version="2.0"`, `Version="1.1"`),
		"cannot be read":                    samlRedirect(samlAuthnRequest(`ForceAuthn="maybe"`, "")),
		"answers go only by":                samlRedirect(samlAuthnRequest(`ProtocolBinding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact"`, "")),
		"no AssertionConsumerServiceURL":    changed(samlACS, ""),
		"not an absolute http or https URL": changed(samlACS, "javascript://sp.example.com/%0Avoid(0)"),
		"RelayState is over the limit":      samlRedirect(good) + "&RelayState=" + strings.Repeat("r", 8193),
		"the Issuer is over the limit":      changed(">"+samlProvider, ">"+strings.Repeat("i", 1025)),
		`"SAMLRequest" is given twice`:      samlRedirect(good) + "&SAMLRequest=AAAA",
	} {
		wantLoginRefusal(t, sim, agent.send(http.MethodPost, endpoint, body), cause)
	}
}

func TestSAMLOversizedRequests(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	padded := func(bytes int) string { return samlAuthnRequest("", strings.Repeat(" ", bytes)) }
	endpoint := sim.URL + "/saml/sso"
	if !agent.post(endpoint, samlPost(padded(120<<10))).asksForPassword() {
		t.Error("a large request within the limit was refused")
	}
	wantLoginRefusal(t, sim, agent.post(endpoint, samlPost(padded(130<<10))), "over the limit of 128 KiB")
	wantLoginRefusal(t, sim, agent.post(endpoint, samlPost(padded(600<<10))), "over the limit of 256 KiB")
	bomb := samlRedirect(padded(16 << 20))
	wantLoginRefusal(t, sim, agent.get(endpoint+"?"+bomb), "over the limit of 128 KiB")
	wantLoginRefusal(t, sim, agent.get(sim.URL+"/saml/slo?"+bomb), "over the limit of 128 KiB")
	if page := agent.post(endpoint, samlPost(padded(1<<20))); page.status != http.StatusRequestEntityTooLarge {
		t.Errorf("a body over 1 MiB: %d", page.status)
	}
}

func TestSAMLListedProviders(t *testing.T) {
	t.Parallel()
	provider, _, certificate := samlKeys(t, "")
	dir := t.TempDir()
	own, _, _ := samlKeys(t, dir)
	sim := simtest.StartWith(t, simulator.Config{KeysDir: dir})
	list := func(more string) {
		entry := "{entity_id: '" + samlProvider + "', acs_urls: ['" + samlACS + "'], certificates: ['" + certificate + "']" + more + "}"
		scenario := strings.Replace(loginScenario("login: {service_providers: ["+entry+"]}"), "TestCable", string(sim.MVPD.ID()), 1)
		loginStep(t, sim.MVPD.Put(t.Context(), []byte(scenario)))
	}
	list("")
	endpoint, good := sim.URL+"/saml/sso", samlAuthnRequest(`Destination="`+sim.MVPD.URL()+`/saml/sso"`, "")
	wantServed := func(form func(*loginAgent) loginPage) {
		t.Helper()
		agent := newLoginAgent(t)
		page := agent.asAlice(form(agent))
		if page.action != samlACS || page.samlAnswer(t).token() == "" {
			t.Errorf("no login at %q", page.action)
		}
	}
	fromOwnBroker := strings.Replace(good, ">"+samlProvider, ">"+exchange.OwnBroker+"/on-behalf-of/Acme", 1)
	for _, message := range []string{good, samlMessage("AuthnRequest", samlProvider+"/on-behalf-of/Acme", "", ""), fromOwnBroker} {
		sealer := provider
		if message == fromOwnBroker {
			sealer = own
		}
		query, form := samlSigned(t, sealer, message)
		wantServed(func(a *loginAgent) loginPage { return a.get(endpoint + "?" + query) })
		wantServed(func(a *loginAgent) loginPage { return a.post(endpoint, form) })
	}

	issued := func(ago time.Duration) string {
		return regexp.MustCompile(`IssueInstant="[^"]*"`).ReplaceAllString(good, `IssueInstant="`+time.Now().Add(-ago).Format(time.RFC3339)+`"`)
	}
	agent := newLoginAgent(t)
	for cause, message := range map[string]string{
		"is not in login.service_providers": strings.Replace(good, ">"+samlProvider, ">https://other.example.com", 1),
		"is not among the acs_urls":         strings.Replace(good, samlACS, samlACS+"2", 1),
		"more than an hour ago":             issued(2 * time.Hour),
		"more than 5 minutes ahead":         issued(-time.Hour),
		"the Destination is":                samlAuthnRequest(`Destination="https://idp.example.com/saml/sso"`, ""),
		"does not hold":                     fromOwnBroker,
	} {
		query, form := samlSigned(t, provider, message)
		wantLoginRefusal(t, sim, agent.get(endpoint+"?"+query), cause)
		wantLoginRefusal(t, sim, agent.post(endpoint, form), cause)
	}
	query, _ := samlSigned(t, provider, good)
	changed := strings.Replace(query, "RelayState=a", "RelayState=z", 1)
	wantLoginRefusal(t, sim, agent.post(endpoint, url.Values{"request": {changed}, "subscriber": {"alice"}}), "does not hold")
	wantLoginRefusal(t, sim, agent.post(endpoint, samlPost(good)), "has no signature")
	wantLoginRefusal(t, sim, agent.post(sim.URL+"/saml/slo", samlPost(samlMessage("LogoutRequest", samlProvider, "", ""))), "has no signature")

	query, err := own.SignRedirect(samlRedirect(samlMessage("LogoutRequest", exchange.OwnBroker, "", "<saml:NameID>alice</saml:NameID>")) + "&RelayState=" + samlSLO)
	loginStep(t, err)
	if location := agent.get(sim.URL + "/saml/slo?" + query).header.Get("Location"); !strings.HasPrefix(location, samlSLO+"?") {
		t.Errorf("the own broker's logout went to %q", location)
	}

	list(", allow_unsigned: true")
	wantServed(func(a *loginAgent) loginPage { return a.post(endpoint, samlPost(good)) })
	wantLoginRefusal(t, sim, agent.get(endpoint+"?"+changed), "does not hold")
}

func TestSAMLSavedRequestIsServedWithDepartures(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario(""))
	saved := regexp.MustCompile(`IssueInstant="\d+-\d+-\d+`).ReplaceAllString(samlAuthnRequest(`Destination="https://idp.example.com"`, ""), `IssueInstant="2001-01-01`)
	page := newLoginAgent(t).post(sim.URL+"/saml/sso", samlPost(saved))
	if departures := lastLoginEntry(t, sim).Departures; !page.asksForPassword() || len(departures) != 2 {
		t.Errorf("status %d, departures %q", page.status, departures)
	}
}
