package simulator_test

import (
	"log/slog"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestWarningsAreLoggedAndListed(t *testing.T) {
	var log strings.Builder
	sim, err := simulator.New(simulator.Config{Sources: []string{"../scenarios/testdata/sheets/pine.yaml"}, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	if err != nil {
		t.Fatal(err)
	}
	if got := log.String(); strings.Count(got, "level=WARN") != 4 || !strings.Contains(got, "accounts.csv:7:1") {
		t.Errorf("logged %s", got)
	}
	server := httptest.NewServer(sim)
	defer server.Close()
	defer sim.Close()
	control := client.New(server.URL)
	if all, err := control.MVPDs(t.Context()); err != nil || len(all[0].Warnings) != 4 || all[0].Warnings[3].Line != 7 {
		t.Errorf("listed %+v, %v", all, err)
	}

	// What is sent has the rows, and not what they were warned of.
	if err := control.MVPD("PineCable").PutScenario(t.Context(), sim.Scenarios()[0]); err != nil {
		t.Fatal(err)
	}
	if all, err := control.MVPDs(t.Context()); err != nil || all[0].Subscribers != 5 || all[0].Warnings != nil {
		t.Errorf("listed %+v, %v", all, err)
	}
}
