package control_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// controlEdition is a scenario whose channel, package and TTL all carry its number. A subscriber of one
// edition has nothing in another's catalog, so any mixture of two shows in the answer.
func controlEdition(n int) string {
	return fmt.Sprintf(`version: 1
mvpd: {id: Tiny}
channels: {Even: {}, Odd: {}}
packages: {p%[1]d: {channels: [%[2]s]}}
subscribers: [{id: alice, packages: [p%[1]d]}]
permit: {ttl: %[3]ds}
`, n, []string{"Even", "Odd"}[n%2], 1000+n%2)
}

// underAuthorizationLoad runs changes while clients ask. Its argument waits until they have been told of an edition.
func underAuthorizationLoad(t *testing.T, base string, changes func(awaitEdition func(int))) {
	var (
		clients sync.WaitGroup
		stop    atomic.Bool
		seen    [2]atomic.Int64
	)
	request := testkit.XACML("alice", "Even", "Odd", "Even", "Odd")
	for range 4 {
		clients.Go(func() {
			own := &http.Client{Transport: &http.Transport{}}
			defer own.CloseIdleConnections()
			for !stop.Load() {
				switch a := testkit.CallBy(t, own, "POST", base+"/xacml", request); {
				case a.Reason() == "entitled,not-subscribed,entitled,not-subscribed" && strings.Count(a.Body, ">1000<") == 2:
					seen[0].Add(1)
				case a.Reason() == "not-subscribed,entitled,not-subscribed,entitled" && strings.Count(a.Body, ">1001<") == 2:
					seen[1].Add(1)
				default:
					t.Errorf("dropped, or of no one edition: %+v", a)
					return
				}
			}
		})
	}
	defer clients.Wait()
	defer stop.Store(true)
	changes(func(n int) {
		// Each client may still be counting an answer from before.
		enough := seen[n%2].Load() + 5
		testkit.Until(t, "the edition is served", func() bool { return seen[n%2].Load() >= enough || t.Failed() })
	})
}

func TestControlChangesUnderLoad(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, controlEdition(0)), t.Context()
	underAuthorizationLoad(t, sim.URL, func(awaitEdition func(int)) {
		for n := 1; n <= 30; n++ {
			testkit.Must(t, sim.MVPD.Put(ctx, []byte(controlEdition(n))))
			testkit.Must(t, sim.MVPD.UpdateSubscriber(ctx, "alice", func(s *subscribers.Subscriber) { s.Name = "Changed" }))
			testkit.Must(t, sim.MVPD.Slow(ctx, time.Millisecond))
			awaitEdition(n)
			testkit.Must(t, sim.MVPD.ClearFaults(ctx))
			testkit.Must(t, sim.Client.Reset(ctx))
		}
	})
}

func TestControlLosesNoConcurrentChange(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	var writers sync.WaitGroup
	for i := range 30 {
		writers.Go(func() {
			testkit.Call(t, "PATCH", sim.URL+"/_sim/mvpds/Tiny/subscribers/bob", fmt.Sprintf(`{"attributes": {"k%d": "v"}}`, i))
		})
	}
	writers.Wait()
	if bob, err := sim.MVPD.Subscriber(t.Context(), "bob"); err != nil || len(bob.Attributes) != 30 {
		t.Errorf("got %v, %v", bob.Attributes, err)
	}
}

// reloadLog keeps what is logged, for a test to read meanwhile.
type reloadLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *reloadLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *reloadLog) await(t *testing.T, part string) {
	t.Helper()
	testkit.Until(t, "the log says "+part, func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return strings.Contains(l.text.String(), part)
	})
}

func TestAReloadSaysHowManySubscribersItFound(t *testing.T) {
	t.Parallel()
	file, log := filepath.Join(t.TempDir(), "tiny.yaml"), &reloadLog{}
	testkit.Must(t, os.WriteFile(file, []byte(controlEdition(0)), 0o600))
	simtest.StartWith(t, simulator.Config{Sources: []string{file}, Watch: true, Logger: slog.New(slog.NewTextHandler(log, nil))})
	testkit.Must(t, os.WriteFile(file, []byte(controlEdition(0)+"generate: [{count: 41}]\n"), 0o600))
	log.await(t, "subscribers=42\n")
}

func TestControlReloadsUnderLoad(t *testing.T) {
	t.Parallel()
	file, log := filepath.Join(t.TempDir(), "tiny.yaml"), &reloadLog{}
	// An editor's way to save: on a busy machine, a file written in place can stand half-written for long.
	save := func(text string) {
		testkit.Must(t, os.WriteFile(file+".new", []byte(text), 0o600))
		testkit.Must(t, os.Rename(file+".new", file))
	}
	save(controlEdition(0))
	sim := simtest.StartWith(t, simulator.Config{
		Sources: []string{file}, Watch: true, Logger: slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelWarn})),
	})
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "before", nil)
	testkit.Must(t, err)
	testkit.Must(t, sim.MVPD.PutSubscriber(t.Context(), subscribers.Subscriber{ID: "carol"}))
	_, err = sim.MVPD.AddFault(t.Context(), scenarios.Fault{Latency: &scenarios.Latency{Fixed: scenarios.Duration(time.Millisecond)}})
	testkit.Must(t, err)
	underAuthorizationLoad(t, sim.URL, func(awaitEdition func(int)) {
		for n := 1; n <= 3; n++ {
			save(controlEdition(n))
			awaitEdition(n)
		}
		save("version: [")
		log.await(t, "the last good scenario keeps serving")
		awaitEdition(3)
	})
	log.await(t, `dropped="subscriber carol, faults"`)
	testkit.ExpectReasons(t, "unknown-subscriber", sim.URL, "carol", "Odd")
	testkit.ExpectReasons(t, "entitled", sandbox.URL(), "alice", "Even")
	testkit.Must(t, sim.Client.Reset(t.Context()))
	testkit.ExpectReasons(t, "entitled", sim.URL, "alice", "Odd")
}
