package script

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// patience bounds each call of the control API, and each step that gives no timeout.
const patience = 30 * time.Second

// stage is the simulator that one script is played on, with the tokens and devices that its steps have got so far.
type stage struct {
	scenario *scenarios.Scenario
	story    *story
	control  *client.Client
	mvpd     *client.MVPD
	// transport makes one connection for each request: net/http would quietly send a request again
	// when a fault breaks a connection that was used before.
	transport *http.Transport
	// note is a line for the story, which says where the script is played if that is not obvious.
	note string
	// tearDown undoes the setup, also when ctx has ended.
	tearDown func(ctx context.Context) error

	// run is a random suffix for device ids, since a running simulator still has the profiles and passes of earlier plays.
	run string
	// tokens has each subscriber's last login at the MVPD, by folded id.
	tokens map[string]string
	// accessTokens has the app's token at the broker, by requestor.
	accessTokens map[string]string
	devices      map[string]*device
}

func (p Player) setStage(ctx context.Context, scenario *scenarios.Scenario, story *story) (*stage, error) {
	s := &stage{
		scenario: scenario, story: story, run: strings.ToLower(rand.Text()[:8]),
		transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, DisableCompression: true, TLSClientConfig: p.TLS},
		tokens:    map[string]string{}, accessTokens: map[string]string{}, devices: map[string]*device{},
	}
	if p.URL != "" && s.hasOutsidePDP() {
		return nil, errors.New("a running simulator cannot be sent a scenario that has broker.pdp_url: play it with no URL")
	}
	if p.URL != "" {
		s.connect(p.URL, p.AdminToken)
		return s, s.borrow(ctx, p.Sandbox)
	}
	if p.Sandbox != "" {
		return nil, errors.New("a sandbox is a part of a running simulator: give its URL too")
	}
	s.note = s.outsideNote()
	return s, s.serve(ctx)
}

func (s *stage) connect(url, adminToken string) {
	s.control = client.New(url, client.WithAdminToken(adminToken), client.WithHTTPClient(&http.Client{Transport: s.transport, Timeout: patience}))
	s.mvpd = s.control.MVPD(s.scenario.MVPD.ID)
}

// serve starts a simulator for this play alone.
func (s *stage) serve(ctx context.Context) error {
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{s.scenario}})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		sim.Close()
		return err
	}
	server := sim.Server()
	go func() { _ = server.Serve(listener) }() // it returns when the server is closed
	s.tearDown = func(context.Context) error {
		sim.Close()
		return server.Close()
	}
	s.connect("http://"+listener.Addr().String(), "")
	if err := s.control.FreezeClock(ctx, true); err != nil {
		return errors.Join(err, s.tearDown(ctx))
	}
	return nil
}

// borrow prepares a running simulator. It uploads the scenario again, which drops an earlier play's changes
// and fault counters, and freezes the clock at the present time.
func (s *stage) borrow(ctx context.Context, sandbox string) error {
	served, err := s.control.MVPDs(ctx)
	if err != nil {
		return fmt.Errorf("cannot use the simulator at %s: %w", s.control.URL(), err)
	}
	text, err := json.Marshal(s.scenario)
	if err != nil {
		return err
	}
	if sandbox != "" {
		var inside *client.Client
		inside, err = s.control.CreateSandbox(ctx, sandbox, text)
		if err == nil {
			s.control, s.mvpd, s.note = inside, inside.MVPD(s.mvpd.ID()), "in a fresh sandbox"
		}
	} else {
		err, s.note = s.mvpd.Put(ctx, text), "which now also serves "+string(s.mvpd.ID())
		if slices.ContainsFunc(served, func(m client.Summary) bool { return strings.EqualFold(string(m.ID), string(s.mvpd.ID())) }) {
			s.note = "where this scenario has replaced " + string(s.mvpd.ID())
		}
	}
	if err != nil {
		return fmt.Errorf("the simulator at %s does not take the scenario: %w", s.control.URL(), err)
	}
	s.note = "Playing on " + s.control.URL() + "/, " + s.note + "."
	return s.borrowClock(ctx)
}

func (s *stage) borrowClock(ctx context.Context) error {
	before, err := s.control.Clock(ctx)
	if err != nil {
		return err
	}
	since := time.Now()
	s.tearDown = func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		back := before.Now
		if !before.Frozen {
			back = back.Add(time.Since(since))
		}
		if err := s.setClock(ctx, back, before.Frozen); err != nil {
			return fmt.Errorf("cannot put the simulator's clock back: %w", err)
		}
		return nil
	}
	if err := s.setClock(ctx, since, true); err != nil {
		_ = s.tearDown(ctx) // the first error is the one to tell
		return err
	}
	return nil
}

func (s *stage) setClock(ctx context.Context, to time.Time, frozen bool) error {
	if err := s.control.FreezeClock(ctx, frozen); err != nil {
		return err
	}
	return s.control.SetClock(ctx, to)
}
