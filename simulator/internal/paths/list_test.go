package paths

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// AsWritten marks every rule and fault of a scenario so. These tests are about those that hide each other, which loading refuses.
func AsWritten(t testing.TB, text string) string {
	t.Helper()
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	for pair := range slices.Chunk(document.Content[0].Content, 2) {
		for _, item := range pair[1].Content {
			if pair[0].Value == "rules" || pair[0].Value == "faults" {
				item.Content = append(item.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: "as_written"}, &yaml.Node{Kind: yaml.ScalarNode, Value: "true"})
			}
		}
	}
	marked, err := yaml.Marshal(&document)
	if err != nil {
		t.Fatal(err)
	}
	return string(marked)
}

func load(t testing.TB, text string) *scenarios.Scenario {
	t.Helper()
	scenario, err := scenarios.Loader{}.Read("test", strings.NewReader(AsWritten(t, text)))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return scenario
}

func listAll(scenario *scenarios.Scenario) []client.Path {
	return listWithin(scenario, search.ServerSteps)
}

func listWithin(scenario *scenarios.Scenario, limit search.Steps) []client.Path {
	return NewSurvey(context.Background(), Subject{Scenario: scenario, Faults: scenario.Faults}, limit).List()
}

const small = `version: 1
mvpd: {id: M}
channels: {A: {}, B: {}}
packages: {p: {channels: A}}
subscribers: [{id: ann, packages: p, zip: "11"}]
`

func TestWhy(t *testing.T) {
	t.Parallel()
	const deny = "then: {decision: Deny}}"
	for _, test := range []struct{ more, path, why string }{
		{"", "reason:account-inactive", "nobody is suspended or cancelled"},
		{"", "reason:rule", "no rule has a decision"},
		{"", "reason:in-home-only", "nothing that a request can name is in_home_only"},
		{"", "obligation:restrict-pc", "no active subscriber has parental controls"},
		{"permit: {ttl: none}", "obligation:re-authz", "every Permit that lists it has no TTL"},
		{"permit: {obligations: []}", "obligation:log", "neither permit nor a rule lists it"},
		{"rules: [{name: all, " + deny + ", {when: {resource: A}, " + deny + "]", "rule:rule-2", `shadowed by the rule "all"`},
		{"rules: [{name: b, when: {resource: B}, " + deny + "]", "reason:not-subscribed", `decided first by the rule "b"`},
		{"rules: [{name: b, when: {resource: B}, " + deny + "]", "reason:parental-control", "no active subscriber has parental controls"},
		{
			"rules: [{name: early, when: {until: 2030-01-01T00:00:00Z}, " + deny + ", {name: late, when: {from: 2030-01-01T00:00:00Z}, " + deny + ", {" + deny + "]",
			"rule:rule-3", `shadowed by the rules "early" and "late"`,
		},
		{"rules: [{then: {ttl: 1m}}, {name: later, " + deny + "]", "rule:rule-1", `shadowed by the rule "later"`},
		{`rules: [{when: {zip: "2*"}, ` + deny + "]", "rule:rule-1", "holds for no subscriber"},
		{"rules: [{when: {from: 9500-01-01T00:00:00Z}, " + deny + "]", "rule:rule-1", "the clock stays between"},
		{"rules: [{when: {resource: B}, then: {ttl: 1m}}]", "rule:rule-1", "no request that it matches is entitled"},
		{"faults: [{when: {resource: A}, fail: login-failed}]", "fault:fault-1", "a login has neither"},
		{"faults: [{when: {subscriber: ann}, endpoint: broker.token, fail: http}]", "fault:fault-1", "a call of broker.token does not have"},
		{"faults: [{probability: 0, fail: http}]", "fault:fault-1", "leave no request to fire on"},
		{"faults: [{first: 2, every: 3, fail: http}]", "fault:fault-1", "leave no request to fire on"},
		{"faults: [{first: 2, probability: 0.000001, fail: http}]", "fault:fault-1", "leave no request to fire on"},
	} {
		scenario := load(t, small+test.more)
		paths := listAll(scenario)
		got := paths[slices.IndexFunc(paths, func(p client.Path) bool { return string(p.ID) == test.path })]
		if got.Reachable || got.Undecided || !strings.Contains(got.Why, test.why) {
			t.Errorf("%s\n%s: got %q, want %q", test.more, test.path, got.Why, test.why)
		}
	}
}

func TestHomesThatAlmostFillAStretchAreToldApart(t *testing.T) {
	t.Parallel()
	paths := listAll(load(t, `version: 1
mvpd: {id: M}
channels: {A: {}}
subscribers:
  - {id: all, channels: A, home_networks: [0.0.0.0/2, 64.0.0.0/2]}
  - {id: most, channels: A, home_networks: [0.0.0.0/3, 64.0.0.0/2]}
rules: [{when: {ip: [128.0.0.0/1, "::/0"]}, then: {decision: Deny}}]
`))
	got := paths[slices.IndexFunc(paths, func(p client.Path) bool { return p.ID == "reason:left-home" })]
	if got.Subscriber != "most" || !got.IP.Is4() {
		t.Errorf("got %q from %s (%s)", got.Subscriber, got.IP, got.Why)
	}
}

func TestASearchCutShortClaimsNothing(t *testing.T) {
	t.Parallel()
	scenario := load(t, crowd(200, 20, 20))
	truth := listAll(scenario)
	undecided := 0
	for limit := search.Steps(0); limit < 1<<23; limit += 1 + limit/3 {
		for i, path := range listWithin(scenario, limit) {
			if path.Undecided {
				undecided++
			} else if path.Reachable != truth[i].Reachable {
				t.Fatalf("with %d steps, %s: reachable is %t (%s)", limit, path.ID, path.Reachable, path.Why)
			}
		}
	}
	if undecided == 0 {
		t.Error("no search was cut short")
	}
}

// crowd has rules of every sort, a tenth of them shadowed, so that no subscriber can be skipped.
func crowd(people, channels, rules int) string {
	const packages = 20
	var b strings.Builder
	b.WriteString("version: 1\nmvpd: {id: M}\nchannels:\n")
	for i := range channels {
		fmt.Fprintf(&b, "  c%d: {rating: %s, in_home_only: %t}\n", i, []string{"TV-Y", "TV-14", "R"}[i%3], i%7 == 6)
	}
	var weights []string
	b.WriteString("packages:\n")
	for p := range packages {
		var held []string
		for i := p; i < channels; i += packages {
			held = append(held, fmt.Sprint("c", i))
		}
		fmt.Fprintf(&b, "  p%d: {channels: [%s]}\n", p, strings.Join(held, ", "))
		weights = append(weights, fmt.Sprintf("p%d: 1", p))
	}
	fmt.Fprintf(&b, "generate: [{count: %d, packages: {%s}, status: {active: 9, suspended: 1}, max_tv_rating: {none: 5, TV-Y: 1, TV-14: 1}}]\nrules:\n",
		people, strings.Join(weights, ", "))
	for i := range rules {
		channel, deny := i*37%channels, "then: {decision: Deny}}\n"
		b.WriteString("- {when: " + []string{
			fmt.Sprintf("{resource: c%d}, %s", channel, deny),
			fmt.Sprintf("{resource: c%d, zip: \"1*\"}, %s", (i-1)*37%channels, deny),
			fmt.Sprintf("{resource: c%d, zip: \"%d*\"}, %s", channel, i, deny),
			fmt.Sprintf("{subscriber: sub-%d, resource: c%d}, %s", people-i, channel, deny),
			fmt.Sprintf("{subscriber: \"*%d\", rating: R}, %s", i, deny),
			fmt.Sprintf("{ip: 192.0.2.%d, package: p%d}, %s", i, i%packages, deny),
			fmt.Sprintf("{requestor: \"r%d*\", resource: \"c%d*\"}, %s", i, i, deny),
			fmt.Sprintf("{from: %d-01-01T00:00:00Z, until: %[1]d-02-01T00:00:00Z}, %s", 2030+i, deny),
			fmt.Sprintf("{resource: c%d, package: p%d}, then: {ttl: 5m}}\n", channel, i%packages),
			fmt.Sprintf("{zip: \"%d*\"}, then: {ttl: 1h}}\n", i),
		}[i%10])
	}
	return b.String()
}

// BenchmarkList searches with the effort that a running simulator allows itself.
func BenchmarkList(b *testing.B) {
	scenario := load(b, crowd(1_000_000, 5000, 100))
	for b.Loop() {
		if slices.ContainsFunc(listAll(scenario), func(p client.Path) bool { return p.Undecided }) {
			b.Fatal("the search was cut short")
		}
	}
}
