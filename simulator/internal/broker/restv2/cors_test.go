package restv2_test

import (
	"net/http"
	"testing"
)

func TestAPageCanReadWhyItsCallHasNoRoute(t *testing.T) {
	t.Parallel()
	const origin = "https://app.example.com"
	a := start(t, tiny).with("Origin", origin)
	for _, call := range []struct {
		method, path string
		status       int
		cause        string
	}{
		{"GET", "/api/v2/Demo/profile", 404, "there is no route"},
		{"PUT", "/api/v2/Demo/sessions", 405, "takes POST"},
		{"GET", "/o/client/token", 405, "takes POST"},
		{"POST", "/o/client/tokens", 404, "there is no route"},
		{"GET", "/reset-tempass/v3/reset", 405, "takes DELETE"},
		{"GET", "/sandbox/gone/api/v2/Demo/profiles", 404, "there is no sandbox"},
	} {
		asking := a.with("Access-Control-Request-Method", call.method).with("Access-Control-Request-Headers", "authorization")
		allowed := a.exchange(http.DefaultClient, "OPTIONS", a.base+call.path, "", asking.header).has(204).header
		same(t, call.path+": the preflight's origin", allowed.Get("Access-Control-Allow-Origin"), origin)
		same(t, call.path+": the preflight's method", allowed.Get("Access-Control-Allow-Methods"), call.method)
		same(t, call.path+": the preflight's headers", allowed.Get("Access-Control-Allow-Headers"), "authorization")

		refusal := a.exchange(http.DefaultClient, call.method, a.base+call.path, "", a.header).has(call.status, call.cause)
		same(t, call.path+": the origin", refusal.header.Get("Access-Control-Allow-Origin"), origin)
		same(t, call.path+": the status in the body", decode[apiError](refusal).Status, call.status)
		if call.method == "PUT" {
			succeed(t, conforms("POST", call.path, refusal))
		}
	}
	for _, path := range []string{"/_sim/mvpds", "/nowhere"} {
		same(t, path+": the origin", a.get(path).header.Get("Access-Control-Allow-Origin"), "")
	}
}
