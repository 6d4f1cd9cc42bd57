package simulator_test

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/script"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// This file uses only the API of commit afdfe88 and none of the shared fixtures, so that it runs in a checkout
// of that commit, which is the only place to record in. See testdata/released/README.md.
var record = flag.Bool("record", false, "write the results in testdata/released, in place of checking them")

func TestReleasedScenariosKeepTheirResults(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/released/*.yaml")
	if len(files) != 17 {
		t.Fatalf("found %d of the 17 scenarios", len(files))
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			scenario, err := scenarios.Loader{}.Load(file)
			if err != nil {
				t.Fatal(err)
			}
			got := slices.Concat(subscriberLines(scenario), pathLines(scenario), faultLines(t, scenario), scriptLines(t, scenario))
			compareWithRecord(t, strings.TrimSuffix(file, ".yaml")+".txt", got)
		})
	}
}

func compareWithRecord(t *testing.T, file string, got []string) {
	for i, line := range got {
		got[i] = strings.Join(strings.Fields(line), " ")
	}
	if *record {
		if err := os.WriteFile(file, []byte(strings.Join(got, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	got, want := append(got, "the end"), append(strings.Split(string(text), "\n"), "the end")
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s:%d:\n got %s\nwant %s", file, i+1, got[i], want[i])
		}
	}
}

// subscriberLines shows the first subscribers, and a digest of all.
func subscriberLines(scenario *scenarios.Scenario) []string {
	var all []string
	for s := range scenario.Subscribers.All(0) {
		all = append(all, fmt.Sprintln("subscriber", s.ID, s.ID.Token(), s.Username, s.Password, s.Name, s.Status, s.Packages, s.Channels,
			s.MaxTVRating, s.MaxMovieRating, s.BlockUnrated, s.Zip, s.Household, s.HomeNetworks, s.Tokens, s.Attributes))
	}
	digest := fmt.Sprintf("subscribers %d %x", len(all), sha256.Sum256([]byte(strings.Join(all, ""))))
	return append(all[:min(len(all), 30)], digest)
}

func pathLines(scenario *scenarios.Scenario) (lines []string) {
	for _, path := range simulator.Paths(scenario) {
		lines = append(lines, fmt.Sprintln("path", path.ID, path.Reachable, path.Decision, path.Reason, path.Obligations, path.Failure))
	}
	return lines
}

// faultLines has the listed subscribers ask in turn, and shows what was injected into each request.
func faultLines(t *testing.T, scenario *scenarios.Scenario) (lines []string) {
	if len(scenario.Faults) == 0 {
		return nil
	}
	sim := simtest.StartWith(t, simulator.Config{Scenarios: []*scenarios.Scenario{scenario}})
	var last client.Entry
	for _, resource := range slices.Repeat([]string{"NewsNow", "SportsOne"}, 10) {
		for s := range scenario.Subscribers.Listed() {
			last = injectedInto(t, sim, s.ID, resource, last.ID)
			lines = append(lines, fmt.Sprintln("request", s.ID, resource, last.Faults, last.Failure, last.DelayMS))
		}
	}
	return lines
}

// injectedInto asks, and leaves as soon as the journal shows the request, so that no delay or hang is waited out.
func injectedInto(t *testing.T, sim *simtest.Server, id subscribers.ID, resource string, previous client.EntryID) client.Entry {
	const query = `<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">
<Subject><Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-token"><AttributeValue>%s</AttributeValue></Attribute></Subject>
<Resource><Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:resource:resource-id"><AttributeValue>%s</AttributeValue></Attribute></Resource>
<Action/><Environment/></Request>`
	ctx, leave := context.WithTimeout(t.Context(), time.Minute)
	defer leave()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, sim.URL+"/xacml", strings.NewReader(fmt.Sprintf(query, id.Token(), resource)))
	if err != nil {
		t.Fatal(err)
	}
	request.Close = true // or a fault could break the connection under the next request
	go func() {
		if response, err := http.DefaultClient.Do(request); err == nil {
			_, _ = io.Copy(io.Discard, response.Body)
			response.Body.Close()
		}
	}()
	for ; ; time.Sleep(time.Millisecond) {
		journal, err := sim.Client.Journal(ctx, client.Filter{Limit: 1})
		if err != nil {
			t.Fatal(err)
		}
		if len(journal.Entries) == 1 && journal.Entries[0].ID != previous {
			return journal.Entries[0]
		}
	}
}

// scriptLines shows the expectations that failed, and each decision that the script caused.
func scriptLines(t *testing.T, scenario *scenarios.Scenario) []string {
	sim := simtest.Start(t, "minimal")
	report, err := script.Player{URL: sim.URL}.Play(t.Context(), scenario)
	if err != nil {
		t.Fatal(err)
	}
	lines := []string{fmt.Sprintln("script of", len(scenario.Script), "steps, mismatches", report.Mismatches)}
	for _, endpoint := range []scenarios.Endpoint{scenarios.EndpointAuthz, "broker.authorize", "broker.preauthorize"} {
		journal, err := sim.Client.Journal(t.Context(), client.Filter{Endpoint: endpoint})
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range journal.Entries {
			lines = append(lines, fmt.Sprintln(endpoint, e.Subscriber, e.Resource, e.Decision, e.Reason, e.Obligations, e.Error, e.Faults, e.Failure, e.Cached))
		}
	}
	return lines
}
