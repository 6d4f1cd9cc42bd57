package samlidp_test

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestSAMLBindings(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	const relayState = "a=<b>&c=\"d\" +é\n"
	message, endpoint := logintest.AuthnRequest("", ""), sim.URL+"/saml/sso"
	relay := "&RelayState=" + url.QueryEscape(relayState)
	wrapped := base64.StdEncoding.EncodeToString([]byte(xml.Header + message))
	for name, send := range map[string]func(*logintest.Agent) logintest.Page{
		"redirect": func(a *logintest.Agent) logintest.Page {
			return a.Get(endpoint + "?" + logintest.Redirect(message) + relay)
		},
		"post": func(a *logintest.Agent) logintest.Page {
			return a.Send(http.MethodPost, endpoint, logintest.Post(message).Encode()+relay)
		},
		"deflated post": func(a *logintest.Agent) logintest.Page {
			return a.Send(http.MethodPost, endpoint, logintest.Redirect(message)+relay)
		},
		"wrapped and not escaped": func(a *logintest.Agent) logintest.Page {
			return a.Send(http.MethodPost, endpoint, "SAMLRequest="+wrapped[:64]+"%0D%0A"+wrapped[64:]+relay)
		},
	} {
		agent := logintest.NewAgent(t)
		page := agent.AsAlice(send(agent))
		answer := page.SAMLAnswer(t)
		if page.Action != logintest.ACS || page.Hidden.Get("RelayState") != relayState || answer.InResponseTo != "_request" || answer.Destination != logintest.ACS {
			t.Errorf("%s: %s, %q, %s", name, page.Action, page.Hidden.Get("RelayState"), answer.Document)
		}
		want := saml.NameID{Format: string(saml.PersistentNameIDFormat), NameQualifier: "urn:mvpdsim:TestCable", SPNameQualifier: logintest.Provider, Value: "alice"}
		if got := *answer.Assertion.Subject.NameID; got != want {
			t.Errorf("%s: NameID = %+v", name, got)
		}
	}
}

func TestSAMLForceAndPassive(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	agent.SignOn(sim.URL, `IsPassive="true"`, "").SAMLAnswer(t).WantFailure(t, saml.StatusNoPassive)
	first := agent.LogIn(sim.URL)
	if got := agent.SignOn(sim.URL, `IsPassive="true" ForceAuthn="false"`, "").SAMLAnswer(t).Token(); got != first {
		t.Errorf("a passive login gave %q, want the session's token", got)
	}
	agent.SignOn(sim.URL, `IsPassive="true" ForceAuthn="true"`, "").SAMLAnswer(t).WantFailure(t, saml.StatusNoPassive)
	if agent.AsAlice(agent.SignOn(sim.URL, `ForceAuthn="true"`, "")).SAMLAnswer(t).Token() == first {
		t.Error("ForceAuthn made no new login")
	}
}

func TestSAMLRequestor(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario("faults: [{when: {requestor: Unlucky}, fail: login-failed}]"))
	for requestor, subCode := range map[string]string{"Acme": "", "Unlucky": saml.StatusAuthnFailed} {
		for _, message := range []string{
			strings.Replace(logintest.AuthnRequest("", ""), "</saml:Issuer>", "/on-behalf-of/"+requestor+"</saml:Issuer>", 1),
			logintest.AuthnRequest("", "<samlp:Scoping><samlp:RequesterID> "+requestor+" </samlp:RequesterID></samlp:Scoping>"),
		} {
			agent := logintest.NewAgent(t)
			answer := agent.AsAlice(agent.Post(sim.URL+"/saml/sso", logintest.Post(message))).SAMLAnswer(t)
			if entry := logintest.LastEntry(t, sim); entry.Requestor != requestor || entry.Subscriber != "alice" || !entry.IP.IsLoopback() {
				t.Errorf("entry = %q %q %v", entry.Requestor, entry.Subscriber, entry.IP)
			}
			if subCode == "" {
				logintest.WantTokenReason(t, sim.URL, answer.Token(), "entitled")
			} else {
				answer.WantFailure(t, subCode)
			}
		}
	}
}

func TestSAMLProxiedMVPD(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario("login: {proxied: [{id: Tiny, name: Tiny Town TV}, {id: Small, entity_id: 'urn:example:small'}]}"))
	pick := func(id string) string {
		return `<samlp:Scoping><samlp:IDPList><samlp:IDPEntry ProviderID="` + id + `"/></samlp:IDPList></samlp:Scoping>`
	}
	agent := logintest.NewAgent(t)
	for id, want := range map[string]struct{ name, issuer string }{
		"tiny": {"Tiny Town TV", "Tiny"}, "Small": {"Small", "urn:example:small"}, "TestCable": {"Test Cable", "urn:mvpdsim:TestCable"},
	} {
		form := agent.SignOn(sim.URL, "", pick(id))
		answer := agent.AsAlice(form).SAMLAnswer(t)
		if !strings.Contains(form.Source, "<h1>"+want.name) || answer.Issuer.Value != want.issuer ||
			answer.Assertion.Issuer.Value != want.issuer || answer.Assertion.Subject.NameID.NameQualifier != want.issuer {
			t.Errorf("%s: %s", id, answer.Document)
		}
		if metadata := agent.Get(sim.URL + "/saml/metadata?mvpd=" + id).Source; !strings.Contains(metadata, `entityID="`+want.issuer+`"`) {
			t.Errorf("%s: %s", id, metadata)
		}
		var entity saml.EntityDescriptor
		testkit.Must(t, xml.Unmarshal([]byte(agent.Get(sim.URL+"/saml/metadata?mvpd="+id).Source), &entity))
		endpoint, stranger := entity.IDPSSODescriptors[0].SingleSignOnServices[0].Location, logintest.NewAgent(t)
		form = stranger.Post(endpoint, logintest.Post(logintest.AuthnRequest(`Destination="`+endpoint+`"`, "")))
		if got := stranger.AsAlice(form).SAMLAnswer(t).Issuer.Value; got != want.issuer {
			t.Errorf("%s: with only its metadata, the issuer is %s", id, got)
		}
	}
	logintest.WantRefusal(t, sim, agent.SignOn(sim.URL, "", pick("Nobody")), `fronts no MVPD "Nobody": login.proxied has "Tiny", "Small"`)
}

func TestSAMLLogout(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario("login: {service_providers: [{entity_id: '"+logintest.Provider+"', slo_url: '"+logintest.SLO+"', slo_post: true}]}"))
	logOut := func(name, index string) (logintest.Page, saml.LogoutResponse) {
		children := "<saml:NameID>" + name + "</saml:NameID>"
		if index != "" {
			children += "<samlp:SessionIndex>" + index + "</samlp:SessionIndex>"
		}
		page := logintest.NewAgent(t).Post(sim.URL+"/saml/slo", logintest.Post(logintest.Message("LogoutRequest", logintest.Provider, "", children)))
		var response saml.LogoutResponse
		document, _ := base64.StdEncoding.DecodeString(page.Hidden.Get("SAMLResponse"))
		_ = xml.Unmarshal(document, &response)
		return page, response
	}
	agent := logintest.NewAgent(t)
	first := agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t)
	index, second := first.Assertion.AuthnStatements[0].SessionIndex, logintest.NewAgent(t).LogIn(sim.URL)

	logOut("bob", index)
	logintest.WantTokenReason(t, sim.URL, first.Token(), "entitled")
	if page, response := logOut("alice", index); page.Action != logintest.SLO || response.Status.StatusCode.Value != saml.StatusSuccess {
		t.Errorf("%s: %+v", page.Action, response)
	}
	logintest.WantTokenReason(t, sim.URL, first.Token(), "login-ended")
	logintest.WantTokenReason(t, sim.URL, second, "entitled")
	if _, response := logOut("nobody", ""); response.Status.StatusCode.Value != saml.StatusRequester {
		t.Errorf("for nobody: %+v", response.Status)
	}

	testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario(""))))
	if page, _ := logOut("alice", ""); !strings.Contains(page.Text(), "No LogoutResponse was sent") {
		t.Errorf("with nowhere to answer: %s", page.Text())
	}
	logintest.WantTokenReason(t, sim.URL, second, "login-ended")

	third := agent.LogIn(sim.URL)
	logintest.WantRefusal(t, sim, agent.Get(sim.URL+"/saml/slo?redirect_url=myapp://done"), "not an absolute http or https URL")
	logintest.WantTokenReason(t, sim.URL, third, "entitled")
	if page := agent.Get(sim.URL + "/saml/slo?redirect_url=" + logintest.SLO); page.Header.Get("Location") != logintest.SLO {
		t.Errorf("a plain logout: %d %v", page.Status, page.Header)
	}
	logintest.WantTokenReason(t, sim.URL, third, "login-ended")
}

func TestSAMLManyChannels(t *testing.T) {
	t.Parallel()
	scenario := "version: 1\nmvpd: {id: Big}\nlogin: {authorized_resources: true}\nsubscribers: [{id: a, channels: All}]\nchannels:\n"
	for i := range 1500 {
		scenario += fmt.Sprintf("  c%d: {network: All}\n", i)
	}
	sim, agent := keytest.Start(t, scenario), logintest.NewAgent(t)
	if got := len(agent.Submit(agent.SignOn(sim.URL, "", ""), "subscriber", "a").SAMLAnswer(t).Attributes()["authorized_resources"]); got != 1500 {
		t.Errorf("%d channels", got)
	}
}

func TestSAMLCertificateSurvivesARestart(t *testing.T) {
	t.Parallel()
	config := simulator.Config{KeysDir: t.TempDir()}
	before := logintest.NewAgent(t).Get(simtest.StartWith(t, config).URL + "/saml/metadata").Source
	_, pair, certificate := logintest.Keys(t, config.KeysDir)
	if !strings.Contains(before, certificate) {
		t.Errorf("the metadata lacks the folder's certificate: %s", before)
	}
	agent := logintest.NewAgent(t)
	samlVerify(t, agent.Submit(agent.SignOn(simtest.StartWith(t, config).URL, "", ""), "subscriber", "bob").SAMLAnswer(t).Document, pair)
}

func TestSAMLLoginPassesXmlsec(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("xmlsec1"); err != nil {
		t.Skip("needs xmlsec1")
	}
	sim, dir := keytest.Start(t, logintest.Scenario("")), t.TempDir()
	certificate, err := sim.Client.Certificate(t.Context())
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "idp.pem"), certificate, 0o600))
	verify := func(document []byte) error {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, "answer.xml"), document, 0o600))
		command := exec.Command("xmlsec1", "--verify", "--trusted-pem", "idp.pem", "--id-attr:ID", "Response", "--id-attr:ID", "Assertion", "answer.xml")
		command.Dir = dir
		if output, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, output)
		}
		return nil
	}
	for _, placement := range []string{"response", "assertion", "both"} {
		testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario("dialect: {sign: "+placement+"}"))))
		agent := logintest.NewAgent(t)
		document := agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t).Document
		if err := verify(document); err != nil {
			t.Errorf("%s: %v", placement, err)
		}
		if verify(bytes.ReplaceAll(document, []byte(">alice<"), []byte(">bob<"))) == nil {
			t.Errorf("%s: a changed answer verifies", placement)
		}
	}
}

func TestSAMLLoginFitsTheSchema(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("dialect: {sign: both}")), logintest.NewAgent(t)
	for _, page := range []logintest.Page{agent.SignOn(sim.URL, `IsPassive="true"`, ""), agent.AsAlice(agent.SignOn(sim.URL, "", ""))} {
		spectest.MustBeValid(t, string(page.SAMLAnswer(t).Document))
	}
}
