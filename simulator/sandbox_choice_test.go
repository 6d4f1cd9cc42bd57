package simulator_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestASandboxIsChosenByItsPathAHeaderOrAHost(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	for name, mvpd := range map[string]string{"Test-1": "One", "two": "Two"} {
		_, err := sim.Client.CreateSandbox(t.Context(), name, []byte("{version: 1, mvpd: {id: "+mvpd+"}}"))
		testkit.Must(t, err)
	}
	list := func(prefix string, headers ...string) testkit.Answer {
		return testkit.Call(t, "GET", sim.URL+prefix+"/_sim/mvpds", "", headers...)
	}
	list("", "Mvpdsim-Sandbox: Test-1").Expect(t, 200, sim.URL+"/sandbox/Test-1/mvpd/One")
	list("", "Host: test-1.sandbox.localhost:8080").Expect(t, 200, `"http://test-1.sandbox.localhost:8080/mvpd/One"`)
	list("", "Host: test-1.sandbox.localhost", "Mvpdsim-Sandbox: two").Expect(t, 200, "/sandbox/two/mvpd/Two")
	list("/sandbox/two", "Mvpdsim-Sandbox: Test-1").Expect(t, 200, "/sandbox/two/mvpd/Two")
	list("", "Host: sandbox.localhost").Expect(t, 200, "Tiny")
	list("", "Host: three.sandbox.localhost").Expect(t, 404, "no sandbox")
	list("", "Mvpdsim-Sandbox: three").Expect(t, 404, "no sandbox")
}

func TestASandboxsURLLeadsTheBrowserThereFromTheRoot(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "box", nil)
	testkit.Must(t, err)
	headers := signedIn(t, sandbox)
	const back = "redirectUrl=https://app.example.com/done"
	var answer struct {
		URL     string
		Logouts map[string]struct{ URL string }
	}
	logout := testkit.Call(t, "GET", sandbox.URL()+"/api/v2/Demo/logout/Tiny?"+back, "", headers...).Expect(t, 200)
	testkit.Must(t, json.Unmarshal([]byte(logout.Body), &answer))
	session := testkit.Call(t, "POST", sandbox.URL()+"/api/v2/Demo/sessions", "mvpd=Tiny&domainName=app.example.com&"+back, headers...).Expect(t, 200)
	testkit.Must(t, json.Unmarshal([]byte(session.Body), &answer))

	browser := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	for _, relative := range []string{answer.URL, answer.Logouts["Tiny"].URL} {
		if got := testkit.CallBy(t, browser, "GET", sim.URL+relative, "").Expect(t, 302).Header.Get("Location"); got != sandbox.URL()+relative {
			t.Errorf("%s leads to %s", relative, got)
		}
	}
	if entries := testkit.Entries(t, sim.Client, client.Filter{}); len(entries) > 0 {
		t.Errorf("the root's journal has %+v", entries)
	}
	testkit.CallBy(t, browser, "GET", sim.URL+answer.URL[:strings.LastIndex(answer.URL, "/")]+"/NOSUCH1", "").Expect(t, 400)
}
