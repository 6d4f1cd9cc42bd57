package script_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

func TestEachFormCarriesTheWholeQuestion(t *testing.T) {
	t.Parallel()
	for _, via := range []string{"xacml", "soap", "rest"} {
		mustPass(t, sharingKey(t), read(t, header+strings.ReplaceAll(`script:
- authorize: {subscriber: ann, resource: Films, VIA}
  expect: {decision: Permit, reason: entitled, obligations: [re-authz, log], ttl: 2h, status: 200}
- {authorize: {subscriber: ann, resource: News, rating: TV-MA, VIA}, expect: {reason: parental-control, ttl: none}}
- {authorize: {subscriber: ann, resource: News, rating: R, VIA}, expect: {obligations: restrict-pc}}
- {authorize: {subscriber: ann, resource: News, requestor: Rival, VIA}, expect: {message: contract}}
- {authorize: {subscriber: ann, resource: Local, ip: 192.0.2.1, VIA}, expect: {reason: entitled}}
- {authorize: {subscriber: bob, resource: "<rss><channel><title>Films</title></channel></rss>", VIA}, expect: {reason: not-subscribed}}
- {authorize: {subscriber: nobody, resource: News, VIA}, expect: {reason: unknown-subscriber}}
- {login: {subscriber: ann, ip: 192.0.2.1}, expect: {login: home-based}}
- {authorize: {subscriber: ann, resource: News, ip: 203.0.113.1, VIA}, expect: {reason: left-home}}
- {login: ann, expect: {login: password}}
- {authorize: {subscriber: ann, resource: News, ip: 203.0.113.1, VIA}, expect: {reason: entitled}}
- logout: ann
- {authorize: {subscriber: ANN, resource: News, VIA}, expect: {reason: login-ended}}
`, "VIA", "via: "+via)))
	}
}

func TestChangesAndTheClockTakeEffect(t *testing.T) {
	t.Parallel()
	mustPass(t, script.Player{}, read(t, header+`login: {ttl: 1h, refuse_inactive: true}
script:
- {authorize: {subscriber: ann, resource: News, action: RECORD}, expect: {reason: unsupported-action}}
- change: {subscriber: bob, packages: [], channels: Films}
- {preauthorize: {subscriber: bob, resource: [News, Films]}, expect: {decision: [Deny, Permit]}}
- change: {subscriber: bob, max_movie_rating: G, zip: "02134"}
- {authorize: {subscriber: bob, resource: Films}, expect: {reason: parental-control}}
- change: {subscriber: ann, max_tv_rating: none}
- {authorize: {subscriber: ann, resource: News, rating: TV-MA}, expect: {decision: Permit}}
- change: {subscriber: ann, block_unrated: true}
- {authorize: {subscriber: ann, resource: News}, expect: {reason: parental-control}}
- change: {subscriber: bob, status: suspended}
- {login: bob, expect: {login: refused}}
- set_clock: 2040-01-01T00:00:00Z
- login: ann
- advance: 59m59s999ms
- {authorize: {subscriber: ann, resource: Films}, expect: {decision: Permit}}
- advance: 1ms
- {authorize: {subscriber: ann, resource: Films}, expect: {reason: login-ended}}
`))
}

func TestEveryFaultIsSeenAsItsFailureAndSentOnce(t *testing.T) {
	t.Parallel()
	seen := map[scenarios.Breakage][]scenarios.FailureKind{
		"reset": {"reset"}, "closed": {"close"}, "truncated": {"truncate"}, "not-http": {"garbage"}, "http-error": {"http", "soap-fault", "wrong-status"},
		"unreadable":     {"empty", "html", "malformed-xml", "wrong-namespace"},
		"missing-result": {"missing-result"}, "wrong-resource": {"wrong-resource"},
		"untrusted": {"bad-signature", "unsigned", "wrong-key", "tampered", "expired", "not-yet-valid", "wrong-audience", "wrong-issuer", "wrong-in-response-to"},
	}
	steps := "script:\n"
	for failure, kinds := range seen {
		for _, kind := range kinds {
			for _, ask := range []string{"resource: [News, Films], via: soap", "resource: News, via: soap", "resource: News", "resource: News, via: rest"} {
				if failure == "untrusted" && !strings.Contains(ask, "soap") {
					continue
				}
				// Only the first request fails, so a retry would get a sound answer.
				steps += fmt.Sprintf("- add_fault: {first: 1, fail: %s}\n- {authorize: {subscriber: ann, %[2]s}, expect: {failure: %s}}\n"+
					"- authorize: {subscriber: ann, %[2]s}\n- clear_fault: '*'\n", kind, ask, failure)
			}
		}
	}
	report, _ := play(t, sharingKey(t), read(t, header+steps))
	lines := strings.Split(header+steps, "\n")
	for _, mismatch := range report.Mismatches {
		t.Error(mismatch, lines[mismatch.Line-2:mismatch.Line])
	}
}

func TestSlowAnswers(t *testing.T) {
	t.Parallel()
	mustPass(t, script.Player{}, read(t, header+`script:
- add_fault: {name: hung, fail: hang}
- {authorize: {subscriber: ann, resource: News}, timeout: 50ms, expect: {failure: timeout, at_least: 50ms}}
- clear_fault: hung
- add_fault: {fail: {kind: drip, rate: 1}}
- {authorize: {subscriber: ann, resource: News}, timeout: 50ms, expect: {failure: timeout}}
- clear_fault: fault-1
- add_fault: {latency: 30ms, fail: {kind: http, status: 429}}
- {authorize: {subscriber: ann, resource: News}, expect: {status: 429, at_least: 30ms}}
`))
}

func TestSignedAnswersOfEveryDialectAreTrusted(t *testing.T) {
	t.Parallel()
	for _, dialect := range []string{"sign: assertion", "sign: both", "sign: none", "statement: element, signature_algorithm: rsa-sha1"} {
		mustPass(t, sharingKey(t), read(t, header+"dialect: {"+dialect+"}\n"+
			"script: {authorize: {subscriber: ann, resource: News, via: soap}, expect: {decision: Permit, ttl: 2h}}"))
	}
}

func TestWrongExpectationsFailAtTheirLines(t *testing.T) {
	t.Parallel()
	mustFail(t, read(t, header+`script:
- authorize: {subscriber: bob, resource: Films}
  expect:
    decision: Permit
    reason: entitled
    obligations: []
    ttl: 1h
    message: welcome
    status: 503
    at_least: 1h
- authorize: {subscriber: bob, resource: [News, Films]}
  expect: {decision: [Permit, Permit]}
- {authorize: {subscriber: bob, resource: News}, expect: {failure: reset}}
- {login: bob, expect: {login: home-based}}
- add_fault: {fail: close}
- authorize: {subscriber: bob, resource: News}
- {authorize: {subscriber: bob, resource: News}, expect: {failure: reset}}
- {authorize: {subscriber: bob, resource: News}, expect: {decision: Deny}}
- clear_fault: "*"
- add_fault: {fail: http}
- {authorize: {subscriber: bob, resource: News}, expect: {status: 503, decision: Deny}}
`),
		"s.yaml:13: decision: wanted Permit, got Deny",
		"s.yaml:14: reason: wanted entitled, got not-subscribed",
		"s.yaml:15: obligations: wanted [], got [upgrade]",
		"s.yaml:16: ttl: wanted 1h, got none",
		`s.yaml:17: message: wanted one with "welcome", got "`,
		"s.yaml:18: status: wanted 503, got 200",
		"s.yaml:19: at_least: wanted 1h, got ",
		"s.yaml:21: decision for Films: wanted Permit, got Deny",
		"s.yaml:22: failure: wanted reset, got a sound answer",
		"s.yaml:23: login: wanted home-based, got password",
		"s.yaml:25: answer: wanted a sound one, got closed",
		"s.yaml:26: failure: wanted reset, got closed",
		"s.yaml:27: answer: wanted a sound one, got closed",
		"s.yaml:30: answer: wanted a sound one, got http-error (HTTP 503 Service Unavailable)",
	)
}

func TestRenamedIDsAreSentAndRead(t *testing.T) {
	t.Parallel()
	player := sharingKey(t)
	player.Wire = true
	story := mustPass(t, player, read(t, header+`dialect: {attribute_ids: {resource: "urn:example:channel"}, obligation_ids: {re-authz: "urn:example:again"}}
script:
- {authorize: {subscriber: bob, resource: News}, expect: {decision: Permit, ttl: 2h, obligations: [log, re-authz]}}
- {authorize: {subscriber: bob, resource: News, via: soap}, expect: {decision: Permit, obligations: [log, re-authz]}}
`))
	if !strings.Contains(story, "urn:example:channel") || !strings.Contains(story, "urn:example:again") {
		t.Errorf("the wire has the usual ids:\n%s", story)
	}
}
