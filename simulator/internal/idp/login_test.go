package idp_test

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
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestLoginEndsOnTheClock(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	first := agent.LogIn(sim.URL)
	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 29*24*time.Hour))
	logintest.WantTokenReason(t, sim.URL, first, "entitled")
	again := agent.SignOn(sim.URL, "", "").SAMLAnswer(t)
	if left := time.Until(*again.Assertion.AuthnStatements[0].SessionNotOnOrAfter); again.Token() != first || left > 24*time.Hour || left < 23*time.Hour {
		t.Errorf("want the same login with a day of real time left, got %v in %s", left, again.Document)
	}

	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 24*time.Hour))
	logintest.WantTokenReason(t, sim.URL, first, "login-ended")
	logintest.NewAgent(t).AskNews(sim.URL, "id", "alice", "").WantReason(t, "login-ended")

	logintest.WantTokenReason(t, sim.URL, agent.LogIn(sim.URL), "entitled")
	logintest.NewAgent(t).AskNews(sim.URL, "id", "alice", "").WantReason(t, "entitled")
	logintest.WantTokenReason(t, sim.URL, first, "login-ended")
}

func TestLoginBelongsToOneMVPDOfOneSandbox(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""), strings.ReplaceAll(logintest.Scenario(""), "TestCable", "OtherCable"))
	bases := []string{sim.URL, sim.URL + "/mvpd/OtherCable"}
	for _, name := range []string{"one", "two"} {
		sandbox, err := sim.Client.CreateSandbox(t.Context(), name, nil)
		testkit.Must(t, err)
		bases = append(bases, sandbox.URL())
	}
	agent, tokens := logintest.NewAgent(t), map[string]string{}
	for _, base := range bases {
		tokens[base] = agent.LogIn(base)
	}
	for _, base := range bases {
		if got := agent.SignOn(base, "", "").SAMLAnswer(t).Token(); got != tokens[base] {
			t.Errorf("%s lost its session", base)
		}
		access := logintest.NewAgent(t).OAuthLogIn(logintest.OAuthConfig(base))
		for _, other := range bases {
			if other == base {
				logintest.WantTokenReason(t, other, tokens[base], "entitled")
				continue
			}
			logintest.WantTokenReason(t, other, tokens[base], "unknown-subscriber")
			logintest.Bearer(t, access).AskNews(other, "id", "", "").WantReason(t, "unknown-subscriber")
		}
	}
	if got := agent.SignOn(sim.URL+"/mvpd/testcable", "", "").SAMLAnswer(t).Token(); got != tokens[sim.URL] {
		t.Error("the root and /mvpd/{id} have different sessions")
	}
	if !agent.Get(logintest.OAuthConfig(sim.URL).AuthCodeURL("s")).Returned().Has("code") {
		t.Error("SAML and OAuth have different sessions")
	}
}

func TestLoginAtHome(t *testing.T) {
	t.Parallel()
	const home, away = "192.0.2.7", "203.0.113.9"
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t).From(home+", 198.51.100.1")
	answer := agent.SignOn(sim.URL, `IsPassive="true"`, "").SAMLAnswer(t)
	if answer.Attributes().Get("hba_status") != "true" {
		t.Fatalf("not home-based: %s", answer.Document)
	}
	logintest.NewAgent(t).AskNews(sim.URL, "token", answer.Token(), home).WantReason(t, "entitled")
	logintest.NewAgent(t).AskNews(sim.URL, "token", answer.Token(), away).WantReason(t, "left-home")
	logintest.NewAgent(t).AskNews(sim.URL, "id", "alice", away).WantReason(t, "left-home")

	full := agent.From(away).LogIn(sim.URL)
	logintest.NewAgent(t).AskNews(sim.URL, "id", "alice", away).WantReason(t, "entitled")
	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 24*time.Hour))
	logintest.NewAgent(t).AskNews(sim.URL, "token", answer.Token(), home).WantReason(t, "login-ended")
	logintest.WantTokenReason(t, sim.URL, full, "entitled")

	if !logintest.NewAgent(t).From(home).SignOn(sim.URL, `ForceAuthn="true"`, "").AsksForPassword() {
		t.Error("ForceAuthn showed no form at home")
	}
	testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario("login: {home_based: false}"))))
	if !logintest.NewAgent(t).From(home).SignOn(sim.URL, "", "").AsksForPassword() {
		t.Error("home_based: false showed no form")
	}
}

func TestLoginOfAnInactiveAccount(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	token := agent.Submit(agent.SignOn(sim.URL, "", ""), "subscriber", "dave").SAMLAnswer(t).Token()
	logintest.WantTokenReason(t, sim.URL, token, "account-inactive")

	testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario("login: {refuse_inactive: true}"))))
	page := agent.Submit(agent.SignOn(sim.URL, "", ""), "username", "dave", "password", "password")
	if !page.AsksForPassword() || !strings.Contains(page.Text(), "The account of dave is suspended") {
		t.Errorf("got %s", page.Text())
	}
	if _, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "dave"}); err == nil {
		t.Error("the control API logged dave in")
	}
}

func TestLoginRevocation(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	alice := agent.LogIn(sim.URL)
	bob, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "bob"})
	testkit.Must(t, err)
	testkit.Must(t, sim.MVPD.RevokeLogins(t.Context(), "ALICE"))
	logintest.WantTokenReason(t, sim.URL, alice, "login-ended")
	logintest.WantTokenReason(t, sim.URL, bob.Token, "entitled")
	agent.SignOn(sim.URL, `IsPassive="1"`, "").SAMLAnswer(t).WantFailure(t, saml.StatusNoPassive)
}

func TestLoginForm(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	address := sim.URL + "/saml/sso?" + logintest.Redirect(logintest.AuthnRequest(`ForceAuthn="true"`, ""))
	form := agent.Get(address + "&password=open-sesame")
	if policy := form.Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("Content-Security-Policy = %q", policy)
	}
	for problem, fields := range map[string][]string{
		"Wrong password for alice.":               {"username", "alice", "password", "open-sesame!"},
		`No subscriber has the username "bob".`:   {"username", "bob", "password", "password"},
		"Enter a username.":                       {"username", ""},
		"not one of the subscribers on this page": {"subscriber", "sub-1"},
	} {
		form = agent.Submit(form, fields...)
		if note := logintest.LastEntry(t, sim).Note; !strings.Contains(form.Text(), problem) || !strings.Contains(note, problem) {
			t.Errorf("want %q on the page and in the journal, which says %q", problem, note)
		}
	}
	credentials := url.Values{"username": {"ROBERT"}, "password": {"password"}}
	for want, page := range map[string]logintest.Page{
		"alice": agent.AsAlice(form),
		"bob":   logintest.NewAgent(t).Post(address, credentials),
		"sub-2": logintest.NewAgent(t).Post(sim.URL+"/saml/sso", url.Values{"request": form.Hidden["request"], "username": {"sub-2"}, "password": {"password"}}),
	} {
		if got := page.SAMLAnswer(t).Assertion.Subject.NameID.Value; got != want {
			t.Errorf("logged in as %q, want %q", got, want)
		}
	}
	agent.Submit(form, "cancel", "true").SAMLAnswer(t).WantFailure(t, saml.StatusAuthnFailed)

	journal, err := sim.Client.Journal(t.Context(), client.Filter{})
	testkit.Must(t, err)
	if strings.Contains(fmt.Sprint(journal), "open-sesame") {
		t.Error("the journal has a password")
	}
}

func TestLoginFormListsFewSubscribers(t *testing.T) {
	t.Parallel()
	scenario := "version: 1\nmvpd: {id: Big}\nsubscribers:\n"
	for i := range 100 {
		scenario += fmt.Sprintf("  - {id: s%d}\n", i)
	}
	page := logintest.NewAgent(t).SignOn(keytest.Start(t, scenario).URL, "", "")
	if buttons := strings.Count(page.Source, `name="subscriber"`); buttons != 24 || !strings.Contains(page.Text(), ": 76.") {
		t.Errorf("%d buttons in %s", buttons, page.Text())
	}
}

func TestLoginAttributes(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario("login: {authorized_resources: true}\ndialect: {attribute_names: {zip: postalCode, household: none}}"))
	agent := logintest.NewAgent(t)
	got := agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t).Attributes()
	logintest.NewAgent(t).AskNews(sim.URL, "id", got.Get("guid"), "").WantReason(t, "entitled")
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
	sim, agent := simtest.StartWith(t, simulator.Config{PublicURL: public}), logintest.NewAgent(t)
	metadata := agent.Get(sim.MVPD.URL() + "/saml/metadata").Source
	for _, location := range []string{public + "/mvpd/ExampleCable/saml/sso", sim.MVPD.URL() + "/xacml"} {
		if !strings.Contains(metadata, `Location="`+location+`"`) {
			t.Errorf("no %s in %s", location, metadata)
		}
	}
	form := agent.SignOn(sim.URL, "", "")
	if !strings.HasPrefix(form.Action, public+"/saml/sso?") {
		t.Errorf("the form posts to %s", form.Action)
	}
	form.Action = sim.URL + "/saml/sso"
	cookie, err := http.ParseSetCookie(agent.Submit(form, "subscriber", "bob").Header.Get("Set-Cookie"))
	testkit.Must(t, err)
	if cookie.Path != "/sim/" || !cookie.Secure || !cookie.HttpOnly || cookie.SameSite != http.SameSiteNoneMode {
		t.Errorf("cookie = %v", cookie)
	}
}
