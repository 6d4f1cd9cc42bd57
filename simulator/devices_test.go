package simulator_test

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

// television knows one base URL, as a real device does.
type television struct {
	t                *testing.T
	base, id, bearer string
	credentials      string
}

func field(t *testing.T, answer testkit.Answer, key string) string {
	t.Helper()
	found := regexp.MustCompile(`"` + key + `":\s*"([^"]+)"`).FindStringSubmatch(answer.Body)
	if found == nil {
		t.Fatalf("no %s in %s", key, answer.Body)
	}
	return found[1]
}

const asForm = "Content-Type: application/x-www-form-urlencoded"

func newTelevision(t *testing.T, base, id string) *television {
	app := testkit.Call(t, "POST", base+"/o/client/register", `{"software_statement": "any"}`, "Content-Type: application/json")
	tv := &television{t: t, base: base, id: id, credentials: "client_id=" + field(t, app, "client_id") + "&client_secret=" + field(t, app, "client_secret")}
	tv.renewToken()
	return tv
}

func (tv *television) renewToken() {
	grant := testkit.Call(tv.t, "POST", tv.base+"/o/client/token", "grant_type=client_credentials&"+tv.credentials, asForm)
	tv.bearer = "Authorization: Bearer " + field(tv.t, grant, "access_token")
}

func (tv *television) call(method, path, body, contentType string) testkit.Answer {
	return testkit.Call(tv.t, method, tv.base+"/api/v2/Demo"+path, body, contentType, tv.bearer,
		actor.DeviceHeader+": "+actor.Fingerprint(tv.id), actor.DeviceInfoHeader+": "+actor.DeviceInfo("roku"))
}

func (tv *television) startLogin() testkit.Answer {
	return tv.call("POST", "/sessions", "mvpd=Tiny&domainName=example.com&redirectUrl=https://example.com/", asForm).Expect(tv.t, 200)
}

func (tv *television) signIn(control *client.Client) {
	_, err := control.LoginByCode(tv.t.Context(), client.SessionCode(field(tv.t, tv.startLogin(), "code")), client.CodeLoginRequest{Subscriber: "alice"})
	testkit.Must(tv.t, err)
}

func (tv *television) play() testkit.Answer {
	return tv.call("POST", "/decisions/authorize/Tiny", `{"resources": ["News"]}`, "Content-Type: application/json")
}

func listed(t *testing.T, control *client.Client, id client.DeviceID) client.Device {
	t.Helper()
	all, err := control.Devices(t.Context())
	testkit.Must(t, err)
	if all = slices.DeleteFunc(all, func(d client.Device) bool { return d.ID != id }); len(all) != 1 {
		t.Fatalf("%s is listed as %+v", id, all)
	}
	return all[0]
}

func TestDevicesAreListedAndActedOnAlone(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny)
	den, attic := newTelevision(t, sim.URL, "den"), newTelevision(t, sim.URL, "attic")
	code := field(t, den.startLogin(), "code")
	if d := listed(t, sim.Client, "den"); string(d.Code) != code || d.Subscriber != "" || d.Platform != "roku" || d.MVPD != "Tiny" || d.ServiceProvider != "Demo" {
		t.Errorf("before its login: %+v", d)
	}
	den.signIn(sim.Client)
	attic.signIn(sim.Client)
	testkit.Call(t, "PUT", sim.URL+"/_sim/mvpds/Other", strings.Replace(testkit.Tiny, "id: Tiny", "id: Other", 1)).Expect(t, 201)
	attic.call("POST", "/sessions", "mvpd=Other&domainName=example.com&redirectUrl=https://example.com/", asForm).Expect(t, 200)
	if d := listed(t, sim.Client, "attic"); d.Code == "" || d.MVPD != "Other" || d.Subscriber != "" {
		t.Errorf("with the code of another provider: %+v", d)
	}
	if d := listed(t, sim.Client, "den"); d.Code != "" || d.Subscriber != "alice" {
		t.Errorf("after its login: %+v", d)
	}
	testkit.Call(t, "POST", sim.URL+"/_sim/access-tokens/expire", `{"device": "den"}`).Expect(t, 200)
	den.play().Expect(t, 401)
	attic.play().Expect(t, 200, "serializedToken")

	testkit.Call(t, "PATCH", sim.URL+"/_sim/mvpds/Tiny/subscribers/alice", `{"status": "suspended"}`).Expect(t, 200)
	testkit.Call(t, "DELETE", sim.URL+"/_sim/mvpds/Tiny/broker/permits?subscriber=bob", "").Expect(t, 204)
	attic.play().Expect(t, 200, "serializedToken")
	testkit.Call(t, "DELETE", sim.URL+"/_sim/mvpds/Tiny/broker/permits?subscriber=alice", "").Expect(t, 204)
	attic.play().Expect(t, 200, "authorization_denied_by_mvpd")
}

func TestAMovedDeviceIsServedInItsSandbox(t *testing.T) {
	t.Parallel()
	sim, ctx := keytest.Start(t, testkit.Tiny), t.Context()
	own, err := sim.Client.CreateSandbox(ctx, "own", []byte(strings.Replace(testkit.Tiny, "id: Tiny", "id: Tiny, name: Moved", 1)))
	testkit.Must(t, err)
	den, attic := newTelevision(t, sim.URL, "den"), newTelevision(t, sim.URL, "attic")
	den.signIn(sim.Client)
	attic.signIn(sim.Client)
	testkit.ExpectProblem(t, sim.Client.MoveDevice(ctx, "den", "none"), 422, "no sandbox")
	testkit.Must(t, sim.Client.MoveDevice(ctx, "den", "own"))
	if d := listed(t, sim.Client, "den"); d.Sandbox != "own" || d.Subscriber != "" {
		t.Errorf("after the move: %+v", d)
	}
	testkit.Call(t, "GET", sim.URL+"/api/v2/Demo/configuration", "", den.bearer).Expect(t, 200, "Moved")

	den.renewToken()
	session := den.startLogin()
	code := field(t, session, "code")
	testkit.Call(t, "GET", sim.URL+field(t, session, "url"), "").Expect(t, 200, "Moved")
	attic.call("GET", "/sessions/"+code, "", asForm).Expect(t, 200)
	_, err = own.LoginByCode(ctx, client.SessionCode(code), client.CodeLoginRequest{Subscriber: "alice"})
	testkit.Must(t, err)
	testkit.Call(t, "GET", sim.URL+"/api/v2/Demo/profiles/code/"+code, "", den.bearer).Expect(t, 200, "userID")

	token, _ := json.Marshal(api.TokenRequest{Token: field(t, den.play(), "serializedToken")})
	testkit.Call(t, "POST", sim.URL+"/_sim/tokens/verify", string(token)).Expect(t, 200, "VALID_TOKEN", `"reused":false`)
	testkit.Call(t, "POST", own.URL()+"/_sim/tokens/verify", string(token)).Expect(t, 200, `"reused":true`)
	attic.play().Expect(t, 200, "serializedToken")
	if entries := testkit.Entries(t, own, client.Filter{Device: "attic", Endpoint: "broker.authorize"}); len(entries) > 0 {
		t.Errorf("the sandbox served another device: %+v", entries)
	}

	testkit.Must(t, sim.Client.DeleteSandbox(ctx, "own"))
	if d := listed(t, sim.Client, "den"); d.Sandbox != "" || d.Subscriber != "alice" {
		t.Errorf("after its sandbox went: %+v", d)
	}
}
