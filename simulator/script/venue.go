package script

import (
	"cmp"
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
	if p.Sandbox != "" || p.OwnSandbox {
		p.URL = sandboxPrefix.ReplaceAllString(p.URL, "")
	}
	return v.borrow(ctx, p, scenario, connect(p.URL))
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
func (v *venue) borrow(ctx context.Context, p Player, scenario *scenarios.Scenario, root *client.Client) error {
	served, err := root.MVPDs(ctx)
	if err != nil {
		return fmt.Errorf("cannot use the simulator at %s: %w", secret.URL(root.URL()), err)
	}
	document, err := json.Marshal(scenario)
	if err != nil {
		return err
	}
	id := scenario.MVPD.ID
	where := "which now also serves " + string(id)
	switch {
	case p.Sandbox != "":
		where = "in a fresh sandbox"
		v.control, err = root.CreateSandbox(ctx, p.Sandbox, document)
	case p.OwnSandbox:
		name := "run-" + strings.ToLower(rand.Text()[:12])
		where = "in a sandbox that is removed afterwards"
		v.leave = func(ctx context.Context) error { return root.DeleteSandbox(ctx, name) }
		v.control, err = root.CreateSandbox(ctx, name, document)
	case slices.ContainsFunc(served, func(m client.Summary) bool { return strings.EqualFold(string(m.ID), string(id)) }):
		where = "where this scenario has replaced " + string(id)
		fallthrough
	default:
		v.control, err = root, root.MVPD(id).Put(ctx, document)
	}
	if err != nil {
		return fmt.Errorf("the simulator at %s does not take the scenario: %w", secret.URL(root.URL()), err)
	}
	v.note = "Playing on " + secret.URL(v.control.URL()) + "/, " + where + "."
	return v.holdClock(ctx)
}

// holdClock stops the clock at the present. Unless the venue goes away, leaving puts it where it would have been.
func (v *venue) holdClock(ctx context.Context) error {
	set := func(ctx context.Context, to time.Time, frozen bool) error {
		return cmp.Or(v.control.FreezeClock(ctx, frozen), v.control.SetClock(ctx, to))
	}
	before, err := v.control.Clock(ctx)
	if err != nil {
		return err
	}
	since := time.Now()
	if v.leave == nil {
		v.leave = func(ctx context.Context) error {
			if !before.Frozen {
				before.Now = before.Now.Add(time.Since(since))
			}
			return set(ctx, before.Now, before.Frozen)
		}
	}
	return set(ctx, since, true)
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
