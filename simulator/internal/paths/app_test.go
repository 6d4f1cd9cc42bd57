package paths_test

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// appAnswer is what an app reads of any answer of the broker.
type appAnswer struct {
	ActionName, ReasonType, Code, Error string
	Profiles                            map[string]struct{ Type string }
	Logouts                             map[string]struct{ ActionName string }
	Decisions                           []struct {
		Source     string
		Authorized bool
		Error      struct{ Code string }
	}
}

// outcomeOf names an answer from its body alone, and so without the simulator's own counting.
func outcomeOf(status int, body []byte) client.PathID {
	var a appAnswer
	if status == http.StatusTooManyRequests {
		return "error:429"
	}
	if err := json.Unmarshal(body, &a); err != nil {
		return client.PathID(err.Error())
	}
	for _, logout := range a.Logouts {
		return client.PathID("logout:" + logout.ActionName)
	}
	for _, profile := range a.Profiles {
		return client.PathID("profile:" + profile.Type)
	}
	switch {
	case status >= http.StatusBadRequest:
		return client.PathID("error:" + a.Code + a.Error)
	case a.Profiles != nil:
		return "profile:none"
	case len(a.Decisions) == 1 && a.Decisions[0].Authorized:
		return client.PathID("source:" + a.Decisions[0].Source)
	case len(a.Decisions) == 1:
		return client.PathID("error:" + a.Decisions[0].Error.Code)
	}
	return client.PathID(strings.TrimSuffix("session:"+a.ActionName+"/"+a.ReasonType, "/none"))
}

func newAppPlayer(t *testing.T, source string, set client.PathSet) *pathPlayer {
	t.Helper()
	p := newPathPlayer(t, source)
	p.paths = simulator.PathsOf(p.scenario, set)
	return p
}

// takeAsApp checks that the last of a path's calls gives its outcome.
func (p *pathPlayer) takeAsApp(path client.Path) {
	p.t.Helper()
	ctx := p.t.Context()
	for _, call := range path.Setup {
		response, body, err := p.send(ctx, client.PathRequest{Method: call.Method, URL: call.Path, Body: string(call.Body)})
		if err != nil || response.StatusCode >= http.StatusMultipleChoices {
			p.t.Fatalf("%s: %s %s: %v %s", path.ID, call.Method, call.Path, err, body)
		}
	}
	if path.ID == "error:network_connection_timeout" {
		defer p.setTimeout(ctx, p.setTimeout(ctx, scenarios.Duration(50*time.Millisecond)))
	}
	response, body, err := p.converse(ctx, path.HTTP)
	if err != nil || response == nil {
		p.t.Errorf("%s: no answer: %v", path.ID, err)
	} else if got := outcomeOf(response.StatusCode, body); got != path.ID {
		p.t.Errorf("%s gave %s: %s %s", path.ID, got, response.Header.Get("Mvpdsim-Hint"), body)
	}
}

// setTimeout spares a test the wait for a broker's real timeout. It returns the one that it replaces.
func (p *pathPlayer) setTimeout(ctx context.Context, timeout scenarios.Duration) (before scenarios.Duration) {
	if err := p.MVPD.UpdateBroker(ctx, func(b *scenarios.Broker) { before, b.Timeout = b.Timeout, timeout }); err != nil {
		p.t.Fatal(err)
	}
	return before
}

func (p *pathPlayer) coverageOf(query client.CoverageQuery) client.Coverage {
	p.t.Helper()
	coverage, err := p.Client.CoverageOf(p.t.Context(), query)
	if err != nil {
		p.t.Fatal(err)
	}
	return coverage
}

// takeAllAsApp takes the paths in a shuffled order, which must give full coverage and no finding, and then again backwards.
func (p *pathPlayer) takeAllAsApp(set client.PathSet) {
	p.t.Helper()
	paths := p.reachable()
	if got := p.coverageOf(client.CoverageQuery{Set: set}); got.Taken != 0 || got.Reachable != len(paths) {
		p.t.Errorf("before any call, coverage is %+v of %d paths", got.Score, len(paths))
	}
	random := rand.New(rand.NewPCG(uint64(len(p.t.Name())), uint64(len(paths))))
	random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	for _, path := range paths {
		p.takeAsApp(path)
	}
	if got := p.coverageOf(client.CoverageQuery{Set: set}); got.Percent != 100 || got.Taken != len(paths) {
		p.t.Errorf("coverage is %+v of %d paths; missed %v", got.Score, len(paths), got.MVPDs[0].Missed)
	}
	p.Audit(p.t)
	for _, path := range slices.Backward(paths) {
		p.takeAsApp(path)
	}
}

func TestAllErrorsGivesEveryCode(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"minimal", "degraded"} {
		p := newAppPlayer(t, name, client.AppPathsWithAllErrors)
		for _, code := range scenarios.ErrorCodes() {
			if path := p.path(client.PathID("error:" + code)); !path.Reachable {
				t.Errorf("%s: %s: %s", name, code, path.Why)
			}
		}
		p.takeAllAsApp(client.AppPathsWithAllErrors)
	}
}

const appBase = `
version: 1
mvpd: {id: Mine}
channels: {News: {}, Cinema: {content: {thriller: {rating: R}}}, Sports: {}}
packages: {basic: {channels: [News, Cinema]}}
subscribers: [{id: ann, packages: basic, max_movie_rating: PG}]
`

func TestAppPathsFollowTheScenario(t *testing.T) {
	t.Parallel()
	const denied, network = "error:authorization_denied_by_mvpd", "error:network_received_error"
	const oneCallAway = " source:degradation profile:degraded session:authorize/degraded error:authorization_denied_by_degradation_rule error:429 " +
		"error:network_connection_timeout error:maximum_execution_time_exceeded " + network
	const unconfigured = "session:authenticate/configuration_fallback session:resume/configuration_fallback"
	for _, c := range []struct{ name, yaml, has, lacks string }{
		{"plain", "", "source:mvpd logout:logout error:authorization_denied_by_parental_controls error:identity_not_recognized_by_mvpd " + denied + oneCallAway,
			"source:temppass error:too_many_resources"},
		{"no logout", "broker: {logout: none}", "logout:complete", "logout:logout"},
		{"throttle", "broker: {throttle: true, temp_passes: [{id: P, ttl: 1h, max_resources: 15}]}", "error:429 error:temporary_access_resources_limit_exceeded", ""},
		{"strict", "broker: {strict: true, service_providers: [Acme], temp_passes: [{id: P, ttl: 2d, max_resources: 1}]}", "profile:temporary source:mvpd", ""},
		{"degraded", "broker: {degradation: AuthNAll}", "source:mvpd session:authenticate" + oneCallAway, ""},
		{"own throttle", "broker: {service_providers: [Acme], applications: [{service_provider: Acme, throttle: true}]}", "error:429", ""},
		{"own settings", "broker: {service_providers: [Acme], applications: [{service_provider: Acme, throttle: false, degradation: AuthZAll}]}",
			"source:degradation session:authenticate", "source:mvpd profile:degraded error:429 " + denied},
		{"application", "broker: {applications: [{service_provider: Acme, degradation: AuthNAll, domains: [acme.example.com]}]}", "profile:degraded source:mvpd", ""},
		{"oauth and rest", "broker: {login: oauth, authorization: rest}", "source:mvpd error:authorization_denied_by_session_invalidated", ""},
		{"channels only", "broker: {resource_format: channel}", "source:mvpd", ""},
		{"lineup from the login", "login: {authorized_resources: true}\nbroker: {preauthorize: login}", "error:preauthorization_denied_by_mvpd", ""},
		{"no TTL", "permit: {obligations: [log]}\nbroker: {fallback_ttl: none}", "", "source:mvpd"},
		{"no TTL but the assertion's", "permit: {obligations: [log]}\nbroker: {fallback_ttl: none, authorization: soap}", "source:mvpd", ""},
		{"strange obligation", `permit: {obligations: ["urn:example:watermark"]}`, denied, "source:mvpd"},
		{"brief login", "login: {ttl: 1ms}", "profile:regular source:mvpd", ""},
		{"timed rule", "rules: [{name: r, when: {from: 2031-01-01T00:00:00Z, ip: 192.0.2.0/24}, then: {decision: Deny, obligations: restrict-pc}}]", denied, ""},
		{"injected by the file", "faults: [{name: f, when: {endpoint: broker}, every: 2, fail: {kind: error, code: internal_server_error}}]", "error:internal_server_error", ""},
		{"budget", "broker: {budget: 1ms}", oneCallAway, ""},
		{"sign-on", "login: {proxied: [{id: Small}]}\nbroker: {sso: [apple, platform, service-token], apple_mvpds: [{boarding_status: PICKER}], strict: true}",
			"session:authorize/authenticatedSSO session:partner_profile session:authenticate/pfs_fallback session:authenticate/configuration_fallback " +
				"session:resume/configuration_fallback profile:appleSSO profile:platformSSO profile:serviceTokenSSO", ""},
		{"only Apple", "broker: {sso: [apple]}", "session:authorize/authenticatedSSO logout:partner_logout session:resume/missing_parameters_fallback session:resume/pfs_fallback",
			"profile:platformSSO " + unconfigured},
		{"no sign-on", "", unconfigured, "logout:partner_logout session:resume/pfs_fallback"},
		{"no Apple", "broker: {sso: [platform]}", unconfigured, "session:resume/missing_parameters_fallback"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			p := newAppPlayer(t, appBase+c.yaml, client.AppPaths)
			has := func(id string) bool {
				return slices.ContainsFunc(p.reachable(), func(path client.Path) bool { return string(path.ID) == id })
			}
			for _, id := range strings.Fields(c.has + " " + c.lacks) {
				if want := slices.Contains(strings.Fields(c.has), id); has(id) != want {
					t.Errorf("%s is reachable: %t, want %t", id, has(id), want)
				}
			}
			for _, path := range p.paths {
				if path.Reachable == (path.Why != "") {
					t.Errorf("%s: reachable is %t, and why %q", path.ID, path.Reachable, path.Why)
				}
			}
			if c.name == "budget" { // any other answer would race so short a budget
				p.takeAsApp(p.path("error:maximum_execution_time_exceeded"))
				return
			}
			p.takeAllAsApp(client.AppPaths)
		})
	}
}

func TestAnAppleLoginNeedsABoardedMVPD(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, appBase)
	_, err := p.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "ann", ServiceProvider: "Acme", Device: "tv", Apple: true})
	if err == nil || !strings.Contains(err.Error(), "broker.sso must list apple") {
		t.Errorf("got %v", err)
	}
}

func TestAFaultThatSparesAPeriodSetsTheClock(t *testing.T) {
	t.Parallel()
	const source = appBase + "faults: [{name: f, when: {endpoint: authz, not: [{from: 2001-01-01T00:00:00Z}]}, fail: http}]"
	p := newPathPlayer(t, source)
	p.take(p.path("fault:f"))
}
