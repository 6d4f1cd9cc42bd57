package broker

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// trial is one row of the broker check: a short story of questions. It yields one case for each rule that its
// steps name, with the id RULE/NAME. Users list those ids in files, so a change of name is a break.
type trial struct {
	name string
	// about says in a sentence what the MVPD does.
	about string
	// needs are the conditions under which the trial applies.
	needs []need
	phase phase
	steps []step
}

// phase says when a trial is played.
type phase int

const (
	// opening trials are played first, whatever rules are picked: they show what kind of broker this is.
	opening phase = iota - 1
	// Most trials come next, and name no phase.
	_
	// breaking trials give the broker what it may count as a failure of the MVPD.
	breaking
	// From the stretch on, connections are kept alive. It follows the faults, since HTTP libraries silently repeat
	// a request whose kept-alive connection broke.
	stretch
	// In signedElsewhere the MVPD signs the assertion in place of the response, or the other way round.
	signedElsewhere
	// closing trials come last, since they may upset the adapter itself.
	closing
)

// step is one action of a trial.
type step interface{ play(*play) }

// rulesOf returns the rules that steps hold the broker to.
func rulesOf(steps ...step) (all []report.RuleID) {
	for _, s := range steps {
		if judging, ok := s.(interface{ rules() []report.RuleID }); ok {
			all = append(all, judge.Filter(judging.rules(), func(rule report.RuleID) bool { return rule != premise && !slices.Contains(all, rule) })...)
		}
	}
	return all
}

func (t *trial) rules() []report.RuleID { return rulesOf(t.steps...) }

func (t *trial) caseID(rule report.RuleID) report.CaseID {
	return report.CaseID(string(rule) + "/" + t.name)
}

func (t *trial) waits() bool { return slices.ContainsFunc(t.steps, is[wait]) }

func (t *trial) logsIn() bool { return slices.ContainsFunc(t.steps, is[signIn]) }

func is[S step](s step) bool {
	_, ok := s.(S)
	return ok
}

// account is the id of a subscriber of one trial, in which # stands for the trial's number and the run's random tag.
type account string

// channel is a resource of one trial. In its id, # stands for the trial's number.
type channel struct {
	id string
	// premium channels are in no subscription, so the MVPD denies them with the obligation upgrade.
	premium bool
	// then, when set, is what a rule of the scenario does for the channel.
	then *scenarios.Then
	// item, when set, makes the resource an MRSS document with this content of an item.
	item string
}

// named gives a channel another id, so that a trial can have two of a kind.
func (c channel) named(id string) channel {
	c.id = id
	return c
}

// traits are what the traffic has shown of the broker.
type traits struct {
	// asks is set once a request has reached the MVPD, and permits once the broker has permitted on a plain Permit.
	asks, permits bool
	rest          bool
	form          xacml.Form
	// batches is set once a query has had several resources.
	batches bool
	// overlaps is set once the broker has taken up a question while another was under way.
	overlaps bool
	// acceptsLogin is set once a good login has been accepted, and oauth if logins are by OAuth.
	acceptsLogin, oauth bool
}

func (t *traits) saml() bool { return !t.rest && t.form.HasQuery() }

func (t *traits) String() string {
	name := map[xacml.Form]string{
		xacml.Bare: "bare XACML", xacml.BareInSOAP: "XACML in SOAP, without SAML",
		xacml.SAML: "XACML in SAML, without SOAP", xacml.SOAP: "XACML in SAML and SOAP",
	}[t.form]
	switch {
	case t.rest:
		return "REST"
	case t.batches:
		return name + ", several resources a query"
	}
	return name + ", one resource a query"
}
