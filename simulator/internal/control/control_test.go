package control_test

import (
	"encoding/base64"
	"encoding/pem"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestControlScenarios(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny), t.Context()
	other := sim.Client.MVPD("other")
	testkit.Must(t, other.Put(ctx, []byte(`{"version": 1, "mvpd": {"id": "Other"}, "subscribers": [{"id": "zoe"}]}`)))
	testkit.ExpectReasons(t, "unknown-resource", other.URL(), "zoe", "News")
	testkit.ExpectReasons(t, "unknown-subscriber", sim.URL, "zoe", "News")
	testkit.ExpectProblem(t, other.Put(ctx, []byte(testkit.Tiny)), 422, `mvpd.id is "Tiny"`)

	testkit.Must(t, sim.MVPD.DeleteSubscriber(ctx, "bob"))
	list, err := sim.Client.MVPDs(ctx)
	testkit.Must(t, err)
	if len(list) != 2 || list[0].ID != sim.MVPD.ID() || list[0].URL != sim.MVPD.URL() || list[0].Subscribers != 1 ||
		!slices.Equal(list[0].Changes, []string{"subscriber bob"}) {
		t.Errorf("got %+v", list)
	}

	// What GET gives, PUT takes.
	text, err := sim.MVPD.Scenario(ctx)
	testkit.Must(t, err)
	testkit.Must(t, sim.MVPD.Delete(ctx))
	testkit.ExpectReasons(t, "unknown-resource", sim.URL, "zoe", "News")
	testkit.ExpectProblem(t, sim.MVPD.Delete(ctx), 404, "the loaded ones are Other")
	testkit.Must(t, other.Delete(ctx))
	testkit.Ask(t, sim.URL, "alice", "News").Expect(t, 404, "no scenario is loaded")
	testkit.Must(t, sim.MVPD.Put(ctx, text))
	testkit.ExpectReasons(t, "entitled", sim.URL, "alice", "Cinema")
	testkit.ExpectReasons(t, "unknown-subscriber", sim.URL, "bob", "News")
}

func TestControlPutKeepsLoginsAndResetDoesNot(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny), t.Context()
	login, err := sim.MVPD.Login(ctx, client.LoginRequest{Subscriber: "alice"})
	testkit.Must(t, err)
	expect := func(reason string, entries int, frozen bool) {
		t.Helper()
		a := testkit.Call(t, "GET", sim.URL+"/authz?mrss="+base64.URLEncoding.EncodeToString([]byte("News"))+"&uuID="+url.QueryEscape(login.Token), "")
		clock, err := sim.Client.Clock(ctx)
		testkit.Must(t, err)
		if got := len(testkit.Entries(t, sim.Client, client.Filter{})); a.Reason() != reason || got != entries || clock.Frozen != frozen {
			t.Fatalf("got %s, %d entries and %+v", a.Reason(), got, clock)
		}
	}
	testkit.Must(t, sim.Client.FreezeClock(ctx, true))
	expect("entitled", 1, true)
	testkit.Must(t, sim.MVPD.Fail(ctx, scenarios.FailHTTP))
	testkit.Must(t, sim.MVPD.Put(ctx, []byte(testkit.Tiny)))
	expect("entitled", 2, true)
	testkit.Must(t, sim.MVPD.RevokeLogins(ctx, "alice"))
	expect("login-ended", 3, true)

	testkit.Must(t, sim.MVPD.Delete(ctx))
	testkit.Must(t, sim.Client.Reset(ctx))
	expect("unknown-subscriber", 1, false)
}

func TestControlSubscribers(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny+"generate: {count: 150}"), t.Context()
	testkit.Must(t, sim.MVPD.PutSubscriber(ctx, subscribers.Subscriber{ID: "carol", Name: "Carol Qux", Zip: "02134", Packages: []string{"premium"}}))
	testkit.ExpectReasons(t, "entitled", sim.URL, "carol", "Cinema")
	testkit.Must(t, sim.MVPD.UpdateSubscriber(ctx, "CAROL", func(s *subscribers.Subscriber) { s.Packages = nil }))
	verdict, err := sim.MVPD.Decide(ctx, client.Question{Subscriber: "carol", Resource: "Cinema"})
	if err != nil || verdict.Reason != scenarios.ReasonNotSubscribed || len(verdict.Explanation) == 0 {
		t.Errorf("got %+v, %v", verdict, err)
	}
	testkit.Call(t, "PATCH", sim.URL+"/_sim/mvpds/tiny/subscribers/carol", `{"status": "suspended"}`).Expect(t, 200, `"zip":"02134"`)
	carol, err := sim.MVPD.Subscriber(ctx, "carol")
	if err != nil || carol.Status != subscribers.Suspended || carol.Token != "Y2Fyb2w=" || carol.Name != "Carol Qux" {
		t.Errorf("got %+v, %v", carol, err)
	}

	for search, want := range map[client.Search]struct {
		total, length int
		first         subscribers.ID
	}{
		{}:                                    {153, 100, "alice"},
		{Offset: 1, Limit: 2}:                 {153, 2, "bob"},
		{Offset: 999}:                         {153, 0, ""},
		{Text: "L QUX"}:                       {1, 1, "carol"},
		{Text: "sub-14", Offset: 1, Limit: 3}: {11, 3, "sub-140"},
	} {
		page, err := sim.MVPD.Subscribers(ctx, search)
		testkit.Must(t, err)
		if page.Total != want.total || len(page.Subscribers) != want.length || want.length > 0 && page.Subscribers[0].ID != want.first {
			t.Errorf("%+v: got %+v", search, page)
		}
	}

	testkit.Must(t, sim.MVPD.DeleteSubscriber(ctx, "sub-7"))
	testkit.ExpectReasons(t, "unknown-subscriber", sim.URL, "sub-7", "News")
	testkit.ExpectProblem(t, sim.MVPD.DeleteSubscriber(ctx, "sub-7"), 404, `no subscriber "sub-7"`)
	testkit.ExpectProblem(t, sim.MVPD.UpdateSubscriber(ctx, "sub-7", func(*subscribers.Subscriber) {}), 404, "sub-7")
}

func TestControlTakesAnyIDInAURL(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny), t.Context()
	sandbox, err := sim.Client.CreateSandbox(ctx, "a.b", nil)
	testkit.Must(t, err)
	for _, c := range []*client.Client{sim.Client, sandbox} {
		for _, id := range []subscribers.ID{"a/b", "a/../b", ".", "..", "a b", "a+b@example.com", "Zoë 李", "100%", "a%2Fb", "a?b#c", "idp|1;x"} {
			mvpd := c.MVPD("Tiny")
			testkit.Must(t, mvpd.PutSubscriber(ctx, subscribers.Subscriber{ID: id, Packages: []string{"basic"}}))
			if got, err := mvpd.Subscriber(ctx, id); err != nil || got.ID != id {
				t.Fatalf("%q came back as %q, %v", id, got.ID, err)
			}
			testkit.ExpectReasons(t, "entitled", mvpd.URL(), id, "News")
			if entries := testkit.Entries(t, c, client.Filter{Subscriber: id}); len(entries) != 1 {
				t.Errorf("%q has %d entries", id, len(entries))
			}
			testkit.Must(t, mvpd.DeleteSubscriber(ctx, id))
			_, err := mvpd.AddFault(ctx, scenarios.Fault{Name: string(id), RateLimit: 1})
			testkit.Must(t, err)
			testkit.Must(t, mvpd.DeleteFault(ctx, string(id)))
		}
	}
}

func TestControlRefusesABadChangeWhole(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{name: taken, when: {subscriber: bob}, latency: 1ms}]")
	const tiny = "/_sim/mvpds/Tiny"
	before := testkit.Call(t, "GET", sim.URL+tiny, "").Expect(t, 200).Body
	for _, c := range []struct {
		call, body string
		status     int
		detail     string
	}{
		{"PUT " + tiny, testkit.Tiny + "rulez: []", 422, `"line":6,"column":1`},
		{"PUT " + tiny, "", 422, "nothing here"},
		{"PUT " + tiny + "/subscribers/alice", `{"name": "New", "packages": ["premum"]}`, 422, `did you mean \"premium\"`},
		{"PUT " + tiny + "/subscribers/alice", `{"id": "carol"}`, 422, "differs"},
		{"PUT " + tiny + "/subscribers/carol", `{"username": "alice"}`, 422, "alice"},
		{"PATCH " + tiny + "/subscribers/alice", `{"name": "New", "status": "gone"}`, 422, "gone"},
		{"PATCH " + tiny + "/subscribers/alice", `{"name": `, 422, "body"},
		{"DELETE " + tiny + "/subscribers/bob", "", 422, "taken"},
		{"POST " + tiny + "/faults", `[{"fail": "reset"}, {"fail": "explode"}]`, 422, "explode"},
		{"POST " + tiny + "/faults", `{"name": "Taken", "fail": "reset"}`, 422, "another fault"},
		{"POST " + tiny + "/faults", `{"when": {"subscriber": "nobody"}, "fail": "reset"}`, 422, "nobody"},
		{"POST " + tiny + "/faults", `{}`, 422, "does nothing"},
		{"POST " + tiny + "/faults", ``, 422, "nothing here; send a fault"},
		{"PUT " + tiny + "/subscribers/alice", ``, 422, "nothing here; send the subscriber's keys"},
		{"PATCH " + tiny + "/broker", ``, 422, "nothing here; send a JSON object"},
		{"POST " + tiny + "/faults", `{"faults": [{"fail": "reset"}], "first": 1}`, 422, "unknown key"},
		{"POST " + tiny + "/faults", `first: 1fail: reset`, 422, "--data-binary"},
		{"PUT " + tiny, "# Tiny" + strings.ReplaceAll(testkit.Tiny, "\n", ""), 422, "--data-binary"},
		{"POST /_sim/reset?mvpd=Other", "", 400, "takes no parameters"},
		{"DELETE " + tiny + "/broker/permits?device=tv", "", 400, "device"},
		{"DELETE " + tiny + "/faults/other", "", 404, "no fault"},
		{"DELETE " + tiny + "/faults?name=other", "", 400, "faults/{name}"},
		{"DELETE " + tiny + "/faults/", "", 404, "no route"},
		{"POST " + tiny + "/decide", `subscriber=alice`, 400, "JSON object"},
		{"POST " + tiny + "/decide", `[]`, 400, "not an object"},
		{"POST " + tiny + "/decide", `{"subscriber": "alice"}`, 422, "required"},
		{"POST " + tiny + "/decide", `{"user": "alice"}`, 422, "unknown key"},
		{"POST " + tiny + "/decide", `{"subscriber": 1}`, 422, "subscriber: a JSON number"},
		{"POST " + tiny + "/decide", `{"subscriber": "alice", "resource": "News", "ip": "here"}`, 422, "here"},
		{"GET " + tiny + "/subscribers?limit=1001", "", 400, "1 to 1000"},
		{"GET " + tiny + "/subscribers?page=2", "", 400, "unknown parameter"},
		{"DELETE " + tiny + "/logins?subscriber=100%", "", 400, "percent-encode"},
	} {
		t.Run(c.call, func(t *testing.T) {
			method, path, _ := strings.Cut(c.call, " ")
			a := testkit.Call(t, method, sim.URL+path, c.body).Expect(t, c.status, c.detail)
			if got := a.Header.Get("Content-Type"); got != "application/problem+json" {
				t.Errorf("the Content-Type is %s", got)
			}
			if after := testkit.Call(t, "GET", sim.URL+tiny, "").Body; after != before {
				t.Errorf("the scenario became %s", after)
			}
		})
	}
}

func TestControlAddsAndClearsFaults(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny+"faults: {latency: 1ms}"), t.Context()
	added, err := sim.MVPD.AddFault(ctx, scenarios.Fault{Fail: &scenarios.Failure{Kind: scenarios.FailHTTP}})
	if err != nil || added.Name != "fault-2" || added.Fail.Status != http.StatusServiceUnavailable {
		t.Errorf("got %+v, %v", added, err)
	}
	testkit.Call(t, "POST", sim.URL+"/_sim/mvpds/Tiny/faults", "- fail: reset\n- latency: {min: 1ms, max: 2ms}").Expect(t, 201, `{"faults":[`)
	if faults, err := sim.MVPD.Faults(ctx); err != nil || len(faults) != 4 || faults[3].Latency.Max == 0 {
		t.Errorf("got %+v, %v", faults, err)
	}
	testkit.Ask(t, sim.URL, "alice", "News").Expect(t, 503)
	testkit.Must(t, sim.MVPD.ClearFaults(ctx))
	testkit.ExpectReasons(t, "entitled", sim.URL, "alice", "News")
	testkit.Call(t, "GET", sim.URL+"/_sim/mvpds/Tiny/faults", "").Expect(t, 200, `{"faults":[]}`)
}

func TestControlReadsNoFileAndTakesNoOutsideURL(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	file := filepath.Join(t.TempDir(), "more.csv")
	testkit.Must(t, os.WriteFile(file, []byte("id\nfrom-the-file\n"), 0o600))
	for key, value := range map[string]string{"subscriber_files": "['" + file + "']", "broker": "{pdp_url: '" + sim.URL + "/xacml'}"} {
		text := testkit.Tiny + key + ": " + value
		_, err := scenarios.Loader{}.Read("a file", strings.NewReader(text))
		testkit.Must(t, err)
		for _, path := range []string{"/_sim/mvpds/Tiny", "/_sim/sandboxes/s"} {
			testkit.Call(t, "PUT", sim.URL+path, text).Expect(t, 422, "over the API")
		}
	}
	// A body is the scenario's text, and never its name.
	testkit.Call(t, "PUT", sim.URL+"/_sim/sandboxes/s", file).Expect(t, 422)
	testkit.ExpectReasons(t, "unknown-subscriber", sim.URL, "from-the-file", "News")
}

func TestControlSharesOneSigningCertificate(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	certificate, err := sim.Client.Certificate(t.Context())
	if block, _ := pem.Decode(certificate); err != nil || block == nil || block.Type != "CERTIFICATE" {
		t.Fatalf("got %s, %v", certificate, err)
	}
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	testkit.Must(t, err)
	testkit.Call(t, "GET", sandbox.URL()+"/_sim/certificate.pem", "").Expect(t, 200, string(certificate))
	testkit.Call(t, "GET", sim.URL+"/_sim/tls.pem", "").Expect(t, 404, "--tls")
	testkit.ExpectProblem(t, client.New(sim.URL+"/elsewhere").Reset(t.Context()), 404, "does not answer as a simulator")
}
