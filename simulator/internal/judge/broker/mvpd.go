package broker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// playedMVPD is the ordinary simulator that a broker is judged against.
type playedMVPD struct {
	*client.MVPD
	url      string
	scenario *scenarios.Scenario
	// control and link reach the simulator within this process, and so also while nothing listens.
	control *client.Client
	link    actor.Link

	sim     *simulator.Simulator
	server  *http.Server
	gate    *gate
	serving sync.WaitGroup
	address string
	// listener is nil while connections are refused.
	listener net.Listener

	signsElsewhere bool

	mu sync.Mutex
	// connections are those that have come since the last letGo.
	connections []net.Conn
}

func serveMVPD(ctx context.Context, config Config, plays []*play) (*playedMVPD, error) {
	document, err := json.Marshal(newScenarioFile(config, plays))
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
	local := actor.Local{Handler: sim}
	m := &playedMVPD{scenario: scenario, link: actor.Link{Transport: local}, sim: sim, server: sim.Server(), gate: &gate{simulator: sim}}
	m.address, m.server.Handler = cmp.Or(config.Listen, "127.0.0.1:0"), m.gate
	m.server.SetKeepAlivesEnabled(false)
	m.trackConnections()
	if err = m.listen(ctx); err == nil {
		m.url = reachableURL(netip.MustParseAddrPort(m.address))
		m.control = client.New(m.url, client.WithHTTPClient(&http.Client{Transport: local}))
		m.MVPD = m.control.MVPD(scenario.MVPD.ID)
		// The signing key is made on first need, which could outlast the broker's timeout.
		_, err = m.control.Certificate(ctx)
	}
	if err != nil {
		m.close()
		return nil, err
	}
	return m, nil
}

// listen keeps to the port that it got the first time.
func (m *playedMVPD) listen(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", m.address)
	if err != nil {
		return err
	}
	m.listener, m.address = listener, listener.Addr().String()
	m.serving.Go(func() { _ = m.server.Serve(m.sim.Listener(listener)) }) // it returns when the listener is closed
	return nil
}

func reachableURL(address netip.AddrPort) string {
	if address.Addr().IsUnspecified() {
		return fmt.Sprintf("http://127.0.0.1:%d", address.Port())
	}
	return "http://" + address.String()
}

func (m *playedMVPD) trackConnections() {
	m.server.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.connections = append(m.connections, conn)
		return ctx
	}
}

// letGo listens again, or else removes the faults and ends the requests that they hold.
func (m *playedMVPD) letGo(ctx context.Context) error {
	if m.listener == nil {
		return m.listen(ctx)
	}
	err := m.ClearFaults(ctx)
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, conn := range m.connections {
		_ = conn.Close() // most are closed already
	}
	m.connections = nil
	return err
}

// sign has the MVPD sign the part that its dialect says, or else the other one. A switch undoes what trials have changed.
func (m *playedMVPD) sign(ctx context.Context, elsewhere bool) error {
	if elsewhere == m.signsElsewhere {
		return nil
	}
	m.signsElsewhere = elsewhere
	scenario := *m.scenario
	other := func(usual scenarios.SignaturePlacement) scenarios.SignaturePlacement {
		if usual == scenarios.SignAssertion {
			return scenarios.SignResponse
		}
		return scenarios.SignAssertion
	}
	if dialect := &scenario.Dialect; elsewhere {
		dialect.SignLogins, dialect.SignDecisions = other(dialect.LoginSigning()), other(dialect.DecisionSigning())
	}
	return m.PutScenario(ctx, &scenario)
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
