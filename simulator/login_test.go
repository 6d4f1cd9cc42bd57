package simulator_test

import (
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func (a *loginAgent) logIn(base string) string {
	a.t.Helper()
	return a.asAlice(a.signOn(base, "", "")).samlAnswer(a.t).token()
}

func TestLoginEndsOnTheClock(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	first := agent.logIn(sim.URL)
	loginStep(t, sim.Client.AdvanceClock(t.Context(), 29*24*time.Hour))
	wantTokenReason(t, sim.URL, first, "entitled")
	again := agent.signOn(sim.URL, "", "").samlAnswer(t)
	if left := time.Until(*again.Assertion.AuthnStatements[0].SessionNotOnOrAfter); again.token() != first || left > 24*time.Hour || left < 23*time.Hour {
		t.Errorf("want the same login with a day of real time left, got %v in %s", left, again.document)
	}

	loginStep(t, sim.Client.AdvanceClock(t.Context(), 24*time.Hour))
	wantTokenReason(t, sim.URL, first, "login-ended")
	newLoginAgent(t).askNews(sim.URL, "id", "alice", "").wantReason(t, "login-ended")

	wantTokenReason(t, sim.URL, agent.logIn(sim.URL), "entitled")
	newLoginAgent(t).askNews(sim.URL, "id", "alice", "").wantReason(t, "entitled")
	wantTokenReason(t, sim.URL, first, "login-ended")
}

func TestLoginBelongsToOneMVPDOfOneSandbox(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario(""), strings.ReplaceAll(loginScenario(""), "TestCable", "OtherCable"))
	bases := []string{sim.URL, sim.URL + "/mvpd/OtherCable"}
	for _, name := range []string{"one", "two"} {
		sandbox, err := sim.Client.CreateSandbox(t.Context(), name, nil)
		loginStep(t, err)
		bases = append(bases, sandbox.URL())
	}
	agent, tokens := newLoginAgent(t), map[string]string{}
	for _, base := range bases {
		tokens[base] = agent.logIn(base)
	}
	for _, base := range bases {
		if got := agent.signOn(base, "", "").samlAnswer(t).token(); got != tokens[base] {
			t.Errorf("%s lost its session", base)
		}
		access := newLoginAgent(t).oauthLogIn(oauthConfig(base))
		for _, other := range bases {
			if other == base {
				wantTokenReason(t, other, tokens[base], "entitled")
				continue
			}
			wantTokenReason(t, other, tokens[base], "unknown-subscriber")
			oauthBearer(t, access).askNews(other, "id", "", "").wantReason(t, "unknown-subscriber")
		}
	}
	if got := agent.signOn(sim.URL+"/mvpd/testcable", "", "").samlAnswer(t).token(); got != tokens[sim.URL] {
		t.Error("the root and /mvpd/{id} have different sessions")
	}
	if !agent.get(oauthConfig(sim.URL).AuthCodeURL("s")).returned().Has("code") {
		t.Error("SAML and OAuth have different sessions")
	}
}

func TestLoginAtHome(t *testing.T) {
	t.Parallel()
	const home, away = "192.0.2.7", "203.0.113.9"
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t).from(home+", 198.51.100.1")
	answer := agent.signOn(sim.URL, `IsPassive="true"`, "").samlAnswer(t)
	if answer.attributes().Get("hba_status") != "true" {
		t.Fatalf("not home-based: %s", answer.document)
	}
	newLoginAgent(t).askNews(sim.URL, "token", answer.token(), home).wantReason(t, "entitled")
	newLoginAgent(t).askNews(sim.URL, "token", answer.token(), away).wantReason(t, "left-home")
	newLoginAgent(t).askNews(sim.URL, "id", "alice", away).wantReason(t, "left-home")

	full := agent.from(away).logIn(sim.URL)
	newLoginAgent(t).askNews(sim.URL, "id", "alice", away).wantReason(t, "entitled")
	loginStep(t, sim.Client.AdvanceClock(t.Context(), 24*time.Hour))
	newLoginAgent(t).askNews(sim.URL, "token", answer.token(), home).wantReason(t, "login-ended")
	wantTokenReason(t, sim.URL, full, "entitled")

	if !newLoginAgent(t).from(home).signOn(sim.URL, `ForceAuthn="true"`, "").asksForPassword() {
		t.Error("ForceAuthn showed no form at home")
	}
	loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario("login: {home_based: false}"))))
	if !newLoginAgent(t).from(home).signOn(sim.URL, "", "").asksForPassword() {
		t.Error("home_based: false showed no form")
	}
}

func TestLoginOfAnInactiveAccount(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	token := agent.submit(agent.signOn(sim.URL, "", ""), "subscriber", "dave").samlAnswer(t).token()
	wantTokenReason(t, sim.URL, token, "account-inactive")

	loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario("login: {refuse_inactive: true}"))))
	page := agent.submit(agent.signOn(sim.URL, "", ""), "username", "dave", "password", "password")
	if !page.asksForPassword() || !strings.Contains(page.text(), "The account of dave is suspended") {
		t.Errorf("got %s", page.text())
	}
	if _, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "dave"}); err == nil {
		t.Error("the control API logged dave in")
	}
}

func TestLoginRevocation(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	alice := agent.logIn(sim.URL)
	bob, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "bob"})
	loginStep(t, err)
	loginStep(t, sim.MVPD.RevokeLogins(t.Context(), "ALICE"))
	wantTokenReason(t, sim.URL, alice, "login-ended")
	wantTokenReason(t, sim.URL, bob.Token, "entitled")
	agent.signOn(sim.URL, `IsPassive="1"`, "").samlAnswer(t).wantFailure(t, saml.StatusNoPassive)
}

func TestLoginForm(t *testing.T) {
	t.Parallel()
	sim, agent := simtest.Start(t, loginScenario("")), newLoginAgent(t)
	address := sim.URL + "/saml/sso?" + samlRedirect(samlAuthnRequest(`ForceAuthn="true"`, ""))
	form := agent.get(address + "&password=open-sesame")
	if policy := form.header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("Content-Security-Policy = %q", policy)
	}
	for problem, fields := range map[string][]string{
		"Wrong password for alice.":               {"username", "alice", "password", "open-sesame!"},
		`No subscriber has the username "bob".`:   {"username", "bob", "password", "password"},
		"Enter a username.":                       {"username", ""},
		"not one of the subscribers on this page": {"subscriber", "sub-1"},
	} {
		form = agent.submit(form, fields...)
		if note := lastLoginEntry(t, sim).Note; !strings.Contains(form.text(), problem) || !strings.Contains(note, problem) {
			t.Errorf("want %q on the page and in the journal, which says %q", problem, note)
		}
	}
	credentials := url.Values{"username": {"ROBERT"}, "password": {"password"}}
	for want, page := range map[string]loginPage{
		"alice": agent.asAlice(form),
		"bob":   newLoginAgent(t).post(address, credentials),
		"sub-2": newLoginAgent(t).post(sim.URL+"/saml/sso", url.Values{"request": form.hidden["request"], "username": {"sub-2"}, "password": {"password"}}),
	} {
		if got := page.samlAnswer(t).Assertion.Subject.NameID.Value; got != want {
			t.Errorf("logged in as %q, want %q", got, want)
		}
	}
	agent.submit(form, "cancel", "true").samlAnswer(t).wantFailure(t, saml.StatusAuthnFailed)

	journal, err := sim.Client.Journal(t.Context(), client.Filter{})
	if loginStep(t, err); strings.Contains(fmt.Sprint(journal), "open-sesame") {
		t.Error("the journal has a password")
	}
}

func TestLoginFormListsFewSubscribers(t *testing.T) {
	t.Parallel()
	scenario := "version: 1\nmvpd: {id: Big}\nsubscribers:\n"
	for i := range 100 {
		scenario += fmt.Sprintf("  - {id: s%d}\n", i)
	}
	page := newLoginAgent(t).signOn(simtest.Start(t, scenario).URL, "", "")
	if buttons := strings.Count(page.source, `name="subscriber"`); buttons != 24 || !strings.Contains(page.text(), ": 76.") {
		t.Errorf("%d buttons in %s", buttons, page.text())
	}
}

func TestLoginAttributes(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("login: {authorized_resources: true}\ndialect: {attribute_names: {zip: postalCode, household: none}}"))
	agent := newLoginAgent(t)
	got := agent.asAlice(agent.signOn(sim.URL, "", "")).samlAnswer(t).attributes()
	newLoginAgent(t).askNews(sim.URL, "id", got.Get("guid"), "").wantReason(t, "entitled")
	want := url.Values{
		"subject-token": got["subject-token"], "guid": got["guid"], "urn:cablelabs:olca:1.0:attribute:subscriber:identifier": {"alice"},
		"MaxTVRating": {"tv-14"}, "MaxMovieRating": {"pg-13"}, "hba_status": {"false"}, "postalCode": {"02134"},
		"authorized_resources": {"NewsNow"}, "language": {"<en> & \"fr\"\r\n"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("attributes = %q, want %q", got, want)
	}
}

func TestLoginBehindAPublicURL(t *testing.T) {
	t.Parallel()
	const public = "https://tv.example.com/sim"
	sim, agent := simtest.StartWith(t, simulator.Config{PublicURL: public}), newLoginAgent(t)
	metadata := agent.get(sim.MVPD.URL() + "/saml/metadata").source
	for _, location := range []string{public + "/mvpd/ExampleCable/saml/sso", sim.MVPD.URL() + "/xacml"} {
		if !strings.Contains(metadata, `Location="`+location+`"`) {
			t.Errorf("no %s in %s", location, metadata)
		}
	}
	form := agent.signOn(sim.URL, "", "")
	if !strings.HasPrefix(form.action, public+"/saml/sso?") {
		t.Errorf("the form posts to %s", form.action)
	}
	form.action = sim.URL + "/saml/sso"
	cookie, err := http.ParseSetCookie(agent.submit(form, "subscriber", "bob").header.Get("Set-Cookie"))
	if loginStep(t, err); cookie.Path != "/sim/" || !cookie.Secure || !cookie.HttpOnly || cookie.SameSite != http.SameSiteNoneMode {
		t.Errorf("cookie = %v", cookie)
	}
}
