package audit_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

const (
	scenario = testkit.Tiny + "broker: {temp_passes: [{id: Preview, ttl: 1h}, {id: Promotion, ttl: 1h, max_resources: 3, aliases: ['Promo_*']}]}\n"

	asJSON = "Content-Type: application/json"
	asForm = "Content-Type: application/x-www-form-urlencoded"
)

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

// withInfo gives a complete X-Device-Info, but for the members that replace its own.
func withInfo(members string) string {
	return "X-Device-Info: " + encode(`{"model": "Box", "version": 4, "osName": "Linux", "osVersion": "1.2", "connectionType": "LAN"`+members+"}")
}

// app is a careful app on one device, until a test makes it do otherwise.
type app struct {
	t   *testing.T
	sim *client.Client

	id                client.AppClientID
	secret, token     string
	device, statement string
	// headers go with every call, in place of the careful ones of the same name.
	headers []string
	// breaches are the entries of the calls that were marked as such.
	breaches []client.EntryID
}

// newApp has registered, and is logged in as bob. The clock is frozen, so that pauses on it are exact.
func newApp(t *testing.T, sim *client.Client) *app {
	a := &app{t: t, sim: sim, device: "tv", statement: "any"}
	a.control("POST", "/clock", `{"freeze": true}`)
	a.register()
	a.logIn("bob")
	return a
}

func start(t *testing.T) *app { return newApp(t, keytest.Start(t, scenario).Client) }

func (a *app) control(method, path, body string) {
	a.t.Helper()
	if answer := testkit.Call(a.t, method, a.sim.URL()+"/_sim"+path, body); answer.Err != nil || answer.Status >= 300 {
		a.t.Fatalf("%s %s: %+v", method, path, answer)
	}
}

func (a *app) wait(d time.Duration) {
	a.control("POST", "/clock", fmt.Sprintf(`{"advance": "%dms"}`, d.Milliseconds()))
}

func (a *app) fault(yaml string) { a.control("POST", "/mvpds/Tiny/faults", yaml) }

func (a *app) logIn(subscriber string) {
	a.control("POST", "/mvpds/Tiny/logins", fmt.Sprintf(`{"subscriber": %q, "service_provider": "Demo", "device": %q}`, subscriber, a.device))
}

func (a *app) field(answer testkit.Answer, name string) (value string) {
	a.t.Helper()
	var fields map[string]json.RawMessage
	if json.Unmarshal([]byte(answer.Body), &fields) != nil || json.Unmarshal(fields[name], &value) != nil {
		a.t.Fatalf("no %s in %+v", name, answer)
	}
	return value
}

func (a *app) register() {
	answer := testkit.Call(a.t, "POST", a.sim.URL()+"/o/client/register", `{"software_statement": "`+a.statement+`"}`, asJSON, withInfo(""))
	a.id, a.secret = client.AppClientID(a.field(answer, "client_id")), a.field(answer, "client_secret")
	a.renew()
}

func (a *app) askForToken() testkit.Answer {
	return testkit.Call(a.t, "POST", a.sim.URL()+"/o/client/token", "grant_type=client_credentials&client_id="+string(a.id)+"&client_secret="+a.secret, asForm, withInfo(""))
}

func (a *app) renew() { a.token = a.field(a.askForToken(), "access_token") }

func (a *app) call(method, path, body string, headers ...string) testkit.Answer {
	careful := []string{
		"Authorization: Bearer " + a.token, "AP-Device-Identifier: fingerprint " + encode(a.device),
		withInfo(""),
	}
	return testkit.Call(a.t, method, a.sim.URL()+"/api/v2/Demo"+path, body, slices.Concat(careful, headers, a.headers)...)
}

// with returns the same app, sending other headers.
func (a *app) with(headers ...string) *app {
	other := *a
	other.headers = headers
	return &other
}

func (a *app) profiles() testkit.Answer { return a.call("GET", "/profiles", "") }

func (a *app) configuration() { a.call("GET", "/configuration", "") }

func (a *app) decide(path string, resources ...string) testkit.Answer {
	body, _ := json.Marshal(map[string][]string{"resources": resources})
	return a.call("POST", "/decisions/"+path, string(body), asJSON)
}

func (a *app) play(resource string) testkit.Answer { return a.decide("authorize/Tiny", resource) }

// playWith plays once, and again after each pause.
func (a *app) playWith(resource string, pauses ...time.Duration) {
	a.repeat(func() { a.play(resource) }, pauses...)
}

func (a *app) repeat(try func(), pauses ...time.Duration) {
	try()
	for _, pause := range pauses {
		a.wait(pause)
		try()
	}
}

func (a *app) mediaToken() string {
	_, rest, _ := strings.Cut(a.play("News").Expect(a.t, 200, "serializedToken").Body, `"serializedToken":"`)
	token, _, _ := strings.Cut(rest, `"`)
	return token
}

func (a *app) verify(token string) { a.control("POST", "/tokens/verify", `{"token": "`+token+`"}`) }

// session starts a login on a device that has none, and returns a function that polls its code.
func (a *app) session() (poll func()) {
	a.device = "new tv"
	code := a.field(a.startLogin(), "code")
	return func() { a.call("GET", "/profiles/code/"+code, "") }
}

// logOut returns the url that the app is to open.
func (a *app) logOut() string {
	_, rest, _ := strings.Cut(a.call("GET", "/logout/Tiny?redirectUrl=https://example.com", "").Expect(a.t, 200, `"url"`).Body, `"url":"`)
	path, _, _ := strings.Cut(rest, `"`)
	return a.sim.URL() + path
}

func (a *app) startLogin() testkit.Answer {
	return a.call("POST", "/sessions", "mvpd=Tiny&domainName=example.com&redirectUrl=https://example.com", asForm)
}

// expect says that the fault breaks a further rule.
func (a *app) expect(rule client.AuditRuleID) {
	testkit.Must(a.t, a.sim.ExpectFinding(a.t.Context(), rule))
}

// query asks the MVPD as a careful broker does.
func (a *app) query() {
	testkit.Call(a.t, "GET", a.sim.URL()+"/authz?uuID=alice&IPAddress=192.0.2.4&mrss="+encode("News"), "")
}

// breach marks the latest call as one that a finding must cite.
func (a *app) breach() {
	entries := testkit.Entries(a.t, a.sim, client.Filter{})
	// The broker's own query to the MVPD follows the call that caused it.
	last := entries[len(entries)-1]
	first := slices.IndexFunc(entries, func(e client.Entry) bool { return e.ID == last.ID || last.Trace != "" && e.Trace == last.Trace })
	a.breaches = append(a.breaches, entries[first].ID)
}

func (a *app) findings() client.Findings {
	a.t.Helper()
	found, err := a.sim.Findings(a.t.Context())
	testkit.Must(a.t, err)
	return found
}
