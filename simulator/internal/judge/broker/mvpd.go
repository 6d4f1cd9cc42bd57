package broker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// playedMVPD is the ordinary simulator that a broker is judged against.
type playedMVPD struct {
	*client.MVPD
	url      string
	scenario *scenarios.Scenario
	control  *client.Client
	http     *http.Client

	sim     *simulator.Simulator
	server  *http.Server
	gate    *gate
	serving sync.WaitGroup

	file                       *scenarioFile
	keepsAlive, signsElsewhere bool

	mu sync.Mutex
	// busy holds the connections whose request is being served, and those that a fault has taken over.
	busy map[net.Conn]bool
}

func serveMVPD(ctx context.Context, config Config, plays []*play) (*playedMVPD, error) {
	file := newScenarioFile(config, plays)
	document, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	scenario, err := scenarios.Loader{}.Read("the check's scenario", bytes.NewReader(document))
	if err != nil {
		return nil, err
	}
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, KeysDir: config.KeysDir})
	if err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cmp.Or(config.Listen, "127.0.0.1:0"))
	if err != nil {
		sim.Close()
		return nil, err
	}
	m := &playedMVPD{url: reachableURL(listener), scenario: scenario, file: file, sim: sim, gate: &gate{simulator: sim}, server: sim.Server(), busy: map[net.Conn]bool{}}
	m.http = &http.Client{Transport: &http.Transport{}, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	m.control = client.New(m.url, client.WithHTTPClient(m.http))
	m.MVPD = m.control.MVPD(scenario.MVPD.ID)
	m.server.Handler = m.gate
	m.server.SetKeepAlivesEnabled(false)
	m.trackConnections()
	m.serving.Go(func() { _ = m.server.Serve(sim.Listener(listener)) }) // it returns when the server is closed
	// The signing key is made on first need, which could outlast the broker's timeout.
	if _, err := m.control.Certificate(ctx); err != nil {
		m.close()
		return nil, err
	}
	return m, nil
}

func reachableURL(listener net.Listener) string {
	address := netip.MustParseAddrPort(listener.Addr().String())
	if address.Addr().IsUnspecified() {
		return fmt.Sprintf("http://127.0.0.1:%d", address.Port())
	}
	return "http://" + address.String()
}

func (m *playedMVPD) trackConnections() {
	own := m.server.ConnState
	m.server.ConnState = func(conn net.Conn, state http.ConnState) {
		if own != nil {
			own(conn, state)
		}
		m.mu.Lock()
		defer m.mu.Unlock()
		if state == http.StateActive || state == http.StateHijacked {
			m.busy[conn] = true
		} else {
			delete(m.busy, conn)
		}
	}
}

// letGo removes the faults, and ends the requests that they hold.
func (m *playedMVPD) letGo(ctx context.Context) error {
	if err := m.ClearFaults(ctx); err != nil {
		return err
	}
	m.mu.Lock()
	held := slices.Collect(maps.Keys(m.busy))
	clear(m.busy)
	m.mu.Unlock()
	for _, conn := range held {
		_ = conn.Close() // the broker may have closed it first
	}
	return nil
}

func (m *playedMVPD) keepAlive() {
	m.keepsAlive = true
	m.server.SetKeepAlivesEnabled(true)
}

// sign has the MVPD sign the part that its dialect says, or else the other one. A switch undoes what trials have changed.
func (m *playedMVPD) sign(ctx context.Context, elsewhere bool) error {
	if elsewhere == m.signsElsewhere {
		return nil
	}
	m.signsElsewhere = elsewhere
	file, dialect := *m.file, m.scenario.Dialect
	other := func(usual scenarios.SignaturePlacement) scenarios.SignaturePlacement {
		if usual == scenarios.SignAssertion {
			return scenarios.SignResponse
		}
		return scenarios.SignAssertion
	}
	if elsewhere {
		dialect.SignLogins, dialect.SignDecisions = other(dialect.LoginSigning()), other(dialect.DecisionSigning())
	}
	file.Dialect = &dialect
	document, err := json.Marshal(file)
	if err != nil {
		return err
	}
	return m.Put(ctx, document)
}

func (m *playedMVPD) close() {
	m.sim.Close()
	_ = m.server.Close() // its only error is that of closing the listener
	m.serving.Wait()
}

// lastEntry returns the id of the journal's newest entry, or 0.
func (m *playedMVPD) lastEntry(ctx context.Context) (client.EntryID, error) {
	journal, err := m.control.Journal(ctx, client.Filter{Limit: 1})
	if err != nil || len(journal.Entries) == 0 {
		return 0, err
	}
	return journal.Entries[0].ID, nil
}
