package script_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/script"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func throughBroker(steps string) string {
	return "script:\n" + strings.ReplaceAll(steps, "VIA", "via: broker")
}

func TestLoginsThroughTheBroker(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"saml", "oauth"} {
		player := sharingKey(t)
		player.Wire = true
		story := mustPass(t, player, read(t, header+"login: {refuse_inactive: true}\nbroker: {login: "+protocol+"}\n"+throughBroker(`
- {authorize: {subscriber: bob, resource: News, VIA}, expect: {error: authenticated_profile_missing, status: 403}}
- {login: {subscriber: bob, VIA}, expect: {login: password}}
- {login: {subscriber: bob, VIA}, expect: {login: skipped}}
- {authorize: {subscriber: bob, resource: News, VIA}, expect: {error: none}}
- {authorize: {subscriber: bob, resource: News, device: tv, VIA}, expect: {error: authenticated_profile_missing}}
- logout: {subscriber: bob, VIA}
- {authorize: {subscriber: bob, resource: News, VIA}, expect: {error: authenticated_profile_missing}}
- {login: {ip: 192.0.2.7, VIA}, expect: {login: home-based}}
- {login: {device: hotel, VIA}, expect: {login: refused, message: names no subscriber}}
- change: {subscriber: bob, status: suspended}
- {login: {subscriber: bob, VIA}, expect: {login: refused, message: suspended}}
- add_fault: {first: 1, fail: login-failed}
- {login: {subscriber: ann, VIA}, expect: {login: refused}}
- add_fault: {endpoint: [saml, oauth], fail: reset}
- {login: {subscriber: ann, VIA}, expect: {failure: reset}}
`)))
		if strings.Contains(story, "s3cret") || !strings.Contains(story, "password=[hidden]") {
			t.Errorf("%s: the password shows", protocol)
		}
	}
}

const brokered = header + `login: {proxied: {id: Tiny}}
broker:
  service_providers: [Acme, Rival]
  platform_ttl: {desktop: 1m, mobile: 2m, tv-connected: 3m, ios: 4m, android: 5m, tvos: 6m, roku: 7m, firetv: 8m}
  temp_passes: {id: Taste, ttl: 1h, max_resources: 1}
`

func TestDecisionsThroughTheBrokerAreTheSameTwice(t *testing.T) {
	t.Parallel()
	steps := `
- login: {subscriber: ann, VIA}
- {authorize: {subscriber: ann, resource: Films, VIA}, expect: {reason: entitled, source: mvpd, cached: false}}
- {authorize: {subscriber: ann, resource: Films, VIA}, expect: {decision: Permit, cached: true}}
- {authorize: {subscriber: ann, resource: News, rating: R, VIA}, expect: {obligations: restrict-pc}}
- preauthorize: {subscriber: ann, resource: [Local, News], VIA}
  expect: {reason: [in-home-only, entitled], error: [preauthorization_denied_by_mvpd, none]}
- login: {subscriber: bob, requestor: Rival, mvpd: Tiny, VIA}
- {authorize: {subscriber: bob, resource: News, requestor: Rival, mvpd: Tiny, VIA}, expect: {message: No contract.}}
- {authorize: {resource: News, mvpd: Taste, identity: a@example.com, VIA}, expect: {decision: Permit, source: temppass}}
- authorize: {resource: Films, mvpd: Taste, identity: a@example.com, device: other, VIA}
  expect: {error: temporary_access_resources_limit_exceeded}
- advance: 7h
- degrade: AuthZNone
- {authorize: {subscriber: ann, resource: Films, VIA}, expect: {decision: Deny, source: degradation}}
`
	public := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("the player left the simulator for the public URL: %s", r.URL)
	}))
	defer public.Close()
	player := script.Player{URL: simtest.StartWith(t, simulator.Config{PublicURL: public.URL, KeysDir: keytest.Dir(t)}).URL}
	for _, player.Sandbox = range []string{"", "", "talk"} {
		mustPass(t, player, read(t, brokered+throughBroker(steps)))
	}
}

func TestTheBrokerKnowsEachPlatform(t *testing.T) {
	t.Parallel()
	var steps string
	for i, platform := range []string{"desktop", "mobile", "tv-connected", "ios", "android", "tvos", "roku", "firetv"} {
		steps += strings.NewReplacer("KIND", platform, "MINUTES", "12345678"[i:i+1]).Replace(`
- login: {subscriber: ann, device: KIND, platform: KIND, VIA}
- {authorize: {subscriber: ann, resource: News, device: KIND, VIA}, expect: {ttl: MINUTESm}}`)
	}
	mustPass(t, sharingKey(t), read(t, brokered+throughBroker(steps)))
}

func TestWrongExpectationsOfTheBrokerFail(t *testing.T) {
	t.Parallel()
	mustFail(t, read(t, header+throughBroker(`- {authorize: {subscriber: bob, resource: Films, VIA}, expect: {decision: Deny}}
- {login: {subscriber: bob, VIA}, expect: {error: invalid_integration}}
- {authorize: {subscriber: bob, resource: News, VIA}, expect: {cached: true, source: degradation, error: too_many_resources}}
- login: {VIA}
- degrade: AuthZAll
- {authorize: {subscriber: bob, resource: News, VIA}, expect: {reason: entitled}}
`)),
		"s.yaml:11: answer: wanted no error, got authenticated_profile_missing",
		"s.yaml:12: error: wanted invalid_integration, got none",
		"s.yaml:13: source: wanted degradation, got mvpd",
		"s.yaml:13: cached: wanted true, got false",
		"s.yaml:13: error: wanted too_many_resources, got none",
		"s.yaml:14: login: wanted success, got refused",
		"s.yaml:16: reason: wanted entitled, got nothing",
	)
}
