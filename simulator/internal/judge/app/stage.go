package app

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// The accounts of the scenario.
const (
	firstViewer subscribers.ID = "first"
	nextViewer  subscribers.ID = "next"
)

// scenarioText accepts any ids and as many resources as the built-in "any" does. Its accounts have everything, so
// preauthorize always permits. Each refusal is a fault on authorize alone.
const scenarioText = `version: 1
mvpd: {id: AnyProvider, name: Any Provider, aliases: ["*"]}
login:
  proxied: [{id: %s}]
channels:
  AnyChannel: {aliases: ["*"]}
packages:
  everything: {channels: [AnyChannel]}
subscribers:
  - {id: first, packages: [everything]}
  - {id: next, packages: [everything]}
dialect: {unknown_rating: ignore}
broker: {any_client: true, max_authorize: 100, max_preauthorize: 100}
`

// scenarioFor lists the MVPD in the broker's configuration, so that the app's picker has it.
func scenarioFor(mvpd scenarios.MVPDID) (*scenarios.Scenario, error) {
	quoted, _ := json.Marshal(mvpd) // text always encodes
	scenario, err := scenarios.Loader{}.Read("check app", strings.NewReader(fmt.Sprintf(scenarioText, quoted)))
	if mistakes, ok := errors.AsType[scenarios.Mistakes](err); ok {
		return nil, fmt.Errorf("the MVPD %s cannot be served: %s", quoted, mistakes[0].Message)
	}
	return scenario, err
}

// stage is the ordinary simulator that an app is judged against.
type stage struct {
	*client.Client
	mvpd  *client.MVPD
	close func()
}

func serve(ctx context.Context, scenario *scenarios.Scenario, config Config) (*stage, error) {
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, KeysDir: config.KeysDir})
	if err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", config.Listen)
	if err != nil {
		sim.Close()
		return nil, err
	}
	server := sim.Server()
	// HTTP libraries silently repeat a request whose kept-alive connection broke, and that would count as the app's retry.
	server.SetKeepAlivesEnabled(false)
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(sim.Listener(listener)) }) // it returns when the server is closed
	s := &stage{Client: client.New(reachableURL(listener), client.WithHTTPClient(&http.Client{Transport: actor.Network(nil)}))}
	s.mvpd = s.MVPD(scenario.MVPD.ID)
	s.close = func() {
		sim.Close()
		_ = server.Close() // its only error is that of closing the listener
		serving.Wait()
	}
	// The signing key is made on first need, which could outlast the app's timeout.
	if _, err := s.Certificate(ctx); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func reachableURL(listener net.Listener) string {
	if address, _ := listener.Addr().(*net.TCPAddr); address.IP.IsUnspecified() {
		return fmt.Sprintf("http://127.0.0.1:%d", address.Port)
	}
	return "http://" + listener.Addr().String()
}

// visit opens a URL of the app's in a new browser, and logs in if it is asked to. It stops before the way back to the app.
func (s *stage) visit(ctx context.Context, address string, viewer subscribers.ID) error {
	leavesSimulator := func(next actor.Request) bool {
		target, err := url.Parse(next.URL)
		return err != nil || !slices.ContainsFunc([]string{"/api/v2/authenticate/", "/broker/", "/mvpd/"}, func(pages string) bool {
			return strings.HasPrefix(target.Path, pages)
		})
	}
	browser := actor.Browser{Link: actor.Link{Transport: actor.Network(nil)}, Base: s.URL()}
	visit, err := browser.Follow(ctx, actor.Get(address), &actor.Account{Username: string(viewer), Password: "password"}, leavesSimulator)
	switch {
	case err != nil:
		return fmt.Errorf("the app's url %.200q does not work: %w", address, err)
	case visit.Page == nil:
		return fmt.Errorf("the app's url %.200q is no page of the broker's: give the one that the broker gave", address)
	}
	return nil
}
