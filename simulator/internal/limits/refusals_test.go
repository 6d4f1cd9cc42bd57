package limits_test

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestLimitOfABody(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	for call, text := range map[string]string{"POST /xacml": testkit.XACML("alice", "News"), "PUT /_sim/mvpds/Tiny": testkit.Tiny} {
		method, path, _ := strings.Cut(call, " ")
		full := text + strings.Repeat(" ", 1<<20-len(text))
		testkit.Call(t, method, sim.URL+path, full).Expect(t, 200)
		testkit.Call(t, method, sim.URL+path, full+" ").Expect(t, 413, "1 MiB")
		testkit.Call(t, method, sim.URL+path, strings.Repeat(full, 8)).Expect(t, 413, "1 MiB")

		chunked, err := http.NewRequest(method, sim.URL+path, io.MultiReader(strings.NewReader(full+" ")))
		testkit.Must(t, err)
		response, err := http.DefaultClient.Do(chunked)
		testkit.Must(t, err)
		response.Body.Close()
		if response.StatusCode != http.StatusRequestEntityTooLarge {
			t.Errorf("%s in chunks: got %s", call, response.Status)
		}
	}
	if entry := testkit.AwaitLastEntry(t, sim.Client, false); entry.Status != http.StatusRequestEntityTooLarge || !strings.Contains(entry.Note, "1 MiB") {
		t.Errorf("the journal has %+v", entry)
	}
}

func TestAGzipBodyIsReadWithinTheLimit(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	pack := func(text string) string {
		var packed strings.Builder
		packer := gzip.NewWriter(&packed)
		_, err := io.WriteString(packer, text)
		testkit.Must(t, errors.Join(err, packer.Close()))
		return packed.String()
	}
	post := func(body string) testkit.Answer {
		return testkit.Call(t, "POST", sim.URL+"/xacml", body, "Content-Encoding: gzip")
	}
	query := testkit.XACML("alice", "News")
	post(pack(query)).Expect(t, 200, "Permit")
	if entry := testkit.AwaitLastEntry(t, sim.Client, false); !strings.Contains(entry.Request, query) {
		t.Errorf("the journal has %q", entry.Request)
	}
	post(query).Expect(t, 200, "Permit")
	post(pack(query+strings.Repeat(" ", 1<<20))).Expect(t, 413, "1 MiB")
	post(pack(query)[:40]).Expect(t, 400, "did not arrive whole")
	post("\x1f\x8b and no more").Expect(t, 400, "gzip")
}

func TestLimitOfSandboxes(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	create := func(n int) error {
		_, err := sim.Client.CreateSandbox(t.Context(), fmt.Sprint(n), nil)
		return err
	}
	for n := range 1000 {
		testkit.Must(t, create(n))
	}
	testkit.ExpectProblem(t, create(1000), 429, "1,000 sandboxes")
	testkit.Must(t, create(0))
	testkit.Must(t, sim.Client.DeleteSandbox(t.Context(), "0"))
	testkit.Must(t, create(1000))
}

func TestLimitsOfSubscribersOverTheAPI(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny), t.Context()
	create := func(name string, count int) error {
		_, err := sim.Client.CreateSandbox(ctx, name, fmt.Appendf(nil, "{version: 1, mvpd: {id: Big}, generate: {count: %d}}", count))
		return err
	}
	oneMore := subscribers.Subscriber{ID: "one-more"}
	testkit.ExpectProblem(t, create("0", 100_001), 422, "100,000")
	testkit.Must(t, create("0", 100_000))
	testkit.ExpectProblem(t, sim.Client.Sandbox("0").MVPD("Big").PutSubscriber(ctx, oneMore), 422, "100,000")
}

func TestLimitOfScenarios(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	put := func(n int) testkit.Answer {
		return testkit.Call(t, "PUT", fmt.Sprint(sim.URL, "/_sim/mvpds/m", n), fmt.Sprintf("{version: 1, mvpd: {id: m%d}}", n))
	}
	for n := range 99 {
		put(n).Expect(t, 201)
	}
	put(99).Expect(t, 429, "100 scenarios")
	put(0).Expect(t, 200)
}
