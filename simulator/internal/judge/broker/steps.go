package broker

import (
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

func (w wait) play(p *play) {
	began := time.Now()
	p.StandAside(time.Until(p.answered.Add(time.Duration(w))))
	p.waited += time.Since(began)
	p.admit()
}

// cancels is a step in which a subscriber ends the subscription.
type cancels account

func (c cancels) play(p *play) { p.setStatus(p.subscriber(account(c)), subscribers.Cancelled) }

func (r *run) setStatus(id subscribers.ID, status subscribers.Status) {
	r.Must(r.stage.MVPD.UpdateSubscriber(r.Ctx, id, func(s *subscribers.Subscriber) { s.Status = status }))
}

// buys is a step in which the viewer's subscription becomes this channel.
type buys channel

func (b buys) play(p *play) {
	p.Must(p.stage.MVPD.PutSubscriber(p.Ctx, subscribers.Subscriber{ID: p.subscriber(viewer), Channels: []string{p.resource(channel(b))}}))
}

// stopsListening is a step after which connections are refused, until the fault is cleared.
type stopsListening struct{}

// failRefused is the one failure that is the check's own, and not the simulator's.
const failRefused scenarios.FailureKind = "refused"

func (stopsListening) play(p *play) {
	p.refusing, p.failure = true, &scenarios.Failure{Kind: failRefused}
	p.Must(p.stage.Listener.Close())
}

// makesWrongKey is a step that has the simulator make the key of the fault wrong-key, by using it in a sandbox.
// That key is made on first need, which could outlast the broker's timeout.
type makesWrongKey struct{}

const wrongKeySandbox = "wrong-key"

func (makesWrongKey) play(p *play) {
	sandbox, err := p.stage.CreateSandbox(p.Ctx, wrongKeySandbox, []byte("{version: 1, mvpd: {id: WrongKey}, faults: [{fail: wrong-key}]}"))
	p.Must(err)
	pdp := actor.PDP{Link: p.stage.Link, URL: sandbox.URL() + "/xacml", Form: scenarios.AuthorizeSOAP, Issuer: "urn:mvpdsim:check"}
	_, err = pdp.Ask(p.Ctx, xacml.Question{SubjectID: "anyone", Resources: []xacml.Asked{{ID: "Anything"}}})
	p.Must(err)
}

// fault is a step that puts a fault on the viewer's requests, until it is cleared or the trial ends.
type fault scenarios.Failure

func (f fault) play(p *play) { p.addFault(scenarios.Failure(f), viewer, scenarios.EndpointAuthz) }

func (p *play) addFault(failure scenarios.Failure, who account, endpoint scenarios.Endpoint) {
	// A broker that retries without end gets a sound answer at last, so that the check can go on.
	first := 3 * mostRequests
	if failure.RetryAfter > 0 {
		// One pause is enough to judge, and each further one would lengthen the run.
		first = 1
	}
	if failure.Kind == scenarios.FailDrip {
		// Bytes come often enough to defeat a timeout on each read, and too seldom to end an answer within the limit.
		const shorterThanAnyAnswer = 300
		failure.Rate = max(1, int(shorterThanAnyAnswer/p.config.answerLimit().Seconds()))
	}
	p.failure = &failure
	_, err := p.stage.MVPD.AddFault(p.Ctx, scenarios.Fault{
		Name: p.name, First: first, Fail: &failure,
		When: scenarios.When{Subscriber: []scenarios.Pattern{scenarios.Pattern(p.subscriber(who))}, Endpoint: []scenarios.Endpoint{endpoint}},
	})
	p.Must(err)
}

// endless reports whether a failure can hold a broker up until the MVPD lets go.
func endless(f *scenarios.Failure) bool {
	return f != nil && (f.Kind == scenarios.FailHang || f.Kind == scenarios.FailDrip || f.Kind == failRefused)
}

// answers is a fault that sends this Result element, with the dialect's ids, wrapped and signed as the broker's form needs.
type answers string

func (a answers) play(p *play) {
	seen, scenario, now := p.seen, p.stage.Scenario, time.Now()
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
		sealed, err := samlmsg.Sealer{Placement: scenarios.SignNone}.Decision(header, body, nil, scenario.Dialect.Statement == scenarios.StatementElement)
		p.Must(err)
		body = sealed
	}
	if seen.form.HasEnvelope() {
		body = xacml.AppendEnvelope(nil, body)
	}
	fault{Kind: scenarios.FailRespond, Body: string(body), Sign: seen.saml() && scenario.Dialect.DecisionSigning() != scenarios.SignNone}.play(p)
}

// clearFault is a step that removes the trial's fault.
type clearFault struct{}

func (clearFault) play(p *play) {
	if endless(p.failure) {
		p.letGo()
	} else if p.failure != nil {
		// No trial waits with a fault on, so there is no other.
		p.Must(p.stage.MVPD.ClearFaults(p.Ctx))
	}
	p.failure = nil
}

const goodQuestionsCase report.CaseID = "recovery/good-questions"

// breakerPause is the time between two questions to a broker whose circuit breaker may be open.
const breakerPause = 50 * time.Millisecond

// recovers is a step that clears the fault, and asks fresh good questions until one is permitted, in case a
// circuit breaker has opened.
type recovers struct{}

func (recovers) play(p *play) {
	allowed := p.config.Recovery
	if p.failure != nil {
		// A broker may hold back all its questions for that long.
		allowed += time.Duration(p.failure.RetryAfter)
	}
	clearFault{}.play(p)
	if !p.seen.permits || p.stuck {
		return
	}
	var last *evidence
	p.stuck = !p.Within(allowed, breakerPause, func() bool {
		last = p.await(p.send(p.newTwins(sameResource, lasting).entitled))
		p.Must(last.err)
		return last.gave(Permit)
	})
	if p.recovered = !p.stuck; p.recovered {
		return
	}
	detail := fmt.Sprintf("After the trial %q the broker refused every good question for %s. If its circuit breaker stays open longer, give that time with --recovery.", p.name, allowed)
	if !p.Picks(ruleRecovery) {
		p.Must(errors.New(detail))
	}
	p.Add(report.Case{
		ID: goodQuestionsCase, Rule: ruleRecovery, Status: report.Failed, Detail: detail,
		Wanted: fmt.Sprintf("a permit within %s", allowed), Got: "only refusals", Messages: append(p.messages, last.transcript()...),
	})
	judge.SkipIf(p.stuck, "The broker has not recovered from the MVPD's failure.")
}
