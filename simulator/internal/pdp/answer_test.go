package pdp_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type answer struct {
	status        int
	reasons, body string
}

func post(t *testing.T, url, body string, header ...string) answer {
	t.Helper()
	return send(t, http.MethodPost, url, body, header...)
}

func send(t *testing.T, method, url, body string, header ...string) answer {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return answer{response.StatusCode, response.Header.Get("Mvpdsim-Reason"), string(text)}
}

func (a answer) results(t *testing.T) []xacml.Result {
	t.Helper()
	results, err := xacml.ReadResponse([]byte(a.body))
	if err != nil {
		t.Fatalf("%v in\n%s", err, a.body)
	}
	return results
}

func (a answer) want(t *testing.T, status int, reasons string, parts ...string) {
	t.Helper()
	if a.status != status || a.reasons != reasons {
		t.Errorf("got %d %q, want %d %q:\n%s", a.status, a.reasons, status, reasons, a.body)
	}
	for _, part := range parts {
		if !strings.Contains(a.body, part) {
			t.Errorf("%q is not in\n%s", part, a.body)
		}
	}
}

func (a answer) lacks(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(a.body, part) {
			t.Errorf("%q is in\n%s", part, a.body)
		}
	}
}

func question(id subscribers.ID, resources ...string) xacml.Question {
	q := xacml.Question{Token: id.Token()}
	for _, resource := range resources {
		q.Resources = append(q.Resources, xacml.Asked{ID: resource})
	}
	return q
}

func bare(q xacml.Question) string { return string(xacml.AppendRequest(nil, q)) }

// start serves the scenario of the cases, with further sections.
func start(t *testing.T, sections string) *simtest.Server {
	t.Helper()
	return keytest.Start(t, read(t, cases+"scenario.yaml")+sections+"\n")
}

func lastEntry(t *testing.T, sim *simtest.Server) client.Entry {
	t.Helper()
	journal, err := sim.Client.Journal(t.Context(), client.Filter{Limit: 1})
	if err != nil || len(journal.Entries) != 1 {
		t.Fatalf("the journal gave %v, %v", journal, err)
	}
	return journal.Entries[0]
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
