package actor_test

import (
	"crypto/x509"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

var network = actor.Link{Transport: actor.Network(nil)}

func TestPDPIsAskedInEachForm(t *testing.T) {
	sim := simtest.Start(t, logintest.Scenario(""))
	routes := map[scenarios.AuthorizationProtocol]string{scenarios.AuthorizeXACML: "/xacml", scenarios.AuthorizeSOAP: "/xacml", scenarios.AuthorizeREST: "/authz"}
	for form, route := range routes {
		pdp := actor.PDP{Link: network, URL: sim.URL + route, Form: form, Issuer: "urn:example:broker", Trust: &samlmsg.Expectation{}}
		answer, err := pdp.Ask(t.Context(), xacml.Question{SubjectID: "alice", Resources: []xacml.Asked{{ID: "Cinema"}}})
		testkit.Must(t, err)
		if at := answer.Matched[0]; answer.Results[at].Decision != scenarios.Deny || answer.Reasons[at] != scenarios.ReasonNotSubscribed {
			t.Errorf("%s: got %+v, %v", form, answer.Results, answer.Reasons)
		}
	}
}

func TestAnswerByAnotherKeyIsUntrusted(t *testing.T) {
	sim := simtest.Start(t, logintest.Scenario(""))
	_, other, _ := logintest.Keys(t, t.TempDir())
	trust := &samlmsg.Expectation{Certificates: []*x509.Certificate{other.Certificate}}
	pdp := actor.PDP{Link: network, URL: sim.URL + "/xacml", Form: scenarios.AuthorizeSOAP, Issuer: "urn:example:broker", Trust: trust}
	_, err := pdp.Ask(t.Context(), xacml.Question{SubjectID: "alice", Resources: []xacml.Asked{{ID: "NewsNow"}}})
	if !errors.As(err, new(actor.UntrustedError)) {
		t.Errorf("got %v", err)
	}
}

func TestAppLogsInAndPlays(t *testing.T) {
	const back, programmer = "https://app.example.com/done", actor.Programmer("ExampleNetwork")
	sim := simtest.Start(t, logintest.Scenario(""))
	app := actor.App{Link: network, Base: sim.URL, Client: &actor.Client{SoftwareStatement: "test"}}
	app.Header = http.Header{}
	app.Header.Set(actor.DeviceHeader, actor.Fingerprint("tv"))
	_, err := app.Call(t.Context(), programmer.Authorize("TestCable", "NewsNow"))
	if refusal, ok := errors.AsType[*actor.Refusal](err); !ok || refusal.Code != "authenticated_profile_missing" {
		t.Fatalf("before the login: %v", err)
	}
	session, err := app.Call(t.Context(), programmer.StartSession(actor.SessionForm("TestCable", "app.example.com", back)))
	testkit.Must(t, err)
	for _, try := range []struct {
		account *actor.Account
		want    error
	}{{nil, actor.ErrNoAccount}, {&actor.Account{"alice", "wrong"}, actor.ErrRefused}, {&actor.Account{"alice", "open-sesame"}, nil}} {
		browser := actor.Browser{Link: network, Base: sim.URL}
		_, err := browser.Follow(t.Context(), actor.Get(session.URL), try.account, func(next actor.Request) bool { return strings.HasPrefix(next.URL, back) })
		if !errors.Is(err, try.want) {
			t.Fatalf("as %v: got %v, want %v", try.account, err, try.want)
		}
	}
	app.Client.AccessToken = "" // a new token of the same client keeps the profile
	reply, err := app.Call(t.Context(), programmer.Authorize("TestCable", "NewsNow"))
	if err != nil || !reply.Decisions[0].Authorized {
		t.Errorf("got %+v, %v", reply, err)
	}
}

func local(serve http.HandlerFunc) actor.Link {
	return actor.Link{Transport: actor.Local{Handler: serve}}
}

func TestLocalHandlerThatFails(t *testing.T) {
	for want, serve := range map[error]http.HandlerFunc{
		actor.ErrBrokenOff: func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		actor.ErrTooLarge:  func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 5<<20)) },
	} {
		if _, err := local(serve).Send(t.Context(), actor.Get("http://mvpd.invalid/")); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestPasswordGoesToTheBaseAlone(t *testing.T) {
	var posted string
	browser := actor.Browser{Base: "http://sim.invalid", KeepHost: true, Link: local(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			_, _ = io.WriteString(w, `<form action="https://public.example.com/in?a=1&amp;b=2"><input name=password><input type=hidden name=s value="&lt;"></form>`)
			return
		}
		posted = r.URL.String() + " " + r.Host + " " + r.FormValue("s") + r.FormValue("password")
		w.Header().Set("Location", "done")
	})}
	visit, err := browser.Follow(t.Context(), actor.PostForm("/", url.Values{}), nil, func(actor.Request) bool { return true })
	if err != nil || visit.Page != nil {
		t.Fatalf("a start that is the end was opened: %v", err)
	}
	isEnd := func(next actor.Request) bool { return strings.HasSuffix(next.URL, "/done") }
	_, err = browser.Follow(t.Context(), actor.Get("/"), &actor.Account{"a", "p"}, isEnd)
	if want := "http://sim.invalid/in?a=1&b=2 public.example.com <p"; err != nil || posted != want {
		t.Errorf("got %q, %v; want %q", posted, err, want)
	}
}
