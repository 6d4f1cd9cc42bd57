package simulator_test

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestCases(t *testing.T) {
	sim := simtest.Start(t, "testdata/cases/scenario.yaml")
	table, err := os.ReadFile("testdata/cases/expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		name, _, _ := strings.Cut(want, "\t")
		request, err := os.ReadFile("testdata/cases/requests/" + name)
		if err != nil {
			t.Fatal(err)
		}
		response, err := http.Post(sim.URL+"/xacml", "text/xml", bytes.NewReader(request))
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		results, err := xacml.ReadResponse(body)
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, body)
		}
		var decisions, obligations []string
		for _, result := range results {
			var ids []string
			for _, obligation := range result.Obligations {
				ids = append(ids, string(obligation.ID))
			}
			decisions, obligations = append(decisions, string(result.Decision)), append(obligations, cmp.Or(strings.Join(ids, "+"), "-"))
		}
		got := strings.Join([]string{
			name, strconv.Itoa(response.StatusCode), response.Header.Get("Mvpdsim-Reason"), strings.Join(decisions, ","), strings.Join(obligations, ","),
		}, "\t")
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
