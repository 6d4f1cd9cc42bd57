package scenarios_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const scripted = `version: 1
mvpd: {id: A}
channels: {News: {}, Films: {}}
packages: {basic: {channels: News}}
subscribers: [{id: bob, packages: basic}]
faults: [{name: slow, latency: 1ms}]
broker: {temp_passes: [{id: Preview, ttl: 5m}]}
script:
`

func TestScriptMistakes(t *testing.T) {
	const ask = "authorize: {subscriber: bob, resource: News}"
	for _, c := range []struct{ steps, want string }{
		{"- ‸{login: bob, advance: 1h}", "step: a step does one thing, and this has login and advance"},
		{"- ‸{}", "step: the step does nothing"},
		{"- ‸authorize:", "step: authorize has no value"},
		{"- {‸autorize: {}}", `step: unknown key "autorize"`},
		{"- login: ‸bbo", `step: unknown subscriber "bbo" (did you mean "bob"?)`},
		{"- logout: ‸{ip: 192.0.2.1}", `step: the key "subscriber" is required at the MVPD`},
		{"- login: {subscriber: bob, ‸device: tv}", "step: only the broker knows of device"},
		{"- login: {subscriber: bob, ip: ‸192.0.2.0/24}", "step: ip: a viewer has one address"},
		{"- login: {via: broker, mvpd: ‸Preveiw}", `step: unknown MVPD "Preveiw" (did you mean "Preview"?)`},
		{"- authorize: {subscriber: ‸bbo, resource: ‸Nws}\n  expect: {decision: Deny}",
			`step: unknown subscriber "bbo" (did you mean "bob"?); to ask about it on purpose, expect the reason unknown-subscriber` + "\n" +
				`step: unknown resource "Nws" (did you mean "News"?); to ask about it on purpose, expect the reason unknown-resource`},
		{"- authorize: ‸{resource: News}", `step: the key "subscriber" is required`},
		{"- authorize: {subscriber: bob, via: rest, resource: ‸[News, Films], ‸action: BUY}", "step: the REST form takes one\nstep: via: rest has no place for an action"},
		{"- authorize: {via: broker, resource: <rss/>, ‸rating: R}", "step: via: broker sends ratings within MRSS"},
		{"- change: {subscriber: ‸al, packages: [basic, ‸gold], channels: ‸Flims}", "step: unknown subscriber\nstep: unknown package\nstep: unknown "},
		{"- change: ‸{subscriber: bob}", "step: the change sets nothing"},
		{"- add_fault: {name: ‸Slow, when: {resource: ‸Nws}, fail: reset}", "fault \"Slow\": another fault has this name\nfault \"Slow\": unknown resource"},
		{"- add_fault: ‸{first: 1}", `fault "fault-2": the fault does nothing`},
		{"- clear_fault: ‸slwo", `step: at this step, unknown fault "slwo" (did you mean "slow"?)`},
		{"- clear_fault: '*'\n- clear_fault: ‸slow", `step: at this step, unknown fault "slow" (none is defined)`},
		{"- advance: ‸0", "step: the duration must be more than 0"},
		{"- set_clock: ‸1969-01-01T00:00:00Z", "step: the clock stays between"},
		{"- {advance: 1h, ‸timeout: 1s}", "step: timeout goes with"},
		{"- {advance: 1h, ‸expect: {decision: Deny}}", "step: this step gives no answer to check"},
		{"- " + ask + "\n- ‸expect: {decision: Deny}", "step: this step gives no answer to check"},
		{"- " + ask + "\n  ‸expect:", "step: expect checks nothing"},
		{"- " + ask + "\n  expect: {‸ttl: ~, message: ‸'', at_least: ‸0}", "step: ttl has no value\nstep: every message holds\nstep: the duration must"},
		{"- " + ask + "\n  expect: {‸cached: true}", "step: a question to the MVPD gives no cached"},
		{"- " + ask + "\n  expect: {failure: reset, ‸decision: Deny}", "step: a broken answer has no decision"},
		{"- " + ask + "\n  expect: {decision: ‸[Deny, Deny]}", "step: decision: the step gives 1, and this lists 2"},
		{"- preauthorize: {via: broker, resource: [News, Films]}\n  expect: {error: ‸none, decision: [Deny, ‸Indeterminate]}",
			"step: error: the step gives 2, and this lists 1\nstep: the broker answers Permit or Deny"},
		{"- {login: bob, expect: {‸decision: Permit}}", "step: a login at the MVPD gives no decision: it can expect login"},
	} {
		checkMistakes(t, scripted+c.steps+"\n", c.want)
	}
}

func TestScriptsMayAskAboutTheUnknownOnPurpose(t *testing.T) {
	s, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(scripted+`
- authorize: {subscriber: nobody, resource: News}
  expect:
    decision: Deny
    reason: unknown-subscriber
- {authorize: {subscriber: bob, resource: [News, Gone]}, expect: {reason: [entitled, unknown-resource]}}
- {authorize: {subscriber: bob, resource: Gone}, expect: {decision: NotApplicable}}
- {authorize: {resource: News}, expect: {reason: missing-attribute}}
- authorize: {via: broker, mvpd: preview, resource: Gone}
- add_fault: {fail: reset}
- clear_fault: fault-2
`))
	if err != nil {
		t.Fatal(err)
	}
	if first := s.Script[0]; first.Line != 10 || first.Expect.Lines["reason"] != 13 {
		t.Errorf("the step is on line %d, and its keys on %v", first.Line, first.Expect.Lines)
	}
	checkRoundTrip(t, s)
	// The script names bob and a fault, so it would not load with what these changes leave.
	without, err := s.WithoutSubscriber("bob")
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, without)
	checkRoundTrip(t, s.WithoutFaults(func(scenarios.Fault) bool { return true }))
}
