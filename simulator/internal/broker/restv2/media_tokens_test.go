package restv2_test

import (
	"net/http/httptest"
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
