// Package player plays the steps of a scenario's script over HTTP, one at a time, and checks their
// expectations. It uses only the routes that any client of a simulator has.
package player

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Patience bounds each step that gives no timeout.
const Patience = 30 * time.Second

// Stage is the simulator that one script is played on, with the tokens and devices that its steps have got so far.
type Stage struct {
	// Wire, unless it is nil, gets each HTTP message with its secrets masked. The mark is > for a request
	// and < for an answer, after "broker " for those between the broker and an outside PDP.
	Wire func(mark, message string)

	scenario  *scenarios.Scenario
	control   *client.Client
	mvpd      *client.MVPD
	transport http.RoundTripper
	secrets   *strings.Replacer

	// run is a random suffix for device ids, since a running simulator still has the profiles and passes of earlier plays.
	run string
	// tokens has each subscriber's last login at the MVPD, by folded id.
	tokens  map[string]string
	clients map[actor.Programmer]*actor.Client
	devices map[string]*device
}

// New returns the stage of a simulator or sandbox that serves the scenario, and whose clock is frozen.
// The transport must never send a request twice: see [actor.Network] and [actor.Local].
func New(scenario *scenarios.Scenario, control *client.Client, transport http.RoundTripper) *Stage {
	return &Stage{
		scenario: scenario, control: control, mvpd: control.MVPD(scenario.MVPD.ID), transport: transport,
		secrets: secretsOf(scenario), run: strings.ToLower(rand.Text()[:8]),
		tokens: map[string]string{}, clients: map[actor.Programmer]*actor.Client{}, devices: map[string]*device{},
	}
}

// Play plays one step of the scenario's script. A failed expectation is in the outcome; the error says why
// the step could not be played.
func (s *Stage) Play(ctx context.Context, step *scenarios.Step) (*Outcome, error) {
	c := &call{Stage: s, ctx: ctx, step: step, expect: cmp.Or(step.Expect, &scenarios.Expectation{}), timeout: cmp.Or(time.Duration(step.Timeout), Patience)}
	c.Viewer.Subscriber = subscriberOf(step)
	// A broken answer or a refusal ends the step's requests, and is then a result like any other.
	if err := c.perform(); err != nil && !errors.As(err, &c.Broken) && !errors.As(err, &c.Refusal) {
		return nil, err
	}
	if step.Login != nil && c.Refusal != nil {
		c.Login = scenarios.LoginRefused
	}
	c.judge()
	c.mask()
	return &c.Outcome, nil
}

func (c *call) perform() error {
	ctx, step := c.ctx, c.step
	switch ask := cmp.Or(step.Authorize, step.Preauthorize); {
	case ask != nil && ask.Via == scenarios.ViaBroker:
		return c.askBroker(ask)
	case ask != nil:
		return c.askMVPD(ask)
	case step.Login != nil && step.Login.Via == scenarios.ViaBroker:
		return c.loginAtBroker(step.Login)
	case step.Login != nil:
		return c.loginAtMVPD(step.Login)
	case step.Logout != nil && step.Logout.Via == scenarios.ViaBroker:
		return c.logoutAtBroker(step.Logout)
	case step.Logout != nil:
		return c.mvpd.RevokeLogins(ctx, step.Logout.Subscriber)
	case step.Change != nil:
		return c.mvpd.UpdateSubscriber(ctx, step.Change.Subscriber, func(to *subscribers.Subscriber) { apply(step.Change, to) })
	case step.AddFault != nil:
		_, err := c.mvpd.AddFault(ctx, *step.AddFault)
		return err
	case step.ClearFault == "*":
		return c.mvpd.ClearFaults(ctx)
	case step.ClearFault != "":
		return c.mvpd.DeleteFault(ctx, step.ClearFault)
	case step.Degrade != "":
		return c.mvpd.UpdateBroker(ctx, func(broker *scenarios.Broker) { broker.Degradation = step.Degrade })
	case step.Advance != 0:
		c.dropAccessTokens()
		return c.control.AdvanceClock(ctx, time.Duration(step.Advance))
	case !step.SetClock.IsZero():
		c.dropAccessTokens()
		return c.control.SetClock(ctx, step.SetClock)
	}
	return nil
}

func apply(change *scenarios.Change, to *subscribers.Subscriber) {
	to.Status = cmp.Or(change.Status, to.Status)
	if change.Packages != nil {
		to.Packages = change.Packages
	}
	if change.Channels != nil {
		to.Channels = change.Channels
	}
	setIfGiven(&to.MaxTVRating, change.MaxTVRating)
	setIfGiven(&to.MaxMovieRating, change.MaxMovieRating)
	setIfGiven(&to.BlockUnrated, change.BlockUnrated)
	setIfGiven(&to.Zip, change.Zip)
}

func setIfGiven[T any](field, given *T) {
	if given != nil {
		*field = *given
	}
}

// subscriberOf returns whom a step is about, if anyone.
func subscriberOf(step *scenarios.Step) subscribers.ID {
	ask, visit := cmp.Or(step.Authorize, step.Preauthorize, &scenarios.Ask{}), cmp.Or(step.Login, step.Logout, &scenarios.Visit{})
	return cmp.Or(ask.Subscriber, visit.Subscriber, cmp.Or(step.Change, &scenarios.Change{}).Subscriber)
}

// dropAccessTokens is for a move of the clock, on which they expire. An app would then get new ones.
func (s *Stage) dropAccessTokens() {
	for _, registered := range s.clients {
		registered.AccessToken = ""
	}
}
