// Package policy turns a query into a decision and its explanation. It knows no HTTP and no XML, and
// the time is an argument.
package policy

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Standing is the state of the login that a subject comes with.
type Standing int

// The standings.
const (
	// NoLogin is that of a static token, and of a subscriber who has never logged in.
	NoLogin Standing = iota
	LoggedIn
	HomeBased
	Expired
	Revoked
	LoggedOut
)

// Subject is who asks.
type Subject struct {
	// Named is what the request calls the subject, and is empty when it names none.
	Named string
	// Subscriber is nil when the name is nobody's.
	Subscriber *subscribers.Subscriber
	Standing   Standing
}

// Resource is what is asked for.
type Resource struct {
	ID, Channel string
	Ratings     []string
	// IgnoredRatings has a sentence for each value that looks like a rating, and that the reader left out.
	IgnoredRatings []string
	// Problem says why the resource, or the whole request, cannot be read.
	Problem string
}

// Query asks about one resource.
type Query struct {
	Subject   Subject
	Resource  Resource
	Action    string
	IP        netip.Addr
	Requestor string
	Device    string
	Now       time.Time
}

// Result is a verdict, with what it takes to put it on the wire.
type Result struct {
	scenarios.Verdict
	// Duties are the obligations with their assignments.
	Duties []scenarios.Obligation
	// Facts are what conditions saw, for faults to see the same.
	Facts match.Facts
}

// usualChecks is how many apply to an ordinary Permit with a login.
const usualChecks = 9

// Decide tries the checks in order until one decides.
func Decide(scenario *scenarios.Scenario, query Query) *Result {
	e := &evaluation{scenario: scenario, Query: query, subscriber: query.Subject.Subscriber}
	e.Facts, e.badRating = Describe(scenario, query.Resource.ID, query.Resource.Channel, query.Resource.Ratings)
	e.Facts.Subscriber, e.Facts.IP, e.Facts.Requestor, e.Facts.Now = e.subscriber, query.IP, query.Requestor, query.Now
	e.Facts.Device = query.Device
	e.Verdict = scenarios.Verdict{Resource: e.Facts.Requested, Explanation: make([]scenarios.Check, 0, usualChecks)}
	for _, check := range checks {
		detail := check.run(e)
		if e.Decision != "" {
			e.Explanation = append(e.Explanation, scenarios.Check{Name: check.name, Outcome: scenarios.Decided, Detail: detail})
			break
		}
		if detail != "" {
			e.Explanation = append(e.Explanation, scenarios.Check{Name: check.name, Outcome: scenarios.Passed, Detail: detail})
		}
	}
	e.Obligations = make([]scenarios.ObligationID, len(e.Duties))
	for i, duty := range e.Duties {
		e.Obligations[i] = duty.ID
	}
	e.Facts.Verdict = match.Verdict{Decision: string(e.Decision), Reason: string(e.Reason), Implied: string(e.ImpliedReason())}
	return &e.Result
}

// evaluation is one query on its way through the checks.
type evaluation struct {
	Query
	Result
	scenario   *scenarios.Scenario
	subscriber *subscribers.Subscriber
	badRating  error
	// Of the matching rules, grant is the first that grants, and terms the first that neither grants nor decides.
	grant, terms *scenarios.Rule
	// covered says that a purchase or the grant stands in for the subscription, until ends unless that is zero.
	covered bool
	ends    time.Time
}

func (e *evaluation) decide(decision scenarios.Decision, reason scenarios.Reason, message string) {
	e.Decision, e.Reason, e.Status, e.Message = decision, reason, scenarios.StatusOK, message
}

func (e *evaluation) deny(reason scenarios.Reason, message string, obligations ...scenarios.Obligation) {
	e.decide(scenarios.Deny, reason, message)
	e.Duties = obligations
}

func (e *evaluation) indeterminate(reason scenarios.Reason, status scenarios.StatusCode, message string) {
	e.decide(scenarios.Indeterminate, reason, message)
	e.Status = status
}

func (e *evaluation) subscribes() bool {
	_, granted := e.scenario.Catalog.Grant(e.subscriber, e.Facts.Resource)
	return granted
}

// endOf returns when a condition that holds stops holding by the clock alone, or the zero time if it never does.
func endOf(w *scenarios.When, facts match.Facts) time.Time {
	end, now := w.Until, facts.Now
	for _, not := range w.Not {
		facts.Now = not.From
		if not.From.After(now) && (end.IsZero() || not.From.Before(end)) && not.Matches(&facts) {
			end = not.From
		}
	}
	return end
}

// permit gives the terms of then, and falls back on the scenario's for what it leaves out.
func (e *evaluation) permit(reason scenarios.Reason, then *scenarios.Then) {
	e.decide(scenarios.Permit, reason, cmp.Or(then.Message, "ok"))
	e.TTLSeconds = cmp.Or(then.TTL, e.scenario.Permit.TTL).Seconds()
	obligations := then.Obligations
	if obligations == nil {
		obligations = e.scenario.Permit.Obligations
	}
	e.Duties = slices.DeleteFunc(slices.Clone(obligations), func(o scenarios.Obligation) bool {
		return o.ID == scenarios.ObligationReauthz && e.TTLSeconds == 0
	})
	for i := range e.Duties {
		if e.Duties[i].ID == scenarios.ObligationReauthz {
			e.Duties[i].Assignments = []scenarios.Assignment{{
				ID:    e.scenario.Dialect.ReauthzAttributeID,
				Type:  "http://www.w3.org/2001/XMLSchema#integer",
				Value: strconv.FormatInt(e.TTLSeconds, 10),
			}}
		}
	}
	if carrier := e.scenario.Dialect.LimitsIn; carrier != "" {
		e.Duties = withLimits(e.Duties, carrier, e.subscriber)
	}
}
