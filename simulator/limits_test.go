package simulator_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestLimitOfABody(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, tinyScenario)
	for call, text := range map[string]string{"POST /xacml": xacmlAbout("alice", "News"), "PUT /_sim/mvpds/Tiny": tinyScenario} {
		method, path, _ := strings.Cut(call, " ")
		full := text + strings.Repeat(" ", 1<<20-len(text))
		wireCall(t, method, sim.URL+path, full).expect(t, 200)
		wireCall(t, method, sim.URL+path, full+" ").expect(t, 413, "1 MiB")
		wireCall(t, method, sim.URL+path, strings.Repeat(full, 8)).expect(t, 413, "1 MiB")

		chunked, err := http.NewRequest(method, sim.URL+path, io.MultiReader(strings.NewReader(full+" ")))
		mustSucceed(t, err)
		response, err := http.DefaultClient.Do(chunked)
		mustSucceed(t, err)
		if response.Body.Close(); response.StatusCode != http.StatusRequestEntityTooLarge {
			t.Errorf("%s in chunks: got %s", call, response.Status)
		}
	}
	if entry := awaitLastEntry(t, sim.Client, false); entry.Status != http.StatusRequestEntityTooLarge || !strings.Contains(entry.Note, "1 MiB") {
		t.Errorf("the journal has %+v", entry)
	}
}

func TestLimitOfSandboxes(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, tinyScenario)
	create := func(n int) error {
		_, err := sim.Client.CreateSandbox(t.Context(), fmt.Sprint(n), nil)
		return err
	}
	for n := range 1000 {
		mustSucceed(t, create(n))
	}
	expectProblem(t, create(1000), 429, "1,000 sandboxes")
	mustSucceed(t, create(0))
	mustSucceed(t, sim.Client.DeleteSandbox(t.Context(), "0"))
	mustSucceed(t, create(1000))
}

func TestLimitsOfSubscribersOverTheAPI(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, tinyScenario), t.Context()
	create := func(name string, count int) error {
		_, err := sim.Client.CreateSandbox(ctx, name, fmt.Appendf(nil, "{version: 1, mvpd: {id: Big}, generate: {count: %d}}", count))
		return err
	}
	oneMore := subscribers.Subscriber{ID: "one-more"}
	expectProblem(t, create("0", 100_001), 422, "100,000")
	for n := range 10 {
		mustSucceed(t, create(fmt.Sprint(n), 100_000))
	}
	expectProblem(t, sim.Client.Sandbox("0").MVPD("Big").PutSubscriber(ctx, oneMore), 422, "100,000")
	expectProblem(t, create("10", 1), 429, "1,000,000")
	expectProblem(t, sim.MVPD.PutSubscriber(ctx, oneMore), 429, "1,000,000")
	expectReasons(t, "unknown-subscriber", sim.URL, "one-more", "News")

	// A replacement takes the room of what it replaces, and a copy of the files takes none.
	mustSucceed(t, create("0", 100_000))
	_, err := sim.Client.CreateSandbox(ctx, "copy", nil)
	mustSucceed(t, err)
	mustSucceed(t, sim.Client.DeleteSandbox(ctx, "0"))
	mustSucceed(t, create("10", 100_000))
}

func TestLimitOfScenarios(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, tinyScenario)
	put := func(n int) wireAnswer {
		return wireCall(t, "PUT", fmt.Sprint(sim.URL, "/_sim/mvpds/m", n), fmt.Sprintf("{version: 1, mvpd: {id: m%d}}", n))
	}
	for n := range 99 {
		put(n).expect(t, 201)
	}
	put(99).expect(t, 429, "100 scenarios")
	put(0).expect(t, 200)
}

func TestLimitOfMemoryOverTheAPI(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, tinyScenario)
	large := tinyScenario + "faults: {fail: {kind: http, body: " + strings.Repeat("x", 1_000_000) + "}}"
	for n := range 10 {
		wireCall(t, "PUT", fmt.Sprint(sim.URL, "/_sim/sandboxes/", n), large).expect(t, 201)
	}
	wireCall(t, "PUT", sim.URL+"/_sim/mvpds/Tiny", large).expect(t, 429, "96 MiB")
	mustSucceed(t, sim.Client.DeleteSandbox(t.Context(), "0"))
	wireCall(t, "PUT", sim.URL+"/_sim/mvpds/Tiny", large).expect(t, 200)
}
