package simtest_test

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestSources(t *testing.T) {
	folder := t.TempDir()
	for _, id := range []string{"A", "B"} {
		if err := os.WriteFile(filepath.Join(folder, id+".yaml"), []byte("version: 1\nmvpd: {id: "+id+"}"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for want, sources := range map[string][]string{
		"ExampleCable":  nil,
		"B":             {filepath.Join(folder, "B.yaml")},
		"MiniCable A B": {"minimal", folder},
		"JSON":          {`{"version": 1, "mvpd": {"id": "JSON"}}`},
		"Tabs":          {"\n\t\tversion: 1\n\n\t\tmvpd:\n\t\t  id: Tabs\n\t"},
		"Spaces":        {"\n  version: 1\n  mvpd:\n    id: Spaces\n"},
	} {
		sim := simtest.Start(t, sources...)
		list, err := sim.Client.MVPDs(t.Context())
		var ids []string
		for _, mvpd := range list {
			ids = append(ids, string(mvpd.ID))
		}
		if err != nil || strings.Join(ids, " ") != want || string(sim.MVPD.ID()) != ids[0] {
			t.Errorf("got %v, %v; want %s", ids, err, want)
		}
	}
}

func TestAMistakeFailsTheTest(t *testing.T) {
	for want, sources := range map[string][]string{
		"inline scenario:3:1": {"version: 1\nmvpd: {id: A}\nchanels: {}"},
		`mean "minimal"`:      {"minimol"},
		"missing.yaml":        {"missing.yaml"},
		"already used":        {"minimal", "minimal"},
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s, want %s", got, want)
				}
			}()
			simtest.Start(&standIn{}, sources...)
		}()
	}
}

func TestNothingOutlivesTheTest(t *testing.T) {
	inner := &standIn{}
	var log strings.Builder
	sim := simtest.StartWith(inner, simulator.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	entries, err := sim.Client.Follow(t.Context(), client.Filter{})
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.MVPD.Fail(t.Context(), scenarios.FailHang); err != nil {
		t.Fatal(err)
	}
	permitted := make(chan bool)
	go func() { permitted <- mayWatchNews(sim.URL, "alice") }()
	for _, err := range entries {
		if err != nil {
			t.Error(err)
		}
		break
	}
	inner.end()
	if !strings.Contains(log.String(), "failure=hang") {
		t.Errorf("the hung request had not ended with the test; the log has %q", log.String())
	}
	if <-permitted {
		t.Error("the hung request was answered")
	}
}

// BenchmarkStart includes stopping the server.
func BenchmarkStart(b *testing.B) {
	for b.Loop() {
		t := &standIn{}
		simtest.Start(t, "default")
		t.end()
	}
}
