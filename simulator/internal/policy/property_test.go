package policy_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type world struct {
	*rand.Rand
	scenario *scenarios.Scenario
	names    []string
}

func pick[T any](w *world, values ...T) T { return values[w.IntN(len(values))] }

func (w *world) rating() subscribers.Rating {
	return pick(w, subscribers.Unrated, pick(w, subscribers.Ratings()...))
}

// randomWorld has networks, channels, content and packages that include one another, and no rules.
func randomWorld(t *testing.T, seed uint64) *world {
	w := &world{Rand: rand.New(rand.NewPCG(seed, 0)), names: []string{"n0", "n1"}}
	var text strings.Builder
	text.WriteString("version: 1\nmvpd: {id: P}\nchannels:\n")
	for i := range 6 {
		fmt.Fprintf(&text, "  c%d: {network: n%d, rating: %q, in_home_only: %t, content: {s%d: {rating: %q}}}\n", i, i%2, w.rating(), w.IntN(5) == 0, i, w.rating())
		w.names = append(w.names, fmt.Sprint("c", i), fmt.Sprint("s", i))
	}
	text.WriteString("packages:\n  p0: {channels: c0}\n")
	for i := 1; i < 5; i++ {
		fmt.Fprintf(&text, "  p%d: {includes: p%d, channels: %s}\n", i, w.IntN(i), pick(w, w.names...))
	}
	w.scenario = load(t, text.String())
	return w
}

// forRandomQueries compares each decision with the one after a change to the subscriber, and counts those that differ.
func forRandomQueries(t *testing.T, change func(*world, *subscribers.Subscriber), from, to scenarios.Decision) {
	differed := 0
	for seed := range uint64(50) {
		w := randomWorld(t, seed)
		for range 200 {
			before := subscribers.Subscriber{
				ID: "x", Status: pick(w, subscribers.Active, subscribers.Active, subscribers.Active, subscribers.Suspended),
				Packages: []string{fmt.Sprint("p", w.IntN(5))}, Channels: []string{pick(w, w.names...)},
				MaxTVRating: w.rating(), MaxMovieRating: w.rating(), BlockUnrated: w.IntN(4) == 0,
				HomeNetworks: []subscribers.Network{{Prefix: netip.MustParsePrefix("192.0.2.0/24")}},
			}
			after := before
			change(w, &after)
			query := policy.Query{
				Resource: policy.Resource{ID: pick(w, w.names...), Ratings: []string{string(w.rating())}},
				IP:       netip.MustParseAddr(pick(w, "192.0.2.1", "203.0.113.1")),
			}
			decide := func(s *subscribers.Subscriber) scenarios.Decision {
				query.Subject = policy.Subject{Named: "x", Subscriber: s}
				return policy.Decide(w.scenario, query).Decision
			}
			was, is := decide(&before), decide(&after)
			if was == from && is == to {
				t.Fatalf("seed %d: %+v turned %s into %s:\n%+v\n%+v", seed, query.Resource, from, to, before, after)
			}
			if was != is {
				differed++
			}
		}
	}
	if differed < 50 {
		t.Errorf("the change mattered only %d times, so the test shows little", differed)
	}
}

func TestAddingAPackageNeverTakesAPermitAway(t *testing.T) {
	forRandomQueries(t, func(w *world, s *subscribers.Subscriber) {
		s.Packages = append(slices.Clone(s.Packages), fmt.Sprint("p", w.IntN(5)))
	}, scenarios.Permit, scenarios.Deny)
}

func TestLoweringALimitNeverGivesAPermit(t *testing.T) {
	forRandomQueries(t, func(w *world, s *subscribers.Subscriber) {
		limit := pick(w, &s.MaxTVRating, &s.MaxMovieRating)
		if lower := pick(w, subscribers.Ratings()...); *limit != subscribers.Unrated && limit.Above(lower) {
			*limit = lower
		}
	}, scenarios.Deny, scenarios.Permit)
}
