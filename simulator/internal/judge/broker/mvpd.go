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
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// probePrefix starts the ids of resources that the MVPD permits to every subscriber.
const probePrefix = "Probe"

// playedMVPD is the ordinary simulator that a broker is judged against.
type playedMVPD struct {
	*client.MVPD
	url      string
	scenario *scenarios.Scenario
	control  *client.Client
	http     *http.Client

	sim     *simulator.Simulator
	server  *http.Server
	serving sync.WaitGroup

	mu sync.Mutex
	// busy holds the connections whose request is being served, and those that a fault has taken over.
	busy map[net.Conn]bool
}

func serveMVPD(ctx context.Context, config Config, plays []*play) (*playedMVPD, error) {
	scenario, err := brokerScenario(config, plays)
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
	m := &playedMVPD{url: reachableURL(listener), scenario: scenario, sim: sim, server: sim.Server(), busy: map[net.Conn]bool{}}
	m.http = &http.Client{Transport: &http.Transport{}, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	m.control = client.New(m.url, client.WithHTTPClient(m.http))
	m.MVPD = m.control.MVPD(scenario.MVPD.ID)
	// HTTP libraries silently repeat a request whose kept-alive connection broke, and that would count as the broker's retry.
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

// scenarioFile is the part of the file format that the check uses.
type scenarioFile struct {
	Version     int                      `json:"version"`
	MVPD        scenarios.MVPD           `json:"mvpd"`
	Channels    map[string]struct{}      `json:"channels"`
	Subscribers []subscribers.Subscriber `json:"subscribers"`
	Rules       []scenarios.Rule         `json:"rules"`
	Dialect     *scenarios.Dialect       `json:"dialect,omitempty"`
	Login       struct {
		ServiceProviders []scenarios.ServiceProvider `json:"service_providers,omitempty"`
	} `json:"login"`
}

// brokerScenario gives every attempt at every trial subscribers and channels of its own.
func brokerScenario(config Config, plays []*play) (*scenarios.Scenario, error) {
	file := scenarioFile{
		Version: 1, MVPD: scenarios.MVPD{ID: "CheckCable"}, Channels: map[string]struct{}{},
		Rules: []scenarios.Rule{{When: scenarios.When{Resource: []scenarios.Pattern{probePrefix + "*"}}, Then: scenarios.Then{Decision: scenarios.Permit}}},
	}
	if like := config.Like; like != nil {
		file.MVPD, file.Dialect, file.Login.ServiceProviders = like.MVPD, &like.Dialect, like.Login.ServiceProviders
	}
	file.MVPD.EntityID = cmp.Or(config.EntityID, file.MVPD.EntityID)
	for _, first := range plays {
		for p := first; p != nil; p = p.nextAttempt() {
			file.add(p)
		}
	}
	document, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	return scenarios.Loader{}.Read("the check's scenario", bytes.NewReader(document))
}

func (f *scenarioFile) add(p *play) {
	accounts, subscribed := map[account]bool{}, []string{}
	for _, s := range p.steps {
		switch s := s.(type) {
		case signIn:
			accounts[viewer] = true
		case ask:
			accounts[s.who] = true
			for _, c := range s.channels {
				if id := p.resource(c); f.addChannel(id, c.then) && !c.premium {
					subscribed = append(subscribed, id)
				}
			}
		}
	}
	for a := range accounts {
		subscriber := subscribers.Subscriber{ID: p.subscriber(a)}
		if !a.outsider {
			subscriber.Channels = subscribed
		}
		f.Subscribers = append(f.Subscribers, subscriber)
	}
}

// addChannel reports whether the channel is new.
func (f *scenarioFile) addChannel(id string, then *scenarios.Then) bool {
	if _, known := f.Channels[id]; known {
		return false
	}
	f.Channels[id] = struct{}{}
	if then != nil {
		f.Rules = append(f.Rules, scenarios.Rule{When: scenarios.When{Resource: []scenarios.Pattern{scenarios.Pattern(id)}}, Then: *then})
	}
	return true
}
