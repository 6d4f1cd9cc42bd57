package paths_test

import (
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const pathsLineup = `version: 1
mvpd: {id: Odd}
channels:
  "A & <B>": {network: Net, rating: TV-G}
  Home: {in_home_only: true, content: {show: {rating: R}}}
  Extra: {}
packages: {all: {channels: [Net, Home]}}
subscribers:
  - {id: off, status: cancelled, tokens: [YSZuIG4=]}
  - {id: "a&n n", packages: all, home_networks: [203.0.113.0/24], max_tv_rating: TV-14, zip: "02134"}
  - {id: nobody, packages: all}
`

func TestPathsOfAwkwardScenarios(t *testing.T) {
	t.Parallel()
	const rules = `rules:
  - {name: brief, when: {from: 2001-01-01T00:00:00Z, until: 2001-01-01T00:00:00.001Z}, then: {decision: NotApplicable}}
  - {name: now, when: {from: 2020-01-01T00:00:00Z, until: 2900-01-01T00:00:00Z}, then: {decision: Indeterminate}}
  - {name: partner, when: {requestor: "acme*", ip: "2001:db8::/32"}, then: {decision: Permit, obligations: "urn:example:badge"}}
  - {name: event, when: {resource: "ppv-*", zip: "021*"}, then: {ttl: 1m}}
  - {name: unrated, when: {rating: NR, subscriber: nobody}, then: {decision: Deny}}
`
	for name, more := range map[string]string{
		"rules":   rules,
		"dialect": rules + "dialect: {strict: true, single_resource: true, channel_only: true, statement: element}",
		"logins":  "login: {refuse_inactive: true, ttl: 1ms, home_based_ttl: 1ms}",
		"counters": `faults:
  - {name: a/b, fail: http}
  - {after: 1000, every: 7, probability: 0.01, latency: 1ms}
  - {rate_limit: 1000}
  - {when: {subscriber: off, until: 2001-01-01T00:00:00Z, requestor: acme, rating: NC-17}, fail: indeterminate}`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := newPathPlayer(t, pathsLineup+more)
			for _, path := range p.paths {
				if !path.Reachable && (strings.HasPrefix(string(path.ID), "rule:") || strings.HasPrefix(string(path.ID), "fault:")) {
					t.Errorf("%s: %s", path.ID, path.Why)
				}
			}
			p.takeAll()
		})
	}
}

func TestPathsOfEveryFault(t *testing.T) {
	t.Parallel()
	var faults []string
	for _, kind := range scenarios.FailureKinds() {
		faults = append(faults, "{fail: "+strings.Replace(string(kind), "error", "{kind: error, code: network_connection_timeout}", 1)+"}")
	}
	for _, spelling := range scenarios.Spellings() {
		faults = append(faults, "{fail: {kind: unusual, spelling: "+string(spelling)+"}}")
	}
	faults = append(faults, "{endpoint: saml, fail: tampered}", "{endpoint: saml, fail: saml-status}", "{endpoint: broker, fail: respond}")
	faults = append(faults, "{endpoint: saml, fail: expired}", "{endpoint: saml, fail: unsigned, when: {subscriber: off}}", "{endpoint: oauth, fail: login-failed}")
	for _, endpoint := range []string{"saml", "oauth", "broker", "broker.sessions", "broker.profiles", "broker.preauthorize", "broker.authorize", "broker.logout"} {
		faults = append(faults, `{fail: http, when: {subscriber: nobody, ip: 192.0.2.0/24, requestor: "acme*", endpoint: `+endpoint+"}}")
	}
	for _, endpoint := range []string{"saml", "oauth", "broker", "broker.register", "broker.token", "broker.configuration", "broker.authorize"} {
		faults = append(faults, "{fail: reset, endpoint: "+endpoint+"}")
	}
	faults = append(faults, "{endpoint: broker, latency: 1ms, when: {resource: Home, rating: NC-17}}")
	p := newPathPlayer(t, pathsLineup+"login: {refuse_inactive: true, clients: [{id: app, secret: a b}]}\nfaults: ["+strings.Join(faults, ", ")+"]")
	for i, fault := range faults {
		if path := p.path(client.PathID("fault:fault-" + strconv.Itoa(i+1))); !path.Reachable {
			t.Errorf("%s: %s", fault, path.Why)
		}
	}
	p.takeAll()
}

func TestPathsAreTheSameOverHTTP(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, "default")
	served, err := p.MVPD.Paths(t.Context())
	if err != nil || !reflect.DeepEqual(served, p.paths) {
		t.Errorf("got %v, %v\nwant %v", served, err, p.paths)
	}
}

func TestPathsOfFaultsThatAskForAVerdict(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, pathsLineup+`rules: [{name: late, when: {resource: Extra, subscriber: nobody}, then: {decision: Deny, obligations: restrict-pc}}]
faults:
  - {name: refusals, when: {not: {decision: Permit}}, fail: empty}
  - {name: upgrade, when: {reason: not-subscribed}, fail: http}
  - {name: by-rule, when: {reason: rule, subscriber: nobody}, fail: http}
  - {name: stranger, when: {reason: unknown-subscriber, resource: Extra, ip: 192.0.2.0/24}, fail: http}
  - {name: nameless, when: {reason: missing-attribute, requestor: acme}, fail: http}
  - {name: garbled, when: {reason: malformed-request, subscriber: nobody}, fail: http}
  - {name: never, when: {decision: Permit, subscriber: off}, fail: http}
`)
	for id, want := range map[client.PathID]bool{
		"fault:refusals": true, "fault:upgrade": true, "fault:by-rule": true, "fault:never": false,
		"fault:stranger": true, "fault:nameless": true, "fault:garbled": true,
	} {
		if path := p.path(id); path.Reachable != want || path.Undecided {
			t.Errorf("%s: reachable is %t (%s)", id, path.Reachable, path.Why)
		}
	}
	p.takeAll()
}

func TestAFaultThatIsTakenAsWrittenCanBeAddedAgain(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, pathsLineup+"faults: [{name: odd, when: {rating: [R, 'XYZ*']}, fail: http}]")
	if path := p.path("fault:odd"); !path.Reachable || !strings.Contains(string(path.Setup[1].Body), `"as_written":true`) {
		t.Errorf("%+v", path)
	}
	p.takeAll()
}
