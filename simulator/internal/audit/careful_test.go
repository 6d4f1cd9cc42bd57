package audit_test

import (
	"context"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func queryWithAddress() string {
	return string(xacml.AppendRequest(nil, xacml.Question{Token: subscribers.ID("alice").Token(), Resources: []xacml.Asked{{ID: "News"}}, IP: netip.MustParseAddr("192.0.2.4")}))
}

var careful = map[string]func(a *app){
	"polls by advancing the clock": func(a *app) {
		poll := a.session()
		a.repeat(poll, 3*s, 3*s, 2700*time.Millisecond, 2700*time.Millisecond, 0, 3*s)
		a.logIn("bob")
		a.repeat(poll, 3*s)
	},
	"polls on through an outage": func(a *app) {
		poll := a.session()
		a.fault(`{name: down, endpoint: broker.profiles, fail: {kind: http, status: 503}}`)
		a.repeat(poll, 3*s, 3*s, 3*s, 3*s, 3*s)
	},
	"retries a failed poll with backoff": func(a *app) {
		poll := a.session()
		a.fault(`{name: down, endpoint: broker.profiles, fail: {kind: http, status: 503}}`)
		a.repeat(poll, s/2, s, 2*s)
	},
	"learns of expiry from a poll": func(a *app) { a.repeat(a.session(), 31*time.Minute) },
	"has a second screen with a client of its own": func(a *app) {
		a.device = "new tv"
		code := a.field(a.call("POST", "/sessions", "domainName=example.com", asForm), "code")
		phone := a.with("AP-Device-Identifier: ", "X-Device-Info: ")
		phone.register()
		phone.call("POST", "/sessions/"+code, "mvpd=Tiny&redirectUrl=https://example.com", asForm).Expect(a.t, 200)
		a.logIn("bob")
		for _, screen := range []*app{phone, phone, a} {
			screen.call("GET", "/profiles/code/"+code, "").Expect(a.t, 200, "userID")
		}
		a.play("News")
	},
	"serves a thousand devices under one client": func(a *app) {
		for i := range 1000 {
			a.device = "tv " + strconv.Itoa(i)
			if i%2 == 0 {
				a.configuration()
			} else {
				a.with("AP-Device-Identifier: ").configuration()
			}
			a.decide("preauthorize/Preview", "News").Expect(a.t, 200)
			a.play("News").Expect(a.t, 403)
		}
	},
	"has instances with a token each": func(a *app) {
		other := a.with()
		other.renew()
		a.repeat(func() { a.profiles(); other.profiles() }, 0, 0, 0)
	},
	"presses play twice":                 func(a *app) { a.playWith("Cinema", 0, 0); a.playWith("News", 0, 0, 0, 0, 0) },
	"presses play now and then":          func(a *app) { a.playWith("Cinema", 2*s, 2*s, s, s) },
	"retries three times":                func(a *app) { a.fault(outage); a.playWith("News", 0, 0, 0) },
	"retries with backoff":               func(a *app) { a.fault(outage); a.playWith("News", 50*ms, 100*ms, 200*ms, 400*ms, 800*ms, 1600*ms) },
	"presses play again after a backoff": func(a *app) { a.fault(outage); a.playWith("News", s, 2*s, 4*s, 30*s, s, 2*s, 4*s) },
	"retries slowly":                     func(a *app) { a.fault(outage); a.playWith("News", s, s, s, s, s) },
	"is a broker with backoff":           func(a *app) { a.fault(outage); a.repeat(a.query, 4*s, 8*s, 16*s, 30*s) },
	"is a broker that does not cache": func(a *app) {
		a.fault(`{name: down, first: 1, fail: {kind: http, status: 503}}`)
		a.repeat(a.query, 0, 0, 0, 0, 0, 0)
		testkit.Call(a.t, "POST", a.sim.URL()+"/xacml", queryWithAddress()).Expect(a.t, 200, "Permit")
	},
	"is a broker that gets a canned answer": func(a *app) {
		a.fault(`{name: canned, fail: {kind: respond, body: "<Response><Result><Decision>Permit</Decision></Result></Response>"}}`)
		a.repeat(a.query, 0, 0, 0, 0)
	},
	"is a broker whose queries overlap": func(a *app) {
		a.fault(`{name: stuck, fail: hang}`)
		a.overlap(6)
	},
	"waits a second after each 429": func(a *app) {
		a.fault(`{name: busy, endpoint: broker.authorize, fail: {kind: http, status: 429}}`)
		a.playWith("News", s, s, s, s, s)
	},
	"meets one error after another": func(a *app) {
		a.device = "new tv"
		a.wait(7 * time.Hour)
		a.play("Cinema").Expect(a.t, 401)
		a.renew()
		a.play("Cinema").Expect(a.t, 403)
		a.logIn("bob")
		a.playWith("Cinema", 0)
	},
	"renews a token past half its life": func(a *app) { a.repeat(func() { a.renew(); a.profiles() }, 3*time.Hour, 3*time.Hour, 3*time.Hour) },
	"registers again after each 401": func(a *app) {
		for range 3 {
			a.profiles()
			a.fault(`{name: revoked, endpoint: broker.profiles, first: 1, fail: {kind: error, code: invalid_access_token_client_application}}`)
			a.profiles().Expect(a.t, 401)
			a.control("DELETE", "/mvpds/Tiny/faults", "")
			a.register()
		}
	},
	"registers again when its secret is refused": func(a *app) {
		a.profiles()
		a.secret = "lost"
		a.askForToken().Expect(a.t, 400)
		a.register()
		a.profiles()
	},
	"tries each of a household's viewers": func(a *app) {
		for _, viewer := range []string{"ann", "ben", "cy", "di", "ed"} {
			a.with("AD-Service-Token: " + viewer).play("Cinema")
		}
	},
	"is a browser": func(a *app) {
		a.with("X-Device-Info: ", "Origin: https://example.com", asJSON+"; charset=UTF-8").play("News")
		testkit.Call(a.t, "GET", a.sim.URL()+"/favicon.ico", "")
	},
	"names the viewer for a promotion": func(a *app) {
		a.with("AP-TempPass-Identity: "+encode(`{"email": "a@example.com"}`)).decide("authorize/Promotion", "News").Expect(a.t, 200, "serializedToken")
		a.decide("preauthorize/Promotion", "News")
		a.decide("authorize/Preview", "News")
	},
	"verifies each token once": func(a *app) { a.verify(a.mediaToken()); a.verify(a.mediaToken()) },
	"caches for a minute": func(a *app) {
		a.repeat(func() { a.configuration(); a.decide("preauthorize/Tiny", "News", "News") }, 31*s, 31*s, 31*s)
	},
	"asks again for what was denied": func(a *app) { a.repeat(func() { a.decide("preauthorize/Tiny", "Cinema") }, 6*s, 6*s, 6*s) },
	"drops its permits at each logout": func(a *app) {
		for range 3 {
			a.decide("preauthorize/Tiny", "News").Expect(a.t, 200, `"authorized":true`)
			a.call("GET", "/logout/Tiny?redirectUrl=https://example.com", "").Expect(a.t, 200)
			a.logIn("bob")
		}
	},
	"opens the url of its logout": func(a *app) { testkit.Call(a.t, "GET", a.logOut(), ""); a.startLogin() },
	"shares its device with another app": func(a *app) {
		a.profiles()
		a.statement = "another"
		a.register()
		a.profiles()
	},
	"asks for profiles often once it is logged in": func(a *app) {
		poll := a.session()
		a.repeat(func() { poll(); a.profiles() }, 3*s, 3*s)
		a.logIn("bob")
		a.repeat(func() { a.profiles() }, 0, 0, 0)
	},
	"serves another device after a 429": func(a *app) {
		a.fault(`{name: busy, endpoint: broker.authorize, fail: {kind: http, status: 429}}`)
		a.play("News")
		a.wait(300 * ms)
		a.device = "new tv"
		a.profiles()
	},
	"is given errors by a fault, and a code that a viewer mistyped": func(a *app) {
		a.fault(`{name: bad, endpoint: broker.authorize, fail: {kind: error, code: invalid_parameter_resources}}`)
		a.play("News").Expect(a.t, 400)
		a.call("GET", "/sessions/TYPO123", "").Expect(a.t, 400)
	},
	"is the script player": func(a *app) { a.with("User-Agent: mvpdsim-run", "X-Device-Info: ").playWith("Cinema", 0, 0, 0, 0) },
}

// overlap has so many queries hang at once, and then gives them all up.
func (a *app) overlap(queries int) {
	ctx, giveUp := context.WithCancel(a.t.Context())
	defer giveUp()
	var sent sync.WaitGroup
	for range queries {
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, a.sim.URL()+"/xacml", strings.NewReader(queryWithAddress()))
		testkit.Must(a.t, err)
		sent.Go(func() {
			if response, err := http.DefaultClient.Do(request); err == nil {
				response.Body.Close()
			}
		})
	}
	began := time.Now()
	testkit.Until(a.t, "all hang", func() bool { return len(testkit.Entries(a.t, a.sim, client.Filter{Fault: "stuck"})) == queries })
	// A query that comes late in another's wait counts as its retry.
	time.Sleep(2 * time.Since(began))
	giveUp()
	sent.Wait()
	testkit.Until(a.t, "all are audited", func() bool { return a.findings().BrokerQueries == int64(queries) })
}

func TestCarefulClientsGetNoFinding(t *testing.T) {
	t.Parallel()
	for name, run := range careful {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := start(t)
			run(a)
			if found := a.findings().Findings; len(found) > 0 {
				t.Errorf("got %+v", found)
			}
		})
	}
}
