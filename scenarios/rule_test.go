package scenarios_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestMatchingRulesAreThoseWhoseConditionsHold(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(values ...string) string { return values[random.IntN(len(values))] }
	resources := []string{"Net", "One", "Two", "show", "episode", "ALIAS"}
	text := "version: 1\nmvpd: {id: S}\nchannels: {One: {network: Net, aliases: alias, content: {show: {content: {episode: {}}}}}, Two: {}}\n" +
		"subscribers: [{id: Ann, zip: '02134'}, {id: bob, zip: 'É1 9'}, {id: cy, zip: '0'}, {id: di}]\nrules:\n"
	for range 500 {
		var keys []string
		for _, key := range [][]string{
			append([]string{"resource", "t*", "*"}, resources...),
			{"subscriber", "ann", "BOB", "cy", "*n", "b*"},
			{"zip", "0", "0*", "02*", "021*", "0213*", "02134", "*4", "é*", "É1 9", "9*", "02100-02199", "01000-02134", "00000-99999", "02135-02199"},
		} {
			if random.IntN(2) == 0 {
				keys = append(keys, fmt.Sprintf("%s: [%q, %q]", key[0], pick(key[1:]...), pick(key[1:]...)))
			}
		}
		for i, key := range []string{"from", "until"} {
			if random.IntN(2) == 0 {
				keys = append(keys, fmt.Sprintf("%s: 2040-01-01T00:00:%02d.%dZ", key, 10*i+random.IntN(10), random.IntN(2)))
			}
		}
		text += "  - {when: {" + strings.Join(keys, ", ") + "}, then: {ttl: 1m}}\n"
	}
	scenario, err := scenarios.Loader{}.Upload([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	for subscriber := range scenario.Subscribers.All(0) {
		for _, resource := range append(resources, "tunknown") {
			facts := match.Facts{Requested: resource, Resource: scenario.Catalog.Resource(resource)}
			facts.Subscriber, facts.Now = &subscriber, time.Date(2040, 1, 1, 0, 0, random.IntN(21), random.IntN(2)*1e8, time.UTC)
			got := slices.Collect(scenario.MatchingRules(&facts))
			var want []*scenarios.Rule
			for i := range scenario.Rules {
				if scenario.Rules[i].When.Matches(&facts) {
					want = append(want, &scenario.Rules[i])
				}
			}
			if !slices.Equal(got, want) || len(want) == 0 {
				t.Errorf("%s asking for %s meets %d rules, want %d", subscriber.ID, resource, len(got), len(want))
			}
		}
	}
}
