package script

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// answer is what a step saw.
type answer struct {
	// status is that of the step's last HTTP response, and took the time that all of them took.
	status int
	took   time.Duration
	broken *brokenAnswer
	// refusal is the broker's error for the whole call, or for a query that an outside PDP left unanswered.
	refusal *brokerError
	login   scenarios.LoginOutcome
	// detail says why a login was refused, was not needed, or fell back from a partner to the browser.
	detail  string
	results []result
}

// result is the answer for one resource.
type result struct {
	resource string
	decision scenarios.Decision
	message  string
	ttl      scenarios.TTL
	// grounds is nil behind the broker when the MVPD gave no answer for the resource.
	grounds *grounds
	// resourceID is what the MVPD called the resource, and rivals are its other results of that name.
	resourceID string
	rivals     []result

	// The rest is the broker's. cached is nil when the journal does not tell.
	code scenarios.ErrorCode
	// summary is the error's fixed sentence. The story leaves it out, since it only rewords the code.
	summary string
	source  scenarios.Source
	cached  *bool
}

// grounds is what the MVPD gave with its decision.
type grounds struct {
	reason      scenarios.Reason
	obligations []scenarios.ObligationID
}

func (s *stage) play(ctx context.Context, step *scenarios.Step) (playedStep, error) {
	start := time.Now()
	s.story.narrate(step.Say)
	s.story.action(describe(step))
	call := &call{stage: s, timeout: cmp.Or(time.Duration(step.Timeout), patience)}
	// A broken answer or a refusal ends the step's requests, and is then a result like any other.
	if err := call.perform(ctx, step); err != nil && !errors.As(err, &call.broken) && !errors.As(err, &call.refusal) {
		return playedStep{}, err
	}
	if step.Login != nil && call.refusal != nil {
		call.login = scenarios.LoginRefused
	}
	s.story.answer(&call.answer)
	verdict := judge(cmp.Or(step.File, s.scenario.Source), step, &call.answer)
	s.story.verdict(verdict)
	return playedStep{took: time.Since(start), checks: len(verdict.keys), mismatches: verdict.mismatches}, s.story.err
}

func (c *call) perform(ctx context.Context, step *scenarios.Step) error {
	ask := cmp.Or(step.Authorize, step.Preauthorize)
	switch {
	case ask != nil && ask.Via == scenarios.ViaBroker:
		return c.askBroker(ctx, ask, step.Preauthorize != nil)
	case ask != nil:
		return c.askMVPD(ctx, ask)
	case step.Login != nil && step.Login.Via == scenarios.ViaBroker:
		return c.loginAtBroker(ctx, step.Login)
	case step.Login != nil:
		return c.loginAtMVPD(ctx, step.Login)
	case step.Logout != nil && step.Logout.Via == scenarios.ViaBroker:
		return c.logoutAtBroker(ctx, step.Logout)
	case step.Logout != nil:
		return c.mvpd.RevokeLogins(ctx, step.Logout.Subscriber)
	}
	return c.arrange(ctx, step)
}

// arrange plays the steps that change the simulator.
func (s *stage) arrange(ctx context.Context, step *scenarios.Step) error {
	switch {
	case step.Change != nil:
		return s.mvpd.UpdateSubscriber(ctx, step.Change.Subscriber, func(to *subscribers.Subscriber) { apply(step.Change, to) })
	case step.AddFault != nil:
		_, err := s.mvpd.AddFault(ctx, *step.AddFault)
		return err
	case step.ClearFault == "*":
		return s.mvpd.ClearFaults(ctx)
	case step.ClearFault != "":
		return s.mvpd.DeleteFault(ctx, step.ClearFault)
	case step.Degrade != "":
		return s.mvpd.UpdateBroker(ctx, func(broker *scenarios.Broker) { broker.Degradation = step.Degrade })
	case step.Advance != 0:
		clear(s.accessTokens) // they expire on the clock, and an app would get new ones
		return s.control.AdvanceClock(ctx, time.Duration(step.Advance))
	case !step.SetClock.IsZero():
		clear(s.accessTokens)
		return s.control.SetClock(ctx, step.SetClock)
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
	to.MaxTVRating = *cmp.Or(change.MaxTVRating, &to.MaxTVRating)
	to.MaxMovieRating = *cmp.Or(change.MaxMovieRating, &to.MaxMovieRating)
	to.BlockUnrated = *cmp.Or(change.BlockUnrated, &to.BlockUnrated)
	to.Zip = *cmp.Or(change.Zip, &to.Zip)
}
