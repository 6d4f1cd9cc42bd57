//go:build ci

package pdp

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// TestEveryEditThatChangesADecisionFailsTheCheck serves each scenario with one edit, and checks it against the original.
func TestEveryEditThatChangesADecisionFailsTheCheck(t *testing.T) {
	t.Parallel()
	var caught, missed, harmless atomic.Int64
	t.Cleanup(func() {
		t.Logf("caught %d of the %d edits that change a decision; %d more change none", caught.Load(), caught.Load()+missed.Load(), harmless.Load())
	})
	for name, document := range originals(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			original, keys := loadDocument(document), keytest.Dir(t)
			questions, _ := plan(t, original, time.Now())
			if fails(t, original, original, questions, keys) {
				t.Fatal("the scenario itself fails")
			}
			terms := make([]string, len(questions))
			for i, q := range questions {
				terms[i] = termsOf(original, q)
			}
			// Leaving out the questions that an edit answers as before saves time, and can only lower the score.
			changedBy := func(mutant *scenarios.Scenario) (changed []question) {
				for i, q := range questions {
					if termsOf(mutant, q) != terms[i] {
						changed = append(changed, q)
					}
				}
				return changed
			}
			for edit := range edits(original, document) {
				switch mutant := loadDocument(document); {
				case mutant == nil:
				case fails(t, original, mutant, changedBy(mutant), keys):
					caught.Add(1)
				default:
					if request := firstDifference(original, mutant); request != "" {
						missed.Add(1)
						t.Errorf("%s passes, yet it changes %s", edit, request)
					} else {
						harmless.Add(1)
					}
				}
			}
		})
	}
}

// termsOf tells a scenario's answer to a question that may have been planned for another.
func termsOf(scenario *scenarios.Scenario, q question) string {
	q.Subscriber = nil
	if account, known := scenario.Subscribers.ByID(q.subject); known {
		q.Subscriber = &account
	}
	result := &q.decide(scenario, q.At)[0]
	terms := string(result.Decision) + strconv.FormatInt(result.TTLSeconds, 10)
	for _, id := range result.Obligations {
		terms += " " + string(id)
	}
	return terms
}

// originals returns what decides in the built-in scenarios, the regional example and some random ones, as JSON trees.
func originals(t *testing.T) map[string]map[string]any {
	all := map[string]map[string]any{}
	add := func(name string, scenario *scenarios.Scenario, err error) {
		testkit.Must(t, err)
		text, err := json.Marshal(scenario)
		testkit.Must(t, err)
		var document map[string]any
		testkit.Must(t, json.Unmarshal(text, &document))
		maps.DeleteFunc(document, func(key string, _ any) bool { return !slices.Contains(editedKeys, key) })
		document["version"], document["mvpd"], document["short_zips"] = 1, map[string]any{"id": "M"}, true
		document["dialect"] = map[string]any{"channel_only": scenario.Dialect.ChannelOnly}
		rules, _ := document["rules"].([]any)
		for _, rule := range rules {
			rule.(map[string]any)["as_written"] = true
		}
		all[name] = document
	}
	for _, source := range append(scenarios.Builtins(), "../../../../examples/regional/regional.yaml") {
		scenario, err := scenarios.Loader{}.Load(source)
		add(source[strings.LastIndex(source, "/")+1:], scenario, err)
	}
	for seed := range uint64(randomScenarios) {
		scenario, err := scenarios.Loader{}.Upload([]byte(randomScenario(rand.New(rand.NewPCG(seed, 0)))))
		add(fmt.Sprint("random-", seed), scenario, err)
	}
	scenario, err := scenarios.Loader{}.Upload([]byte(crowdedScenario()))
	add("crowded", scenario, err)
	return all
}

// loadDocument returns nil for an edit that the format refuses.
func loadDocument(document map[string]any) *scenarios.Scenario {
	text, _ := json.Marshal(document)
	scenario, _ := scenarios.Loader{}.Upload(text)
	return scenario
}

// stopAtMust ends a run at its first breach of a must.
type stopAtMust context.CancelFunc

func (stop stopAtMust) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), "FAIL") {
		stop()
	}
	return len(line), nil
}

// fails reports whether a simulator that serves one scenario breaks a must when it is checked against another.
func fails(t *testing.T, wanted, served *scenarios.Scenario, questions []question, keys string) bool {
	if len(questions) == 0 {
		return false
	}
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{served}, KeysDir: keys, JournalSize: 1})
	testkit.Must(t, err)
	defer sim.Close()
	c, err := newCheck(wanted, Config{URL: "http://127.0.0.1/xacml", Timeout: time.Minute})
	testkit.Must(t, err)
	c.client.Transport = actor.Local{Handler: sim}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	options := report.Options{Only: []string{"decision", "obligations", "ttl-limit"}, Progress: stopAtMust(stop)}
	result, _ := c.do(ctx, options, func() []question { return questions })
	return slices.ContainsFunc(result.Cases, result.FailsRun)
}

// firstDifference puts every request that could tell two scenarios apart to both, as each listed account of the first.
// A difference is a Permit that only one gives, or one that lasts longer.
func firstDifference(original, mutant *scenarios.Scenario) string {
	names, addresses, ratings, now := []string{"Unknown"}, []netip.Addr{{}, netip.MustParseAddr("203.0.113.9")}, [][]string{nil}, time.Now()
	for _, s := range []*scenarios.Scenario{original, mutant} {
		text, _ := json.Marshal(s.Rules)
		var networks []subscribers.Network
		for _, rule := range s.Rules {
			for _, when := range append(slices.Clip(rule.When.Not), rule.When) {
				networks = append(networks, when.IP...)
			}
		}
		for account := range s.Subscribers.Listed() {
			networks = append(networks, account.HomeNetworks...)
			if len(ratings) == 1 && (account.LimitFor(subscribers.R) != "" || account.BlockUnrated || strings.Contains(string(text), `"rating"`)) {
				ratings = append(ratings, []string{"TV-Y"}, []string{"TV-Y7"}, []string{"TV-G"}, []string{"TV-PG"}, []string{"TV-14"}, []string{"TV-MA"},
					[]string{"G"}, []string{"PG"}, []string{"PG-13"}, []string{"R"}, []string{"NC-17"})
			}
		}
		for _, n := range networks {
			addresses = append(addresses, n.Addr(), lastOf(n.Prefix))
		}
	}
	for resource := range original.Catalog.Resources() {
		if resource.Kind == catalog.Channel || resource.Kind == catalog.Content && !original.Dialect.ChannelOnly {
			names = append(append(names, resource.ID), resource.Aliases...)
		}
	}
	slices.SortFunc(addresses, netip.Addr.Compare)
	addresses = slices.Compact(addresses)
	for account := range original.Subscribers.Listed() {
		edited, known := mutant.Subscribers.ByID(account.ID)
		for i := range len(names) * len(addresses) * len(ratings) {
			resource := policy.Resource{ID: names[i%len(names)], Ratings: ratings[i/len(names)/len(addresses)]}
			query := policy.Query{Subject: policy.Subject{Named: "it", Subscriber: &account}, Resource: resource, IP: addresses[i/len(names)%len(addresses)], Now: now}
			was := policy.Decide(original, query)
			if query.Subject.Subscriber = nil; known {
				query.Subject.Subscriber = &edited
			}
			is := policy.Decide(mutant, query)
			permits := func(r *policy.Result) bool { return r.Decision == scenarios.Permit }
			longer := permits(was) && was.TTLSeconds > 0 && is.TTLSeconds > was.TTLSeconds && slices.Contains(is.Obligations, scenarios.ObligationReauthz)
			if permits(was) != permits(is) || longer {
				return fmt.Sprintf("%s for %s %v from %s: %s (%s, %d s) to %s (%s, %d s)",
					account.ID, resource.ID, resource.Ratings, query.IP, was.Decision, was.Reason, was.TTLSeconds, is.Decision, is.Reason, is.TTLSeconds)
			}
		}
	}
	return ""
}

func lastOf(network netip.Prefix) netip.Addr {
	bytes := network.Addr().AsSlice()
	for bit := network.Bits(); bit < 8*len(bytes); bit++ {
		bytes[bit/8] |= 0x80 >> (bit % 8)
	}
	last, _ := netip.AddrFromSlice(bytes)
	return last
}
