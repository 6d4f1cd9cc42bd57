package script

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
)

// venue is the simulator or sandbox where a script is played. Its clock stands still meanwhile.
type venue struct {
	control *client.Client
	// note is a line for the story, which says where that is if it is not obvious.
	note string
	// leave undoes the setup. It is set as soon as there is something to undo.
	leave func(context.Context) error
}

func (v *venue) enter(ctx context.Context, p Player, scenario *scenarios.Scenario, transport http.RoundTripper) error {
	connect := func(url string) *client.Client {
		return client.New(url, client.WithAdminToken(p.AdminToken), client.WithHTTPClient(&http.Client{Transport: transport, Timeout: player.Patience}))
	}
	switch {
	case p.URL == "" && p.Sandbox != "":
		return errors.New("a sandbox is a part of a running simulator: give its URL too")
	case p.URL == "":
		return v.serve(ctx, scenario, connect)
	case scenario.Broker.PDPURL != "":
		return errors.New("a running simulator cannot be sent a scenario that has broker.pdp_url: play it with no URL")
	}
	v.control = connect(p.URL)
	if p.Sandbox != "" || p.OwnSandbox {
		v.control = connect(sandboxPrefix.ReplaceAllString(p.URL, ""))
	}
	return v.borrow(ctx, p, scenario)
}

// sandboxPrefix ends the URL of a sandbox. Further sandboxes are made at its root.
var sandboxPrefix = regexp.MustCompile(`/sandbox/[^/]+/*$`)

// serve starts a simulator for this play alone.
func (v *venue) serve(ctx context.Context, scenario *scenarios.Scenario, connect func(url string) *client.Client) error {
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}})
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
	v.leave = func(context.Context) error {
		sim.Close()
		return server.Close()
	}
	if scenario.Broker.PDPURL != "" {
		v.note = "Questions go to the PDP at " + secret.URL(scenario.Broker.PDPURL) + "."
	}
	v.control = connect("http://" + listener.Addr().String())
	return v.control.FreezeClock(ctx, true)
}

// borrow prepares a running simulator. It uploads the scenario again, which drops an earlier play's changes and fault counters.
func (v *venue) borrow(ctx context.Context, p Player, scenario *scenarios.Scenario) error {
	root, id := v.control, scenario.MVPD.ID
	served, err := root.MVPDs(ctx)
	if err != nil {
		return fmt.Errorf("cannot use the simulator at %s: %w", secret.URL(root.URL()), err)
	}
	document, err := json.Marshal(scenario)
	if err != nil {
		return err
	}
	where := "which now also serves " + string(id)
	if slices.ContainsFunc(served, func(m client.Summary) bool { return strings.EqualFold(string(m.ID), string(id)) }) {
		where = "where this scenario has replaced " + string(id)
	}
	switch {
	case p.Sandbox != "":
		where = "in a fresh sandbox"
		v.control, err = root.CreateSandbox(ctx, p.Sandbox, document)
	case p.OwnSandbox:
		name := "run-" + strings.ToLower(rand.Text()[:12])
		where = "in a sandbox that is removed afterwards"
		v.leave = func(ctx context.Context) error { return root.DeleteSandbox(ctx, name) }
		v.control, err = root.CreateSandbox(ctx, name, document)
	default:
		err = root.MVPD(id).Put(ctx, document)
	}
	if err != nil {
		return fmt.Errorf("the simulator at %s does not take the scenario: %w", secret.URL(root.URL()), err)
	}
	v.note = "Playing on " + secret.URL(v.control.URL()) + "/, " + where + "."
	if v.leave == nil {
		if v.leave, err = v.clockRestorer(ctx); err != nil {
			return err
		}
	}
	return v.setClock(ctx, time.Now(), true)
}

// clockRestorer returns what puts the clock where it would have been without the play.
func (v *venue) clockRestorer(ctx context.Context) (func(context.Context) error, error) {
	before, err := v.control.Clock(ctx)
	if err != nil {
		return nil, err
	}
	since := time.Now()
	return func(ctx context.Context) error {
		if before.Frozen {
			return v.setClock(ctx, before.Now, true)
		}
		return v.setClock(ctx, before.Now.Add(time.Since(since)), false)
	}, nil
}

func (v *venue) setClock(ctx context.Context, to time.Time, frozen bool) error {
	if err := v.control.FreezeClock(ctx, frozen); err != nil {
		return err
	}
	return v.control.SetClock(ctx, to)
}

// close undoes the setup, also when ctx has ended.
func (v *venue) close(ctx context.Context) error {
	if v.leave == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if err := v.leave(ctx); err != nil {
		return fmt.Errorf("cannot put the simulator back as it was: %w", err)
	}
	return nil
}
