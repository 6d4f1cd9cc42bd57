// Package fault makes exchanges slow or broken. A [Set] picks the requests; each kind of failure has a file.
package fault

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Set is a scenario's faults with their counters. It is safe for concurrent use.
type Set struct {
	faults []armed
	// counting makes one step of counting a request in all its faults, so that they agree on its number.
	// Sets that share counters share it.
	counting *sync.Mutex
}

type armed struct {
	*scenarios.Fault
	dice dice
	*counters
}

type counters struct {
	matched int64
	// admitted holds when each request that the rate limit let through in the last second came.
	admitted []time.Time
}

// NewSet arms a scenario's faults, counting from zero.
func NewSet(scenario *scenarios.Scenario) *Set {
	return (&Set{counting: new(sync.Mutex)}).Rearm(scenario)
}

// Rearm arms the faults of a changed scenario. Those that s has too go on counting.
func (s *Set) Rearm(scenario *scenarios.Scenario) *Set {
	kept := make(map[string]*counters, len(s.faults))
	for _, f := range s.faults {
		kept[f.Name] = f.counters
	}
	next := &Set{faults: make([]armed, len(scenario.Faults)), counting: s.counting}
	for i := range scenario.Faults {
		f := &scenario.Faults[i]
		next.faults[i] = armed{f, newDice(scenario.Seed, f.Name), cmp.Or(kept[f.Name], &counters{})}
	}
	return next
}

// Answer is a set of traits of the answer that a request is about to get. A kind of failure that
// spoils such a trait matches only requests that have it, so that `first: 1` is not spent on, say, metadata.
type Answer uint8

// The traits.
const (
	// Decision is a XACML response.
	Decision Answer = 1 << iota
	// SAMLMessage is a SAML response, signed or not.
	SAMLMessage
	// Assertion is one with an assertion, and so with Conditions.
	Assertion
	// Login is the end of a login that would succeed.
	Login
	// Refresh is the answer to an OAuth refresh token.
	Refresh
	// Code is the redirect that carries an OAuth code.
	Code
)

// Request is a request, as faults see it.
type Request struct {
	Endpoint scenarios.Endpoint
	Answer   Answer
	// Facts has an element for each requested resource, or one for a request with none. Any may match.
	Facts []match.Facts
}

// Effect is what the faults do to one request. The zero value is nothing.
type Effect struct {
	// Fired names every fault that fired. Decisive is the one that gave the Failure, or else the first.
	Fired    []string
	Decisive string
	Delay    time.Duration
	// Failure has no Kind when the answer is left whole.
	Failure scenarios.Failure
	// Query is for the PDP to set, when the failure takes the place of its answer.
	Query *Query
}

// Inject counts a request, and says what the faults do to it.
func (s *Set) Inject(request Request) (effect Effect) {
	matching := make([]*armed, 0, 8)
	for i := range s.faults {
		if f := &s.faults[i]; f.matches(request) {
			matching = append(matching, f)
		}
	}
	if len(matching) == 0 {
		return effect
	}
	s.counting.Lock()
	defer s.counting.Unlock()
	for _, f := range matching {
		f.matched++
		if !f.fires(f.matched) {
			continue
		}
		effect.Fired = append(effect.Fired, f.Name)
		effect.Decisive = cmp.Or(effect.Decisive, f.Name)
		if f.Latency != nil {
			effect.Delay = min(effect.Delay+delay(*f.Latency, f.dice, f.matched), longestDelay)
		}
		if f.Fail != nil && effect.Failure.Kind == "" {
			effect.Failure, effect.Decisive = *f.Fail, f.Name
		}
	}
	return effect
}

func (f *armed) matches(request Request) bool {
	if !slices.ContainsFunc(f.When.Endpoint, func(e scenarios.Endpoint) bool { return e.Covers(request.Endpoint) }) {
		return false
	}
	if f.Fail != nil && kinds[f.Fail.Kind].spoils&^request.Answer != 0 {
		return false
	}
	// A body that is written for one decision would give it to the other resources too.
	if len(request.Facts) > 1 && f.Fail != nil && f.Fail.Kind == scenarios.FailRespond && f.When.NeedsVerdict() {
		return false
	}
	for i := range request.Facts {
		if f.When.Matches(&request.Facts[i]) {
			return true
		}
	}
	return false
}

// fires reports whether the fault fires on its nth matching request.
func (f *armed) fires(n int64) bool {
	overLimit := f.RateLimit == 0 || !f.admit(f.RateLimit)
	return overLimit && (f.First == 0 || n <= int64(f.First)) && n > int64(f.After) && (f.Every == 0 || n%int64(f.Every) == 0) &&
		(f.Probability == nil || f.dice.roll(n, forChance) < *f.Probability)
}

// admit lets at most limit requests through in any second of real time.
func (c *counters) admit(limit int) bool {
	now := time.Now()
	for len(c.admitted) > 0 && now.Sub(c.admitted[0]) >= time.Second {
		c.admitted = c.admitted[1:]
	}
	if len(c.admitted) >= limit {
		return false
	}
	c.admitted = append(c.admitted, now)
	return true
}
