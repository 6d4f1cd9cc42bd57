package samlidp_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestSAMLRefusals(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	endpoint, good := sim.URL+"/saml/sso", logintest.AuthnRequest("", "")
	changed := func(old, replacement string) string {
		return logintest.Redirect(strings.Replace(good, old, replacement, 1))
	}
	for cause, body := range map[string]string{
		"there is no SAMLRequest":           "",
		"not base64":                        "SAMLRequest=***",
		"neither XML nor raw DEFLATE":       logintest.Post("\xff\xff\xff").Encode(),
		"line 1: the XML is cut off":        logintest.Redirect("<a>"),
		"DOCTYPE":                           logintest.Redirect("<!DOCTYPE a>" + good),
		"holds LogoutRequest":               logintest.Redirect(logintest.Message("LogoutRequest", logintest.Provider, "", "")),
		"has no Issuer":                     changed(">"+logintest.Provider+"<", "><"),
		"has no ID":                         changed(`ID="_request"`, ""),
		`Version "1.1"`:                     changed(`Version="2.0"`, `Version="1.1"`),
		"cannot be read":                    logintest.Redirect(logintest.AuthnRequest(`ForceAuthn="maybe"`, "")),
		"answers go only by":                logintest.Redirect(logintest.AuthnRequest(`ProtocolBinding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact"`, "")),
		"no AssertionConsumerServiceURL":    changed(logintest.ACS, ""),
		"not an absolute http or https URL": changed(logintest.ACS, "javascript://sp.example.com/%0Avoid(0)"),
		"RelayState is over the limit":      logintest.Redirect(good) + "&RelayState=" + strings.Repeat("r", 8193),
		"the Issuer is over the limit":      changed(">"+logintest.Provider, ">"+strings.Repeat("i", 1025)),
		`"SAMLRequest" is given twice`:      logintest.Redirect(good) + "&SAMLRequest=AAAA",
	} {
		logintest.WantRefusal(t, sim, agent.Send(http.MethodPost, endpoint, body), cause)
	}
}

func TestSAMLOversizedRequests(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	padded := func(bytes int) string { return logintest.AuthnRequest("", strings.Repeat(" ", bytes)) }
	endpoint := sim.URL + "/saml/sso"
	if !agent.Post(endpoint, logintest.Post(padded(120<<10))).AsksForPassword() {
		t.Error("a large request within the limit was refused")
	}
	logintest.WantRefusal(t, sim, agent.Post(endpoint, logintest.Post(padded(130<<10))), "over the limit of 128 KiB")
	logintest.WantRefusal(t, sim, agent.Post(endpoint, logintest.Post(padded(600<<10))), "over the limit of 256 KiB")
	bomb := logintest.Redirect(padded(16 << 20))
	logintest.WantRefusal(t, sim, agent.Get(endpoint+"?"+bomb), "over the limit of 128 KiB")
	logintest.WantRefusal(t, sim, agent.Get(sim.URL+"/saml/slo?"+bomb), "over the limit of 128 KiB")
	if page := agent.Post(endpoint, logintest.Post(padded(1<<20))); page.Status != http.StatusRequestEntityTooLarge {
		t.Errorf("a body over 1 MiB: %d", page.Status)
	}
}

func TestSAMLListedProviders(t *testing.T) {
	t.Parallel()
	provider, _, certificate := logintest.Keys(t, "")
	dir := keytest.Dir(t)
	own, _, _ := logintest.Keys(t, dir)
	sim := simtest.StartWith(t, simulator.Config{KeysDir: dir})
	list := func(more string) {
		entry := "{entity_id: '" + logintest.Provider + "', acs_urls: ['" + logintest.ACS + "'], certificates: ['" + certificate + "']" + more + "}"
		scenario := strings.Replace(logintest.Scenario("login: {service_providers: ["+entry+"]}"), "TestCable", string(sim.MVPD.ID()), 1)
		testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(scenario)))
	}
	list("")
	endpoint, good := sim.URL+"/saml/sso", logintest.AuthnRequest(`Destination="`+sim.MVPD.URL()+`/saml/sso"`, "")
	wantServed := func(form func(*logintest.Agent) logintest.Page) {
		t.Helper()
		agent := logintest.NewAgent(t)
		page := agent.AsAlice(form(agent))
		if page.Action != logintest.ACS || page.SAMLAnswer(t).Token() == "" {
			t.Errorf("no login at %q", page.Action)
		}
	}
	fromOwnBroker := strings.Replace(good, ">"+logintest.Provider, ">"+exchange.OwnBroker+"/on-behalf-of/Acme", 1)
	for _, message := range []string{good, logintest.Message("AuthnRequest", logintest.Provider+"/on-behalf-of/Acme", "", ""), fromOwnBroker} {
		sealer := provider
		if message == fromOwnBroker {
			sealer = own
		}
		query, form := samlSigned(t, sealer, message)
		wantServed(func(a *logintest.Agent) logintest.Page { return a.Get(endpoint + "?" + query) })
		wantServed(func(a *logintest.Agent) logintest.Page { return a.Post(endpoint, form) })
	}

	issued := func(ago time.Duration) string {
		return regexp.MustCompile(`IssueInstant="[^"]*"`).ReplaceAllString(good, `IssueInstant="`+time.Now().Add(-ago).Format(time.RFC3339)+`"`)
	}
	agent := logintest.NewAgent(t)
	for cause, message := range map[string]string{
		"is not in login.service_providers": strings.Replace(good, ">"+logintest.Provider, ">https://other.example.com", 1),
		"is not among the acs_urls":         strings.Replace(good, logintest.ACS, logintest.ACS+"2", 1),
		"more than an hour ago":             issued(2 * time.Hour),
		"more than 5 minutes ahead":         issued(-time.Hour),
		"the Destination is":                logintest.AuthnRequest(`Destination="https://idp.example.com/saml/sso"`, ""),
		"does not hold":                     fromOwnBroker,
	} {
		query, form := samlSigned(t, provider, message)
		logintest.WantRefusal(t, sim, agent.Get(endpoint+"?"+query), cause)
		logintest.WantRefusal(t, sim, agent.Post(endpoint, form), cause)
	}
	query, _ := samlSigned(t, provider, good)
	changed := strings.Replace(query, "RelayState=a", "RelayState=z", 1)
	logintest.WantRefusal(t, sim, agent.Post(endpoint, url.Values{"request": {changed}, "subscriber": {"alice"}}), "does not hold")
	logintest.WantRefusal(t, sim, agent.Post(endpoint, logintest.Post(good)), "has no signature")
	logintest.WantRefusal(t, sim, agent.Post(sim.URL+"/saml/slo", logintest.Post(logintest.Message("LogoutRequest", logintest.Provider, "", ""))), "has no signature")

	query, err := own.SignRedirect(logintest.Redirect(logintest.Message("LogoutRequest", exchange.OwnBroker, "", "<saml:NameID>alice</saml:NameID>")) + "&RelayState=" + logintest.SLO)
	testkit.Must(t, err)
	if location := agent.Get(sim.URL + "/saml/slo?" + query).Header.Get("Location"); !strings.HasPrefix(location, logintest.SLO+"?") {
		t.Errorf("the own broker's logout went to %q", location)
	}

	list(", allow_unsigned: true")
	wantServed(func(a *logintest.Agent) logintest.Page { return a.Post(endpoint, logintest.Post(good)) })
	logintest.WantRefusal(t, sim, agent.Get(endpoint+"?"+changed), "does not hold")
}

func TestSAMLSavedRequestIsServedWithDepartures(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	saved := regexp.MustCompile(`IssueInstant="\d+-\d+-\d+`).ReplaceAllString(logintest.AuthnRequest(`Destination="https://idp.example.com"`, ""), `IssueInstant="2001-01-01`)
	page := logintest.NewAgent(t).Post(sim.URL+"/saml/sso", logintest.Post(saved))
	if departures := logintest.LastEntry(t, sim).Departures; !page.AsksForPassword() || len(departures) != 2 {
		t.Errorf("status %d, departures %q", page.Status, departures)
	}
}
