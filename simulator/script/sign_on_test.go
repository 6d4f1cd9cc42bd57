package script_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

func TestSingleSignOnInAScript(t *testing.T) {
	t.Parallel()
	story := mustPass(t, script.Player{Wire: true}, read(t, header+"login: {refuse_inactive: true}\nbroker: {sso: [apple, platform, service-token]}\n"+throughBroker(`
- {login: {subscriber: bob, sso: service-token, VIA}, expect: {login: password}}
- {authorize: {subscriber: bob, resource: News, requestor: Other, device: phone, sso: service-token, VIA}, expect: {error: none}}
- {authorize: {resource: News, sso: {kind: service-token, user: bob}, VIA}, expect: {error: none}}
- {authorize: {resource: News, sso: {kind: service-token, user: bob, expired: true}, VIA}, expect: {error: authenticated_profile_missing}}
- {authorize: {subscriber: ann, resource: News, sso: service-token, VIA}, expect: {error: authenticated_profile_missing}}
- {login: {subscriber: bob, device: stick, platform: roku, sso: platform, VIA}, expect: {login: password}}

- {login: {subscriber: ann, sso: apple, VIA}, expect: {login: partner, status: 201}}
- {login: {subscriber: ann, sso: apple, VIA}, expect: {login: skipped}}
- {authorize: {subscriber: ann, resource: News, sso: apple, VIA}, expect: {error: none}}
- {authorize: {subscriber: ann, resource: News, sso: {kind: apple, expired: true}, VIA}, expect: {error: authenticated_profile_missing}}
- logout: {subscriber: ann, sso: apple, VIA}
- {login: {subscriber: ann, sso: {kind: apple, access: denied}, VIA}, expect: {login: password, message: pfs_fallback}}
- {login: {device: hotel, sso: apple, VIA}, expect: {login: refused, message: names no subscriber}}
- change: {subscriber: bob, status: suspended}
- {login: {subscriber: bob, device: hotel, sso: apple, VIA}, expect: {login: refused, message: suspended}}
`)))
	if !strings.Contains(story, "X-Roku-Reserved-Roku-Connect-Token") {
		t.Errorf("a Roku does not send its own header:\n%s", story)
	}
}

func TestMistakesInAStepsSignOn(t *testing.T) {
	t.Parallel()
	for step, want := range map[string]string{
		"{subscriber: bob, sso: apple}":                        "add via: broker",
		"{via: broker, sso: {kind: apple, user: u}}":           "no token to name a user",
		"{via: broker, sso: {kind: platform, access: denied}}": "access goes with kind: apple",
	} {
		_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(header+"script: [{login: "+step+"}]"))
		if err == nil || !strings.Contains(err.Error(), "s.yaml:10:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", step, err, want)
		}
	}
}
