package pdp_test

import (
	"cmp"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const cases = "../../testdata/cases/"

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestCases(t *testing.T) {
	sim := simtest.Start(t, cases+"scenario.yaml")
	var answers []string
	for _, want := range strings.Split(strings.TrimSpace(read(t, cases+"expected.tsv")), "\n")[1:] {
		name, _, _ := strings.Cut(want, "\t")
		answer := post(t, sim.URL+"/xacml", read(t, cases+"requests/"+name))
		var decisions, obligations []string
		for _, result := range answer.results(t) {
			var ids []string
			for _, obligation := range result.Obligations {
				ids = append(ids, string(obligation.ID))
			}
			decisions, obligations = append(decisions, string(result.Decision)), append(obligations, cmp.Or(strings.Join(ids, "+"), "-"))
		}
		got := strings.Join([]string{name, strconv.Itoa(answer.status), answer.reasons, strings.Join(decisions, ","), strings.Join(obligations, ",")}, "\t")
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
		answers = append(answers, answer.body)
	}
	spectest.MustBeValid(t, answers...)
}

func TestConformanceRequestsGetValidAnswers(t *testing.T) {
	requests := spectest.Read(t, "oasis-requests/*.xml")
	if len(requests) != 374 {
		t.Fatalf("found %d requests, not 374", len(requests))
	}
	sim := simtest.Start(t)
	answers := make([]string, len(requests))
	for i, valid := range spectest.Valid(t, requests...) {
		answers[i] = post(t, sim.URL+"/xacml", requests[i]).body
		if valid && strings.Contains(answers[i], "syntax-error") {
			t.Errorf("a valid request is called a syntax error:\n%s\n%s", requests[i], answers[i])
		}
	}
	spectest.MustBeValid(t, answers...)
}

func TestThePublishedExampleIsPermittedByDefault(t *testing.T) {
	request := read(t, cases+"requests/misspelt-namespace.xml")
	for _, part := range []string{"tc:xacm:2.0", "{Base64 Data}", "urn:tve:tms:1234"} {
		if !strings.Contains(request, part) {
			t.Fatalf("the request lacks %s", part)
		}
	}
	post(t, simtest.Start(t).URL+"/XACML_endpoint", request).want(t, 200, "entitled", "<Decision>Permit</Decision>")
}
