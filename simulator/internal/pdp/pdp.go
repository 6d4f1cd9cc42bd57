// Package pdp is an MVPD's authorization endpoints: XACML, bare or in SAML and SOAP, and the REST form.
package pdp

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/oauth"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// PDP answers for one MVPD. The scenario comes with each exchange.
type PDP struct {
	Logins *idp.Provider
}

// inquiry is one request on its way to an answer.
type inquiry struct {
	*exchange.Exchange
	scenario *scenarios.Scenario
	request  xacml.Request
	// unreadable is set for a body that is not a XACML request at all.
	unreadable error
	// refusal says why the request gets no decision.
	refusal string
	// hint says why an attribute is missing or the subject unknown, where the policy cannot know.
	hint    string
	subject subject
}

// XACML answers a POSTed request in the form that it came in.
func (p PDP) XACML(x *exchange.Exchange) {
	q := inquiry{Exchange: x, scenario: x.MVPD.Scenario}
	q.request, q.unreadable = xacml.ReadRequestIn(&q.scenario.Dialect, x.Body, x.Request.Header.Get("Content-Type"))
	p.answer(&q)
}

// REST answers the GET form with a bare response.
func (p PDP) REST(x *exchange.Exchange) {
	q := inquiry{Exchange: x, scenario: x.MVPD.Scenario, request: xacml.ReadREST(x.Request.URL.RawQuery)}
	if q.request.SubjectID == "" || len(q.request.Resources) == 0 {
		q.hint = "The REST form takes the parameters uuID, mrss (in base64) and IPAddress."
		q.Entry.Note = q.hint
	}
	// uuID is whatever the broker knows the subscriber by.
	if id := q.request.SubjectID; p.byID(&q, id).Subscriber == nil && p.byToken(&q, id).Subscriber != nil {
		q.request.Token = id
	}
	p.answer(&q)
}

func (p PDP) answer(q *inquiry) {
	_, requestor := samlmsg.Principal(q.request.Query.Issuer)
	q.Entry.Requestor = cmp.Or(requestor, q.Request.Header.Get(exchange.RequestorHeader))
	q.Entry.Device = exchange.Device(q.Request)
	if !oauth.AdmitBearer(q.Exchange, p.Logins) || !q.admitQuery() {
		return
	}
	q.subject = p.subjectOf(q)
	q.refusal = cmp.Or(q.refusal, q.dialectRefusal(), q.request.Problem)

	results := q.decide()
	q.Entry.Subscriber, q.Entry.IP = q.subject.id(), q.request.IP
	q.listDepartures(results)
	q.Entry.Resource = results[0].Resource
	if q.inject(results) {
		q.write(results)
	} else {
		q.describeToFault(results)
	}
}

func (q *inquiry) dialectRefusal() string {
	switch dialect := &q.scenario.Dialect; {
	case q.unreadable != nil:
		return q.unreadable.Error()
	case dialect.Strict && len(q.request.Departures) > 0:
		return "this MVPD is strict, and refuses what departs from the schema: " + strings.Join(q.request.Departures, "; ")
	case dialect.SingleResource && len(q.request.Resources) > 1:
		return "this MVPD takes one resource a request, not " + strconv.Itoa(len(q.request.Resources))
	}
	return ""
}

// decide gives one result for each resource, and one for a request that has none.
func (q *inquiry) decide() []*policy.Result {
	query := policy.Query{Subject: q.subject.Subject, Action: q.request.Action, IP: q.request.IP, Requestor: q.Entry.Requestor, Now: q.Now}
	query.Device = string(q.Entry.Device)
	results := make([]*policy.Result, max(1, len(q.request.Resources)))
	for i := range results {
		if i < len(q.request.Resources) {
			query.Resource = resourceOf(q.request.Resources[i])
		}
		query.Resource.Problem = cmp.Or(q.refusal, query.Resource.Problem)
		results[i] = policy.Decide(q.scenario, query)
		// The request's syntax is sound, but it asks for what this MVPD cannot do.
		if q.refusal != "" && q.refusal == q.request.Problem {
			results[i].Status = scenarios.StatusProcessingError
		}
		if reason := results[i].Reason; q.hint != "" && (reason == scenarios.ReasonMissingAttribute || reason == scenarios.ReasonUnknownSubscriber) {
			results[i].Message += " " + q.hint
		}
		if results[i].Reason == scenarios.ReasonUnknownResource && q.Entry.Note == "" {
			q.Entry.Note = exchange.ChannelToAdd(cmp.Or(query.Resource.Channel, query.Resource.ID))
		}
	}
	return results
}

func resourceOf(r xacml.Resource) policy.Resource {
	return policy.Resource{ID: r.ID, Channel: r.Channel, Ratings: r.Ratings, IgnoredRatings: r.IgnoredRatings, Problem: r.Problem}
}

func (q *inquiry) inject(results []*policy.Result) bool {
	if len(q.scenario.Faults) == 0 {
		return true
	}
	var answer fault.Answer
	switch {
	case q.unreadable == nil && q.request.Form.HasQuery():
		answer = fault.Decision | fault.SAMLMessage | fault.Assertion
	case q.unreadable == nil:
		answer = fault.Decision
	}
	facts := make([]match.Facts, len(results))
	for i := range results {
		facts[i] = results[i].Facts
	}
	return q.Inject(answer, facts...)
}

// describeToFault tells a fault that answers in the PDP's place what was asked, and what was decided.
func (q *inquiry) describeToFault(results []*policy.Result) {
	first := results[0].Verdict
	q.Effect.Query = &fault.Query{
		ID: q.request.Query.ID, Issuer: q.request.Query.Issuer, Subscriber: string(q.subject.id()), Sealer: q.sealer(),
		Decision: first.Decision, Message: first.Message, TTL: q.shortestTTL([]scenarios.Verdict{first}),
	}
	if len(q.request.Resources) > 0 {
		q.Effect.Query.Resource = q.request.Resources[0].Name()
		if q.scenario.Dialect.ResourceID == scenarios.ResourceIDEcho {
			q.Effect.Query.Resource = q.request.Resources[0].Sent()
		}
	}
}
