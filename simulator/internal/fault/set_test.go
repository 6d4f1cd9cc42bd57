package fault

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func arm(t *testing.T, faults string) *Set {
	t.Helper()
	scenario, err := scenarios.Loader{}.Upload([]byte("{version: 1, mvpd: {id: M}, faults: [" + faults + "]}"))
	if err != nil {
		t.Fatal(err)
	}
	return NewSet(scenario)
}

func authorize(set *Set) Effect {
	return set.Inject(Request{Endpoint: scenarios.EndpointAuthz, Answer: Decision, Facts: make([]match.Facts, 1)})
}

// fates writes x for each request that fails, and a dot for the others.
func fates(set *Set, count int) string {
	all := []byte(strings.Repeat(".", count))
	for i := range all {
		if authorize(set).Failure.Kind != "" {
			all[i] = 'x'
		}
	}
	return string(all)
}

func TestEveryDeclaredKindIsImplemented(t *testing.T) {
	if got, want := slices.Sorted(maps.Keys(kinds)), slices.Sorted(slices.Values(scenarios.FailureKinds())); !slices.Equal(got, want) {
		t.Errorf("implemented: %v\ndeclared:    %v", got, want)
	}
}

func TestSchedules(t *testing.T) {
	for schedule, want := range map[string]string{
		"name: always":       "xxxxxxxxx",
		"first: 2":           "xx.......",
		"after: 6":           "......xxx",
		"every: 3":           "..x..x..x",
		"after: 2, first: 5": "..xxx....",
		"after: 3, every: 2": "...x.x.x.",
		"first: 5, every: 2": ".x.x.....",
		"probability: 0":     ".........",
		"probability: 1":     "xxxxxxxxx",
	} {
		if got := fates(arm(t, "{fail: reset, "+schedule+"}"), len(want)); got != want {
			t.Errorf("%s: got %s, want %s", schedule, got, want)
		}
	}
}

func TestRateLimitHoldsInAnySecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		set := arm(t, "{rate_limit: 3}")
		for i, step := range []struct {
			pause time.Duration
			want  string
		}{{0, ".."}, {600 * time.Millisecond, ".xx"}, {399 * time.Millisecond, "x"}, {time.Millisecond, "..x"}, {time.Hour, "...x"}} {
			time.Sleep(step.pause)
			if got := fates(set, len(step.want)); got != step.want {
				t.Errorf("step %d: got %s, want %s", i, got, step.want)
			}
		}
	})
}

func TestFateIgnoresOtherFaultsAndTiming(t *testing.T) {
	const flaky = "{name: flaky, probability: 0.2, fail: reset}"
	alone := fates(arm(t, flaky), 4000)
	if failed := strings.Count(alone, "x"); failed < 720 || failed > 880 {
		t.Errorf("%d of 4,000 failed", failed)
	}
	if fates(arm(t, "{name: slow, probability: 0.5, latency: {min: 1ms, max: 9ms}}, "+flaky), 4000) != alone {
		t.Error("another fault changed which requests fail")
	}
	set := arm(t, flaky)
	var clients sync.WaitGroup
	seen := make([]string, 8)
	for i := range seen {
		clients.Go(func() { seen[i] = fates(set, 500) })
	}
	clients.Wait()
	if got, want := strings.Count(strings.Join(seen, ""), "x"), strings.Count(alone, "x"); got != want {
		t.Errorf("%d failed in parallel, and %d in turn", got, want)
	}
}

func TestAKindCountsOnlyAnswersThatItCanSpoil(t *testing.T) {
	set := arm(t, "{first: 1, fail: bad-signature}")
	if got := fates(set, 2); got != ".." {
		t.Errorf("bare answers met %s", got)
	}
	effect := set.Inject(Request{Endpoint: scenarios.EndpointAuthz, Answer: Decision | SAMLMessage, Facts: make([]match.Facts, 1)})
	if effect.Failure.Kind != scenarios.FailBadSignature {
		t.Errorf("the first signed answer met %+v", effect)
	}
}

func TestLatencyDistributions(t *testing.T) {
	const ms, draws = time.Millisecond, 50_000
	// Quantiles are in hundredths, each with the range that it must lie in.
	for latency, quantiles := range map[string]map[int][2]time.Duration{
		"200ms":                      {0: {200 * ms, 200 * ms}, 100: {200 * ms, 200 * ms}},
		"{min: 10ms, max: 50ms}":     {0: {10 * ms, 11 * ms}, 25: {19 * ms, 21 * ms}, 50: {29 * ms, 31 * ms}, 100: {49 * ms, 50 * ms}},
		"{median: 80ms, p99: 900ms}": {1: {6 * ms, 8 * ms}, 50: {78 * ms, 82 * ms}, 99: {850 * ms, 950 * ms}},
		"{median: 80ms, p99: 80ms}":  {0: {80 * ms, 80 * ms}, 100: {80 * ms, 80 * ms}},
		"{median: 1ns, p99: 36500d}": {0: {0, 1}, 100: {longestDelay, longestDelay}},
	} {
		set, delays := arm(t, "{latency: "+latency+"}"), make([]time.Duration, draws)
		for i := range delays {
			delays[i] = authorize(set).Delay
		}
		if again := authorize(arm(t, "{latency: "+latency+"}")).Delay; again != delays[0] {
			t.Errorf("%s: the first request waited %v, and in another run %v", latency, delays[0], again)
		}
		slices.Sort(delays)
		for quantile, want := range quantiles {
			if got := delays[(draws-1)*quantile/100]; got < want[0] || got > want[1] {
				t.Errorf("%s: p%d is %v, want %v to %v", latency, quantile, got, want[0], want[1])
			}
		}
	}
}
