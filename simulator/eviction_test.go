package simulator_test

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// It is not parallel, since the memory limit is the process's.
func TestAnEvictionIsLoggedCountedAndNamed(t *testing.T) {
	scenario, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny))
	testkit.Must(t, err)
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	testkit.Must(t, err)
	defer log.Close()
	before := debug.SetMemoryLimit(2 << 20) // leaves room for about a hundred devices
	sim := simtest.StartWith(t, simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, Logger: slog.New(slog.NewTextHandler(log, nil))})
	debug.SetMemoryLimit(before)

	headers := signedIn(t, sim.Client)
	first, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "bob"})
	testkit.Must(t, err)
	for n := range 500 {
		_, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "alice", ServiceProvider: "Demo", Device: fmt.Sprint(n)})
		testkit.Must(t, err)
	}
	testkit.Call(t, "POST", sim.URL+authorizePath, `{"resources":["News"]}`, headers...).Expect(t, 403, "authenticated_profile_missing", "profile was evicted")
	profiles := testkit.Call(t, "GET", sim.URL+"/api/v2/Demo/profiles", "", headers...).Expect(t, 200, `"profiles":{}`)
	if hint := profiles.Header.Get("Mvpdsim-Hint"); !strings.Contains(hint, "evicted") {
		t.Errorf("the empty list has the hint %q", hint)
	}
	query := xacml.AppendRequest(nil, xacml.Question{Token: first.Token, Resources: []xacml.Asked{{ID: "News"}}})
	testkit.Call(t, "POST", sim.URL+"/xacml", string(query)).Expect(t, 200, "login was evicted")
	testkit.Call(t, "GET", sim.URL+"/metrics", "").Expect(t, 200, `mvpdsim_evictions_total{store="profiles"}`, `mvpdsim_evictions_total{store="logins"}`)
	if logged, _ := os.ReadFile(log.Name()); strings.Count(string(logged), "store=profiles") != 1 {
		t.Errorf("the log has %s", logged)
	}
}
