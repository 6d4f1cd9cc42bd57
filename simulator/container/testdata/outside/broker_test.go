package mybroker

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"os"
	"testing"

	"github.com/testcontainers/testcontainers-go"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/container"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

var image = cmp.Or(os.Getenv("MVPDSIM_IMAGE"), "mvpdsim")

func TestInAContainer(t *testing.T) {
	ctx := t.Context()
	sim, err := container.Run(ctx, image, container.WithScenario("minimal"))
	testcontainers.CleanupContainer(t, sim)
	if err != nil {
		t.Fatal(err)
	}
	control, err := sim.Client(ctx)
	if err != nil {
		t.Fatal(err)
	}

	authorize(t, control.URL()) // your broker, pointed at the MVPD

	journal, err := control.Journal(ctx, client.Filter{Subscriber: "alice"})
	if err != nil || len(journal.Entries) != 1 {
		t.Fatalf("the MVPD saw %+v (%v)", journal.Entries, err)
	}
}

func TestInProcess(t *testing.T) {
	authorize(t, simtest.Start(t, "minimal").URL)
}

func authorize(t *testing.T, mvpd string) {
	t.Helper()
	response, err := http.Get(mvpd + "/authz?uuID=alice&mrss=" + base64.RawURLEncoding.EncodeToString([]byte("NewsNow")))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if reason := response.Header.Get("Mvpdsim-Reason"); reason != "entitled" {
		t.Fatalf("%s, reason %q", response.Status, reason)
	}
}
