package restv2_test

import (
	"encoding/base64"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestAMediaTokenIsForOneResourceOneUseAndSevenMinutes(t *testing.T) {
	t.Parallel()
	sim := must(simulator.New(simulator.Config{}))(t)
	server := httptest.NewServer(sim)
	defer server.Close()
	defer sim.Close()
	a := newApp(t, client.New(server.URL))
	a.advance(1000 * time.Hour)
	d := a.login("alice").authorize("NewsNow", "permit")
	token, unused := d.Token.SerializedToken, a.authorize("NewsNow", "permit").Token.SerializedToken
	same(t, "the lifetime", d.Token.NotAfter-d.Token.NotBefore, 7*60*1000)
	verify := func(token, resource string, status client.TokenStatus, reused bool) {
		t.Helper()
		if got := must(a.control.VerifyToken(t.Context(), token, resource))(t); got.Status != status || got.Reused != reused {
			t.Errorf("got %+v, want %s and reused %v", got, status, reused)
		}
	}
	verify("nonsense", "", client.TokenInvalidFormat, false)
	verify(start(t, tiny).login("bob").authorize("News", "permit").Token.SerializedToken, "", client.TokenInvalidSignature, false)
	verify(token, "Cinema", client.TokenInvalidResource, false)
	verify(token, "NewsNow", client.TokenValid, false)
	verify(" "+token+"\n", "", client.TokenValid, true)
	same(t, "reused, says the Go API", must(sim.VerifyToken(token, ""))(t).Reused, true)
	a.advance(7 * time.Minute)
	verify(unused, "", client.TokenExpired, false)

	certificate := must(a.control.Certificate(t.Context()))(t)
	offline := must(simulator.VerifyToken(certificate, token, "NewsNow", time.Now()))(t)
	same(t, "with no server, in real time", offline, client.TokenCheck{
		Status: client.TokenValid, SessionGUID: offline.SessionGUID, ServiceProvider: "Demo", Resource: "NewsNow", MVPD: "ExampleCable",
		Issued: time.UnixMilli(d.Token.NotBefore).UTC(), Expires: time.UnixMilli(d.Token.NotAfter).UTC(),
	})
	same(t, "later", must(simulator.VerifyToken(certificate, token, "", offline.Expires))(t).Status, client.TokenExpired)
	if _, err := simulator.VerifyToken([]byte("no certificate"), token, "", time.Now()); err == nil {
		t.Error("a text that is no certificate was accepted")
	}
}

func (a *app) verify(d decision) client.TokenStatus {
	a.t.Helper()
	return must(a.control.VerifyToken(a.t.Context(), d.Token.SerializedToken, d.Resource))(a.t).Status
}

func TestMediaTokenSettings(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {media_token: {ttl: 1h}}").login("alice")
	d, later := a.authorize("News", "permit"), a.authorize("News", "permit")
	same(t, "the lifetime", d.Token.NotAfter-d.Token.NotBefore, 3_600_000)
	a.advance(59 * time.Minute)
	d.Token.SerializedToken = string(must(base64.StdEncoding.DecodeString(d.Token.SerializedToken))(t))
	same(t, "decoded, after 59 minutes", a.verify(d), client.TokenValid)
	a.advance(time.Minute)
	same(t, "after an hour", a.verify(later), client.TokenExpired)

	a.patch(`{"media_token": {"signature": "none"}}`)
	d = a.authorize("News", "permit")
	text := string(must(base64.StdEncoding.DecodeString(d.Token.SerializedToken))(t))
	if !strings.HasPrefix(text, "<signatureInfo><signatureInfo><shortAuthorizationToken>") || !strings.Contains(text, "<ttl>3600000</ttl>") {
		t.Errorf("the unsigned token is %s", text)
	}
	same(t, "unsigned", a.verify(d), client.TokenInvalidSignature)
	a.call("PATCH", "/_sim/mvpds/Tiny/broker", `{"media_token": {"ttl": "0s"}}`).has(422, "more than 0")
}

func TestFaultsSpoilTheMediaTokensThatTheyMatch(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for kind, want := range map[string]client.TokenStatus{
		"token-expired": client.TokenExpired, "token-bad-signature": client.TokenInvalidSignature, "token-wrong-resource": client.TokenInvalidResource,
	} {
		a := inSandbox(t, tiny+"broker: {max_authorize: 2}\nfaults: [{first: 1, when: {resource: Sports}, fail: "+kind+"}]").login("alice")
		same(t, "a preauthorization, which does not count", a.preauthorize("Sports"), "permit")
		both := a.decisions("authorize", "News", "Sports")
		same(t, kind+", on another resource", a.verify(both[0]), client.TokenValid)
		same(t, kind, a.verify(both[1]), want)
		certificate := must(a.control.Certificate(t.Context()))(t)
		same(t, kind+", offline", must(simulator.VerifyToken(certificate, both[1].Token.SerializedToken, "Sports", time.Now()))(t).Status, want)
		same(t, kind+", the next time", a.verify(a.authorize("Sports", "permit")), client.TokenValid)
	}
}
