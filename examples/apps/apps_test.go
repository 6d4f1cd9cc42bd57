package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const wantedScreen = "NewsNow: playing\nCinema: The MVPD did not permit this resource.\n"

func TestCarelessAppGetsItsFindings(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, "default")
	var screen strings.Builder
	if err := careless(t.Context(), newTelevision(sim.URL, "tv", &screen)); err != nil || screen.String() != wantedScreen {
		t.Fatalf("the app showed %q (%v)", &screen, err)
	}
	found, err := sim.Client.Findings(t.Context())
	var broken []client.AuditRuleID
	for _, f := range found.Findings {
		broken = append(broken, f.Rule)
	}
	if want := []client.AuditRuleID{"device-info", "poll-interval", "poll-stop", "token-reuse", "retry-action"}; err != nil || !slices.Equal(broken, want) {
		t.Errorf("the app broke %v, want %v (%v)", broken, want, err)
	}
}

func TestMendedAppGetsNone(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, "default")
	defer sim.Audit(t)

	var screen strings.Builder
	if err := mended(t.Context(), newTelevision(sim.URL, "tv", &screen)); err != nil || screen.String() != wantedScreen {
		t.Errorf("the app showed %q (%v)", &screen, err)
	}
}
