package simulator_test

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
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestSAMLBindings(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario(""))
	const relayState = "a=<b>&c=\"d\" +é\n"
	message, endpoint := samlAuthnRequest("", ""), sim.URL+"/saml/sso"
	relay := "&RelayState=" + url.QueryEscape(relayState)
	wrapped := base64.StdEncoding.EncodeToString([]byte(xml.Header + message))
	for name, send := range map[string]func(*loginAgent) loginPage{
		"redirect": func(a *loginAgent) loginPage { return a.get(endpoint + "?" + samlRedirect(message) + relay) },
		"post": func(a *loginAgent) loginPage {
			return a.send(http.MethodPost, endpoint, samlPost(message).Encode()+relay)
		},
		"deflated post": func(a *loginAgent) loginPage { return a.send(http.MethodPost, endpoint, samlRedirect(message)+relay) },
		"wrapped and not escaped": func(a *loginAgent) loginPage {
			return a.send(http.MethodPost, endpoint, "SAMLRequest="+wrapped[:64]+"%0D%0A"+wrapped[64:]+relay)
		},
	} {
		agent := newLoginAgent(t)
		page := agent.asAlice(send(agent))
		answer := page.samlAnswer(t)
		if page.action != samlACS || page.hidden.Get("RelayState") != relayState || answer.InResponseTo != "_request" || answer.Destination != samlACS {
			t.Errorf("%s: %s, %q, %s", name, page.action, page.hidden.Get("RelayState"), answer.document)
		}
		want := saml.NameID{Format: string(saml.PersistentNameIDFormat), NameQualifier: "urn:mvpdsim:TestCable", SPNameQualifier: samlProvider, Value: "alice"}
		if got := *answer.Assertion.Subject.NameID; got != want {
			t.Errorf("%s: NameID = %+v", name, got)
		}
	}
}

func TestSAMLForceAndPassive(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	agent.signOn(sim.URL, `IsPassive="true"`, "").samlAnswer(t).wantFailure(t, saml.StatusNoPassive)
	first := agent.logIn(sim.URL)
	if got := agent.signOn(sim.URL, `IsPassive="true" ForceAuthn="false"`, "").samlAnswer(t).token(); got != first {
		t.Errorf("a passive login gave %q, want the session's token", got)
	}
	agent.signOn(sim.URL, `IsPassive="true" ForceAuthn="true"`, "").samlAnswer(t).wantFailure(t, saml.StatusNoPassive)
	if agent.asAlice(agent.signOn(sim.URL, `ForceAuthn="true"`, "")).samlAnswer(t).token() == first {
		t.Error("ForceAuthn made no new login")
	}
}

func TestSAMLRequestor(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("faults: [{when: {requestor: Unlucky}, fail: login-failed}]"))
	for requestor, subCode := range map[string]string{"Acme": "", "Unlucky": saml.StatusAuthnFailed} {
		for _, message := range []string{
			strings.Replace(samlAuthnRequest("", ""), "</saml:Issuer>", "/on-behalf-of/"+requestor+"</saml:Issuer>", 1),
			samlAuthnRequest("", "<samlp:Scoping><samlp:RequesterID> "+requestor+" </samlp:RequesterID></samlp:Scoping>"),
		} {
			agent := newLoginAgent(t)
			answer := agent.asAlice(agent.post(sim.URL+"/saml/sso", samlPost(message))).samlAnswer(t)
			if entry := lastLoginEntry(t, sim); entry.Requestor != requestor || entry.Subscriber != "alice" || !entry.IP.IsLoopback() {
				t.Errorf("entry = %q %q %v", entry.Requestor, entry.Subscriber, entry.IP)
			}
			if subCode == "" {
				wantTokenReason(t, sim.URL, answer.token(), "entitled")
			} else {
				answer.wantFailure(t, subCode)
			}
		}
	}
}

func TestSAMLProxiedMVPD(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("login: {proxied: [{id: Tiny, name: Tiny Town TV}, {id: Small, entity_id: 'urn:example:small'}]}"))
	pick := func(id string) string {
		return `<samlp:Scoping><samlp:IDPList><samlp:IDPEntry ProviderID="` + id + `"/></samlp:IDPList></samlp:Scoping>`
	}
	agent := newLoginAgent(t)
	for id, want := range map[string]struct{ name, issuer string }{
		"tiny": {"Tiny Town TV", "Tiny"}, "Small": {"Small", "urn:example:small"}, "TestCable": {"Test Cable", "urn:mvpdsim:TestCable"},
	} {
		form := agent.signOn(sim.URL, "", pick(id))
		answer := agent.asAlice(form).samlAnswer(t)
		if !strings.Contains(form.source, "<h1>"+want.name) || answer.Issuer.Value != want.issuer ||
			answer.Assertion.Issuer.Value != want.issuer || answer.Assertion.Subject.NameID.NameQualifier != want.issuer {
			t.Errorf("%s: %s", id, answer.document)
		}
		if metadata := agent.get(sim.URL + "/saml/metadata?mvpd=" + id).source; !strings.Contains(metadata, `entityID="`+want.issuer+`"`) {
			t.Errorf("%s: %s", id, metadata)
		}
		var entity saml.EntityDescriptor
		loginStep(t, xml.Unmarshal([]byte(agent.get(sim.URL+"/saml/metadata?mvpd="+id).source), &entity))
		endpoint, stranger := entity.IDPSSODescriptors[0].SingleSignOnServices[0].Location, newLoginAgent(t)
		form = stranger.post(endpoint, samlPost(samlAuthnRequest(`Destination="`+endpoint+`"`, "")))
		if got := stranger.asAlice(form).samlAnswer(t).Issuer.Value; got != want.issuer {
			t.Errorf("%s: with only its metadata, the issuer is %s", id, got)
		}
	}
	wantLoginRefusal(t, sim, agent.signOn(sim.URL, "", pick("Nobody")), `fronts no MVPD "Nobody": login.proxied has "Tiny", "Small"`)
}

func TestSAMLLogout(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("login: {service_providers: [{entity_id: '"+samlProvider+"', slo_url: '"+samlSLO+"', slo_post: true}]}"))
	logOut := func(name, index string) (loginPage, saml.LogoutResponse) {
		children := "<saml:NameID>" + name + "</saml:NameID>"
		if index != "" {
			children += "<samlp:SessionIndex>" + index + "</samlp:SessionIndex>"
		}
		page := newLoginAgent(t).post(sim.URL+"/saml/slo", samlPost(samlMessage("LogoutRequest", samlProvider, "", children)))
		var response saml.LogoutResponse
		document, _ := base64.StdEncoding.DecodeString(page.hidden.Get("SAMLResponse"))
		_ = xml.Unmarshal(document, &response)
		return page, response
	}
	agent := newLoginAgent(t)
	first := agent.asAlice(agent.signOn(sim.URL, "", "")).samlAnswer(t)
	index, second := first.Assertion.AuthnStatements[0].SessionIndex, newLoginAgent(t).logIn(sim.URL)

	logOut("bob", index)
	wantTokenReason(t, sim.URL, first.token(), "entitled")
	if page, response := logOut("alice", index); page.action != samlSLO || response.Status.StatusCode.Value != saml.StatusSuccess {
		t.Errorf("%s: %+v", page.action, response)
	}
	wantTokenReason(t, sim.URL, first.token(), "login-ended")
	wantTokenReason(t, sim.URL, second, "entitled")
	if _, response := logOut("nobody", ""); response.Status.StatusCode.Value != saml.StatusRequester {
		t.Errorf("for nobody: %+v", response.Status)
	}

	loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario(""))))
	if page, _ := logOut("alice", ""); !strings.Contains(page.text(), "No LogoutResponse was sent") {
		t.Errorf("with nowhere to answer: %s", page.text())
	}
	wantTokenReason(t, sim.URL, second, "login-ended")

	third := agent.logIn(sim.URL)
	wantLoginRefusal(t, sim, agent.get(sim.URL+"/saml/slo?redirect_url=myapp://done"), "not an absolute http or https URL")
	wantTokenReason(t, sim.URL, third, "entitled")
	if page := agent.get(sim.URL + "/saml/slo?redirect_url=" + samlSLO); page.header.Get("Location") != samlSLO {
		t.Errorf("a plain logout: %d %v", page.status, page.header)
	}
	wantTokenReason(t, sim.URL, third, "login-ended")
}

func TestSAMLManyChannels(t *testing.T) {
	t.Parallel()
	scenario := "version: 1\nmvpd: {id: Big}\nlogin: {authorized_resources: true}\nsubscribers: [{id: a, channels: All}]\nchannels:\n"
	for i := range 1500 {
		scenario += fmt.Sprintf("  c%d: {network: All}\n", i)
	}
	sim, agent := simtest.Start(t, scenario), newLoginAgent(t)
	if got := len(agent.submit(agent.signOn(sim.URL, "", ""), "subscriber", "a").samlAnswer(t).attributes()["authorized_resources"]); got != 1500 {
		t.Errorf("%d channels", got)
	}
}

func TestSAMLCertificateSurvivesARestart(t *testing.T) {
	t.Parallel()
	config := simulator.Config{KeysDir: t.TempDir()}
	before := newLoginAgent(t).get(simtest.StartWith(t, config).URL + "/saml/metadata").source
	_, pair, certificate := samlKeys(t, config.KeysDir)
	if !strings.Contains(before, certificate) {
		t.Errorf("the metadata lacks the folder's certificate: %s", before)
	}
	agent := newLoginAgent(t)
	samlVerify(t, agent.submit(agent.signOn(simtest.StartWith(t, config).URL, "", ""), "subscriber", "bob").samlAnswer(t).document, pair)
}

func TestSAMLLoginPassesXmlsec(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("xmlsec1"); err != nil {
		t.Skip("needs xmlsec1")
	}
	sim, dir := simtest.Start(t, loginScenario("")), t.TempDir()
	certificate, err := sim.Client.Certificate(t.Context())
	loginStep(t, err)
	loginStep(t, os.WriteFile(filepath.Join(dir, "idp.pem"), certificate, 0o600))
	verify := func(document []byte) error {
		loginStep(t, os.WriteFile(filepath.Join(dir, "answer.xml"), document, 0o600))
		command := exec.Command("xmlsec1", "--verify", "--trusted-pem", "idp.pem", "--id-attr:ID", "Response", "--id-attr:ID", "Assertion", "answer.xml")
		command.Dir = dir
		if output, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, output)
		}
		return nil
	}
	for _, placement := range []string{"response", "assertion", "both"} {
		loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario("dialect: {sign: "+placement+"}"))))
		agent := newLoginAgent(t)
		document := agent.asAlice(agent.signOn(sim.URL, "", "")).samlAnswer(t).document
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
	sim, agent := simtest.Start(t, loginScenario("dialect: {sign: both}")), newLoginAgent(t)
	for _, page := range []loginPage{agent.signOn(sim.URL, `IsPassive="true"`, ""), agent.asAlice(agent.signOn(sim.URL, "", ""))} {
		spectest.MustBeValid(t, string(page.samlAnswer(t).document))
	}
}
