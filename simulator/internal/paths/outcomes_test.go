package paths_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func TestOutcomesOfACorrectBroker(t *testing.T) {
	t.Parallel()
	const permit = `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Result><Decision>Permit</Decision></Result></Response>`
	const more = `rules: [{name: badge, when: {requestor: acme}, then: {obligations: "urn:example:badge"}}]
faults:
  - {name: slow, latency: 1s}
  - {name: odd, fail: unusual}
  - {name: unsigned, fail: unsigned}
  - {name: tampered, fail: tampered}
  - {name: 500, fail: wrong-status}
  - {name: other, fail: wrong-resource}
  - {name: login, fail: login-failed}
  - {name: replay, fail: {kind: respond, body: '` + permit + `'}}
  - {name: replay-500, fail: {kind: respond, status: 500, body: '` + permit + `'}}
`
	for dialect, outcomes := range map[string]map[client.PathID]string{
		"{}": {
			"reason:entitled": "[permit]", "obligation:urn:example:badge": "[deny upgrade parental error]", "rule:badge": "[deny upgrade parental error]",
			"reason:not-subscribed": "[deny upgrade parental error]", "reason:parental-control": "[parental]", "reason:unknown-resource": "[deny upgrade parental error]",
			"reason:rule": "[]", "fault:login": "[]", "fault:slow": "[permit deny upgrade parental error]", "fault:odd": "[permit]",
			"fault:unsigned": "[deny upgrade parental error]", "fault:tampered": "[deny upgrade parental error]", "fault:500": "[deny upgrade parental error]", "fault:other": "[deny upgrade parental error]",
			"fault:replay": "[permit deny upgrade parental error]", "fault:replay-500": "[deny upgrade parental error]",
		},
		"{sign: none}": {"fault:unsigned": "[permit]", "fault:tampered": "[permit deny upgrade parental error]"},
	} {
		p := newPathPlayer(t, pathsLineup+more+"dialect: "+dialect)
		for id, want := range outcomes {
			if got := fmt.Sprint(p.path(id).Outcomes); got != want {
				t.Errorf("%s in the dialect %s: got %s, want %s", id, dialect, got, want)
			}
		}
	}
}

func TestPathsWorkInAnyOrderBySubjectID(t *testing.T) {
	t.Parallel()
	for _, source := range []string{"default", "blackout", "home-based", pathsLineup + "login: {ttl: 1ms}\nfaults: [{endpoint: broker.logout, latency: 1ms}]"} {
		p := newPathPlayer(t, source)
		paths := p.reachable()
		for i := range paths {
			path := &paths[i]
			if path.Endpoint != scenarios.EndpointAuthz {
				continue
			}
			question := xacml.Question{
				SubjectID: string(path.Subscriber), Resources: []xacml.Asked{{ID: path.Resource, Rating: string(path.Rating)}}, Action: path.Action, IP: path.IP,
			}
			query := xacml.Query{ID: "_q", Issuer: "https://broker.example.com/on-behalf-of/" + path.Requestor}
			path.Request = string(xacml.AppendQuery(nil, query, time.Now(), question))
		}
		// Each path follows each of those that change a login.
		for _, first := range paths {
			if slices.Contains([]client.PathID{"reason:login-ended", "reason:left-home"}, first.ID) || first.HTTP != nil {
				for _, path := range paths {
					// That first is counted is checked when it comes second.
					p.setUp(first)
					testkit.Must(t, p.request(t.Context(), first))
					p.take(path)
				}
			}
		}
	}
}
