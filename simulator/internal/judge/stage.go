package judge

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// Stage is the ordinary simulator that a client is judged against. An error in one of its own methods stops the run.
type Stage struct {
	// Client, MVPD and Link reach the simulator within this process, and so also while nothing listens.
	*client.Client
	MVPD *client.MVPD
	Link actor.Link

	Scenario *scenarios.Scenario
	// Server may be changed before [Stage.Listen], which sets Listener, Client and MVPD.
	Server   *http.Server
	Listener net.Listener

	run     *Run
	sim     *simulator.Simulator
	serving sync.WaitGroup
}

// NewStage returns a stage that does not listen yet. The caller must close it.
func (r *Run) NewStage(scenario *scenarios.Scenario, keysDir string) *Stage {
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, KeysDir: keysDir})
	r.Must(err)
	server := sim.Server()
	// HTTP libraries silently repeat a request whose kept-alive connection broke, and that would count as the client's retry.
	server.SetKeepAlivesEnabled(false)
	return &Stage{Link: actor.Link{Transport: actor.Local{Handler: sim}}, Scenario: scenario, Server: server, run: r, sim: sim}
}

// Listen serves at an address, or else at a free port of 127.0.0.1.
func (s *Stage) Listen(address string) {
	listener, err := new(net.ListenConfig).Listen(s.run.Ctx, "tcp", cmp.Or(address, "127.0.0.1:0"))
	s.run.Must(err)
	s.serving.Go(func() { _ = s.Server.Serve(s.sim.Listener(listener)) }) // it returns when the listener is closed
	url := "http://" + listener.Addr().String()
	if bound, _ := listener.Addr().(*net.TCPAddr); bound.IP.IsUnspecified() {
		url = fmt.Sprintf("http://127.0.0.1:%d", bound.Port)
	}
	s.Listener, s.Client = listener, client.New(url, client.WithHTTPClient(&http.Client{Transport: s.Link.Transport}))
	s.MVPD = s.Client.MVPD(s.Scenario.MVPD.ID)
	// The signing key is made on first need, which could outlast the client's timeout.
	_, err = s.Certificate(s.run.Ctx)
	s.run.Must(err)
}

// Close ends the simulator and its connections.
func (s *Stage) Close() {
	s.sim.Close()
	_ = s.Server.Close() // its only error is that of closing the listener
	s.serving.Wait()
}

// Entries searches the journal.
func (s *Stage) Entries(filter client.Filter) []client.Entry {
	journal, err := s.Journal(s.run.Ctx, filter)
	s.run.Must(err)
	return journal.Entries
}

// Mark returns the id of the journal's latest entry, or 0.
func (s *Stage) Mark() client.EntryID {
	if latest := s.Entries(client.Filter{Limit: 1}); len(latest) > 0 {
		return latest[0].ID
	}
	return 0
}
