package broker

import (
	"context"
	"errors"
	"fmt"
	"html"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// wait is a step that lets real time pass after the latest answer, while other trials are played.
type wait time.Duration

func (w wait) play(_ context.Context, p *play) error {
	p.due = p.answered.Add(time.Duration(w))
	return nil
}

// cancels is a step in which a subscriber ends the subscription.
type cancels account

func (c cancels) play(ctx context.Context, p *play) error {
	return p.run.mvpd.UpdateSubscriber(ctx, p.subscriber(account(c)), func(s *subscribers.Subscriber) { s.Status = subscribers.Cancelled })
}

// buys is a step in which the viewer adds a channel.
type buys channel

func (b buys) play(ctx context.Context, p *play) error {
	return p.run.mvpd.UpdateSubscriber(ctx, p.subscriber(viewer), func(s *subscribers.Subscriber) {
		s.Channels = append(s.Channels, p.resource(channel(b)))
	})
}

// stopsListening is a step after which connections are refused, until the fault is cleared.
type stopsListening struct{}

// failRefused is the one failure that is the check's own, and not the simulator's.
const failRefused scenarios.FailureKind = "refused"

func (stopsListening) play(_ context.Context, p *play) error {
	listener := p.run.mvpd.listener
	p.run.mvpd.listener, p.failure = nil, &scenarios.Failure{Kind: failRefused}
	return listener.Close()
}

// makesWrongKey is a step that has the simulator make the key of the fault wrong-key, by using it in a sandbox.
// That key is made on first need, which could outlast the broker's timeout.
type makesWrongKey struct{}

const wrongKeySandbox = "wrong-key"

func (makesWrongKey) play(ctx context.Context, p *play) error {
	mvpd := p.run.mvpd
	sandbox, err := mvpd.control.CreateSandbox(ctx, wrongKeySandbox, []byte("{version: 1, mvpd: {id: WrongKey}, faults: [{fail: wrong-key}]}"))
	if err != nil {
		return err
	}
	pdp := actor.PDP{Link: mvpd.link, URL: sandbox.URL() + "/xacml", Form: scenarios.AuthorizeSOAP, Issuer: "urn:mvpdsim:check"}
	_, err = pdp.Ask(ctx, xacml.Question{SubjectID: "anyone", Resources: []xacml.Asked{{ID: "Anything"}}})
	return err
}

// fault is a step that puts a fault on the viewer's requests, until it is cleared or the trial ends.
type fault scenarios.Failure

func (f fault) play(ctx context.Context, p *play) error {
	return p.addFault(ctx, scenarios.Failure(f), viewer, scenarios.EndpointAuthz)
}

func (p *play) addFault(ctx context.Context, failure scenarios.Failure, who account, endpoint scenarios.Endpoint) error {
	// A broker that retries without end gets a sound answer at last, so that the check can go on.
	first := 3 * mostRequests
	if failure.RetryAfter > 0 {
		// One pause is enough to judge, and each further one would lengthen the run.
		first = 1
	}
	if failure.Kind == scenarios.FailDrip {
		// Bytes come often enough to defeat a timeout on each read, and too seldom to end an answer within the limit.
		const shorterThanAnyAnswer = 300
		failure.Rate = max(1, int(shorterThanAnyAnswer/p.run.config.answerLimit().Seconds()))
	}
	p.failure = &failure
	_, err := p.run.mvpd.AddFault(ctx, scenarios.Fault{
		Name: p.name, First: first, Fail: &failure,
		When: scenarios.When{Subscriber: []scenarios.Pattern{scenarios.Pattern(p.subscriber(who))}, Endpoint: []scenarios.Endpoint{endpoint}},
	})
	return err
}

// endless reports whether a failure can hold a broker up until the MVPD lets go.
func endless(f *scenarios.Failure) bool {
	return f != nil && (f.Kind == scenarios.FailHang || f.Kind == scenarios.FailDrip || f.Kind == failRefused)
}

// answers is a fault that sends this Result element, with the dialect's ids, wrapped and signed as the broker's form needs.
type answers string

func (a answers) play(ctx context.Context, p *play) (err error) {
	seen, scenario, now := p.run.seen, p.run.mvpd.scenario, time.Now()
	names := []string{"{{reauthz}}", html.EscapeString(scenario.Dialect.ReauthzAttributeID)}
	for _, id := range []scenarios.ObligationID{scenarios.ObligationLog, scenarios.ObligationReauthz, scenarios.ObligationRestrictPC} {
		names = append(names, id.URN(), html.EscapeString(scenario.Dialect.ObligationURN(id)))
	}
	result := strings.NewReplacer(names...).Replace(string(a))
	body := []byte(`<Response xmlns="` + contextNamespace + `">` + result + `</Response>`)
	if seen.saml() {
		header := samlmsg.Header{
			Issuer: scenario.MVPD.EntityID, Audience: "{{query_issuer}}", InResponseTo: "{{query_id}}",
			Now: now, NotBefore: now.Add(-time.Minute), NotOnOrAfter: now.Add(time.Hour),
		}
		body, err = samlmsg.Sealer{Placement: scenarios.SignNone}.Decision(header, body, nil, scenario.Dialect.Statement == scenarios.StatementElement)
		if err != nil {
			return err
		}
	}
	if seen.form.HasEnvelope() {
		body = xacml.AppendEnvelope(nil, body)
	}
	return fault{Kind: scenarios.FailRespond, Body: string(body), Sign: seen.saml() && scenario.Dialect.DecisionSigning() != scenarios.SignNone}.play(ctx, p)
}

// clearFault is a step that removes the trial's fault.
type clearFault struct{}

func (clearFault) play(ctx context.Context, p *play) error {
	failure := p.failure
	p.failure = nil
	switch {
	case endless(failure):
		return p.run.mvpd.letGo(ctx)
	case failure != nil:
		// No trial waits with a fault on, so there is no other.
		return p.run.mvpd.ClearFaults(ctx)
	}
	return nil
}

// cleanUp leaves the MVPD and the broker ready for the next trial.
func (p *play) cleanUp(ctx context.Context) error {
	if !p.logsIn() && (p.phase >= breaking || p.sawError || p.doubtful) {
		return recovers{}.play(ctx, p)
	}
	return clearFault{}.play(ctx, p)
}

const goodQuestionsCase report.CaseID = "recovery/good-questions"

const aboutGoodQuestions = "After each of its failures the MVPD is sound again, and other subscribers ask."

// breakerPause is the time between two questions to a broker whose circuit breaker may be open.
const breakerPause = 50 * time.Millisecond

// recovers is a step that clears the fault, and asks fresh good questions until one is permitted, in case a
// circuit breaker has opened.
type recovers struct{}

func (recovers) play(ctx context.Context, p *play) error {
	r, allowed := p.run, p.run.config.Recovery
	if p.failure != nil {
		// A broker may hold back all its questions for that long.
		allowed += time.Duration(p.failure.RetryAfter)
	}
	if err := (clearFault{}).play(ctx, p); err != nil || !r.seen.permits || r.stuck {
		return err
	}
	for deadline := time.Now().Add(allowed); ; {
		last := time.Now().After(deadline)
		good, err := r.newTwins(ctx, sameResource, lasting)
		if err != nil {
			return err
		}
		got := r.put(ctx, good.entitled)
		switch {
		case got.err != nil:
			return got.err
		case !got.answer.Unsupported && got.answer.Results[0].Outcome == Permit:
			r.recovered = true
			return nil
		case last:
			return p.stuck(allowed, got)
		}
		if err := judge.Sleep(ctx, breakerPause); err != nil {
			return err
		}
	}
}

// stuck records that the broker refuses good questions, which leaves nothing more to judge.
func (p *play) stuck(allowed time.Duration, got reply) error {
	r := p.run
	r.stuck, p.skipReason = true, "The broker has not recovered from the MVPD's failure."
	detail := fmt.Sprintf("After the trial %q the broker refused every good question for %s. If its circuit breaker stays open longer, give that time with --recovery.", p.name, allowed)
	if !r.Picks(ruleRecovery) {
		return errors.New(detail)
	}
	r.Add(report.Case{
		ID: goodQuestionsCase, Rule: ruleRecovery, Status: report.Failed, Detail: detail,
		Wanted: fmt.Sprintf("a permit within %s", allowed), Got: "only refusals", Messages: append(p.messages, transcript(got, nil)...),
	})
	return nil
}
