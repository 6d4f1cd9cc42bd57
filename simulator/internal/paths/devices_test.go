package paths_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestPathsThatNeedADeviceGoThroughTheBroker(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, pathsLineup+`rules:
  - {name: old, when: {device: "roku-*", ip: 192.0.2.0/24}, then: {decision: Deny}}
  - {name: acme, when: {device: tv, requestor: acme}, then: {ttl: 1m}}
faults:
  - {name: pdp, when: {device: phone}, fail: http}
  - {name: token, when: {device: "*-stale"}, fail: token-expired}
  - {name: register, when: {device: new, endpoint: broker.register}, fail: http}
  - {name: login, when: {device: tv, endpoint: saml}, fail: http}
`)
	for _, id := range []client.PathID{"rule:old", "rule:acme", "fault:pdp", "fault:token", "fault:register"} {
		if path := p.path(id); !path.Reachable || !scenarios.EndpointBroker.Covers(path.Endpoint) {
			t.Errorf("%s: got the endpoint %q, because %q", id, path.Endpoint, path.Why)
		}
	}
	if why := p.path("fault:login").Why; !strings.Contains(why, "a login has none") {
		t.Errorf("a device at a login: %q", why)
	}
	p.takeAll()
}

func TestAnAppsPathsKeepDevicesOfTheirOwn(t *testing.T) {
	t.Parallel()
	const parental = "error:authorization_denied_by_parental_controls"
	source := strings.Replace(appBase, ", max_movie_rating: PG", "", 1) + "rules: [{when: {device: tv}, then: {decision: Deny, obligations: restrict-pc}}]"
	p := newAppPlayer(t, source, client.AppPaths)
	if path := p.path(parental); !path.Undecided {
		t.Errorf("for one device: %+v", path)
	}
	p.takeAllAsApp(client.AppPaths)

	p = newAppPlayer(t, strings.Replace(source, "device: tv", `device: "*"`, 1), client.AppPaths)
	if !p.path(parental).Reachable || p.path("source:mvpd").Reachable {
		t.Errorf("for every device: %+v, %+v", p.path(parental), p.path("source:mvpd"))
	}
	p.takeAllAsApp(client.AppPaths)
}
