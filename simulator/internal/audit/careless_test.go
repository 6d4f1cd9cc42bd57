package audit_test

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

const (
	s             = time.Second
	ms            = time.Millisecond
	secondAddress = `<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:subject:authn-locality:ip-address" DataType="http://www.w3.org/2001/XMLSchema#string">` +
		`<AttributeValue>198.51.100.7</AttributeValue></Attribute>`
	outage = `{name: down, fail: {kind: http, status: 503}}`
)

// Each client has one fault, and marks the calls that are breaches. Its name begins with the rule.
var careless = map[string]func(a *app){
	"register-once": func(a *app) {
		first := a.id
		a.profiles()
		for range 3 {
			a.register()
			a.profiles()
			a.breach()
			a.profiles()
		}
		a.id = first
	},
	"register-once when its token has only expired": func(a *app) {
		first := a.id
		a.control("POST", "/access-tokens/expire", "")
		a.profiles().Expect(a.t, 401)
		a.register()
		a.profiles()
		a.breach()
		a.id = first
	},
	"token-reuse": func(a *app) {
		a.repeat(func() { a.renew(); a.profiles() }, 2*time.Hour, 2*time.Hour)
		a.breach()
	},
	"token-reuse while polling": func(a *app) {
		poll := a.session()
		a.repeat(func() { a.renew(); poll() }, 3*s)
		a.breach()
	},
	"refresh-on-401": func(a *app) {
		a.expect("retry-action")
		a.wait(7 * time.Hour)
		a.playWith("News", 0)
		for range 3 {
			a.play("News").Expect(a.t, 401)
			a.breach()
		}
	},
	"poll-interval": func(a *app) { a.repeat(a.session(), 3*s, 2600*time.Millisecond, 2600*time.Millisecond); a.breach() },
	"poll-interval with every second poll failing": func(a *app) {
		poll := a.session()
		a.fault(`{name: flaky, endpoint: broker.profiles, every: 2, fail: {kind: http, status: 503}}`)
		a.repeat(poll, 0, 0, 0)
		a.breach()
	},
	"poll-interval by profiles": func(a *app) { a.session(); a.repeat(func() { a.profiles() }, s, s); a.breach() },
	"poll-interval by the profile of one MVPD": func(a *app) {
		a.session()
		a.repeat(func() { a.call("GET", "/profiles/Tiny", "") }, s, s)
		a.breach()
	},
	"poll-stop after a profile": func(a *app) {
		poll := a.session()
		a.logIn("bob")
		a.repeat(poll, 0, 0)
		a.breach()
	},
	"poll-stop after expiry": func(a *app) {
		poll := a.session()
		a.repeat(poll, 31*time.Minute)
		for range 4 {
			a.wait(3 * s)
			poll()
			a.breach()
		}
	},
	"poll-stop after another code": func(a *app) {
		old := a.session()
		a.session()
		a.repeat(old, 3*s)
		a.breach()
	},
	"retry-action on a denial": func(a *app) { a.playWith("Cinema", 100*ms, 200*ms, 400*ms); a.breach() },
	"retry-action with no profile": func(a *app) {
		a.device = "new tv"
		a.playWith("News", 0, 0, 0)
		a.breach()
	},
	"retry-action on a wrong secret": func(a *app) {
		a.secret = "wrong"
		a.repeat(func() { a.askForToken() }, 0, 0, 0)
		a.breach()
	},
	"retry-limit": func(a *app) { a.fault(outage); a.playWith("News", 0, 0, 0, 0); a.breach() },
	"retry-limit on a broker's outage": func(a *app) {
		a.fault(`{name: down, endpoint: broker.authorize, fail: {kind: http, status: 502}}`)
		a.playWith("News", 500*ms, 500*ms, 500*ms, 500*ms)
		a.breach()
	},
	"retry-limit by a broker": func(a *app) {
		a.fault(outage)
		a.repeat(a.query, 500*ms, 500*ms, 500*ms, 500*ms)
		a.breach()
		a.id = ""
	},
	"retry-limit on a dropped connection": func(a *app) {
		a.fault(`{name: down, endpoint: broker.authorize, fail: reset}`)
		a.playWith("News", 500*ms, 500*ms, 500*ms, 500*ms)
		a.breach()
	},
	"retry-after": func(a *app) {
		a.fault(`{name: busy, endpoint: broker.authorize, fail: {kind: http, status: 503, retry_after: 2m}}`)
		a.playWith("News", 120*s, 119*s)
		a.breach()
	},
	"retry-after by a broker": func(a *app) {
		a.fault(`{name: busy, fail: {kind: http, status: 429}}`)
		a.query()
		a.query()
		a.breach()
		a.id = ""
	},
	"retry-after by another call": func(a *app) {
		a.fault(`{name: busy, endpoint: broker.authorize, fail: {kind: http, status: 429}}`)
		a.play("News")
		a.wait(300 * ms)
		a.with("AP-Device-Identifier: ").configuration()
		a.breach()
		a.wait(s)
		a.profiles()
	},
	"bad-call with no token": func(a *app) { a.with("Authorization: ").profiles(); a.breach(); a.id = "" },
	"bad-call": func(a *app) {
		a.decide("authorize/Tiny", "News", "Cinema")
		a.breach()
		a.decide("authorize/Nobody", "News")
		a.breach()
		a.call("GET", "/logout/Tiny", "")
		a.breach()
	},
	"sloppy-call with parameters of V1": func(a *app) {
		a.call("GET", "/profiles?deviceId=tv", "")
		a.breach()
		a.call("POST", "/sessions", "mso_id=Tiny", asForm)
		a.breach()
	},
	"sloppy-call that strict would refuse": func(a *app) { a.call("POST", "/sessions", "mvpd=Tiny&mvpd=Tiny", asForm); a.breach() },
	"logout-url":                           func(a *app) { a.logOut(); a.startLogin(); a.breach(); a.startLogin() },
	"dropped-input": func(a *app) {
		testkit.Call(a.t, "POST", a.sim.URL()+"/xacml", strings.Replace(queryWithAddress(), "</Environment>", secondAddress+"</Environment>", 1))
		a.breach()
		a.id = ""
	},
	"device-details": func(a *app) {
		for _, members := range []string{`, "connectionType": ""`, `, "osName": "BoxOS"`, `, "primaryHardwareType": "Stick"`} {
			a.with(withInfo(members)).profiles()
			a.breach()
		}
		testkit.Call(a.t, "POST", a.sim.URL()+"/o/client/token", "grant_type=client_credentials&client_id="+string(a.id)+"&client_secret="+a.secret, asForm)
		a.breach()
	},
	"device-info of a TV that says Mozilla": func(a *app) { a.with("X-Device-Info: ", "User-Agent: Mozilla/5.0 (SMART-TV)").profiles(); a.breach() },
	"device-info missing":                   func(a *app) { a.with("X-Device-Info: ", "Sec-Fetch-Mode: cors").profiles(); a.breach() },
	"device-info unreadable": func(a *app) {
		a.with("X-Device-Info: "+encode(`{"model": "Box" "version": "4"}`), "Origin: https://example.com").profiles()
		a.breach()
	},
	"device-info incomplete": func(a *app) { a.with(withInfo(`, "model": null`)).profiles(); a.breach() },
	"device-id": func(a *app) {
		a.expect("bad-call")
		a.expect("sloppy-call")
		for _, header := range []string{"", encode("tv"), "fingerprint", "fingerprint 550e8400-e29b-41d4-a716-446655440000"} {
			a.with("AP-Device-Identifier: " + header).profiles()
			a.breach()
		}
	},
	"content-type": func(a *app) {
		a.expect("bad-call")
		a.expect("sloppy-call")
		for _, sent := range [][3]string{
			{"/decisions/authorize/Tiny", `{"resources": ["News"]}`, asForm}, {"/decisions/authorize/Tiny", "resources=News", asJSON},
			{"/sessions", "mvpd=Tiny", asJSON}, {"/sessions", `{"mvpd": "Tiny"}`, asForm}, {"/sessions", "mvpd=Tiny", "Accept: */*"},
		} {
			a.call("POST", sent[0], sent[1], sent[2])
			a.breach()
		}
	},
	"pass-identity": func(a *app) {
		a.expect("bad-call")
		a.decide("authorize/Promotion", "News")
		a.breach()
		a.call("GET", "/profiles/promotion", "", "AP-TempPass-Identity: nobody")
		a.breach()
	},
	"pass-identity under an alias": func(a *app) { a.expect("bad-call"); a.decide("authorize/Promo_Spring", "News"); a.breach() },
	"media-token-once when decoded": func(a *app) {
		decoded, err := base64.StdEncoding.DecodeString(a.mediaToken())
		testkit.Must(a.t, err)
		a.breach()
		for range 2 {
			_, err := a.sim.VerifyToken(a.t.Context(), string(decoded), "")
			testkit.Must(a.t, err)
		}
	},
	"media-token-once": func(a *app) {
		token := a.mediaToken()
		a.breach()
		a.mediaToken()
		a.verify(token)
		a.verify(token)
	},
	"preauthorize-cache": func(a *app) {
		a.decide("preauthorize/Tiny", "News")
		a.repeat(func() { a.wait(20 * s); a.decide("preauthorize/Tiny", "Cinema", "News") }, 19*s)
		a.breach()
	},
	"configuration-cache":                func(a *app) { a.repeat(a.configuration, 30*s, 29*s); a.breach() },
	"configuration-cache with no device": func(a *app) { a.repeat(a.with("AP-Device-Identifier: ").configuration, 0, 0); a.breach() },
	"legacy-api": func(a *app) {
		for _, path := range []string{"/api/v1/authorize", "/reggie/v1/Demo/regcode", "/adobe-services/config/Demo"} {
			testkit.Call(a.t, "GET", a.sim.URL()+path, "", "Authorization: Bearer "+a.token)
			a.breach()
		}
	},
	"unknown-route": func(a *app) {
		a.call("GET", "/profile", "")
		a.breach()
		a.call("DELETE", "/profiles", "")
		a.breach()
	},
	"viewer-address": func(a *app) { testkit.Ask(a.t, a.sim.URL(), "alice", "News"); a.breach(); a.id = "" },
	"request-schema": func(a *app) {
		for _, body := range []string{strings.Replace(queryWithAddress(), " DataType=", " Type=", 1), "<Request", "<a", "<b", "<c", "<d"} {
			testkit.Call(a.t, "POST", a.sim.URL()+"/xacml", body)
			a.breach()
		}
		a.id = ""
	},
}

func TestOneFaultGivesOneFinding(t *testing.T) {
	t.Parallel()
	for name, run := range careless {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := start(t)
			run(a)
			rule, _, _ := strings.Cut(name, " ")
			found := a.findings().Findings
			if len(found) != 1 {
				t.Fatalf("got %d findings, want one of %s: %+v", len(found), rule, found)
			}
			f := found[0]
			if string(f.Rule) != rule || f.Client != a.id || f.Count != int64(len(a.breaches)) || !slices.Equal(f.Entries, a.breaches[:min(5, len(a.breaches))]) {
				t.Errorf("got %+v, want %s by %q at the entries %v", f, rule, a.id, a.breaches)
			}
			t.Log(f.Message)
		})
	}
}

func TestOnlyTheLimitsOfAnyAreNoAgreement(t *testing.T) {
	t.Parallel()
	a := &app{t: t, sim: keytest.Start(t, "any").Client, device: "tv", statement: "any"}
	a.register()
	a.decide("preauthorize/TempPass", "1", "2", "3", "4", "5")
	a.decide("preauthorize/TempPass", "a", "b", "c", "d", "e", "f")
	a.decide("authorize/TempPass", "a", "b")
	a.control("PATCH", "/mvpds/AnyProvider/broker", `{"max_authorize": 2}`)
	a.decide("authorize/TempPass", "a", "b").Expect(t, 200)
	if found := a.findings().Findings; len(found) != 1 || found[0].Rule != "sloppy-call" || found[0].Count != 2 {
		t.Errorf("got %+v, want two sloppy calls", found)
	}
}

func TestEveryRuleHasACarelessClient(t *testing.T) {
	t.Parallel()
	tried := map[client.AuditRuleID]bool{}
	for name := range careless {
		rule, _, _ := strings.Cut(name, " ")
		tried[client.AuditRuleID(rule)] = true
	}
	for _, rule := range audit.Rules() {
		if !tried[rule.Rule] {
			t.Errorf("no client breaks %s", rule.Rule)
		}
	}
}
