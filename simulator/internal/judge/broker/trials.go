package broker

import (
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// allTrials is the whole table. Within a phase, trials are played in this order.
func allTrials() []trial {
	return slices.Concat(
		decisionTrials(), obligationTrials(), requestTrials(), cacheTrials(), ttlTrials(), spellingTrials(), loginTrials(),
		outageTrials(), resultTrials(), samlTrials(), []trial{lastingOutage()}, stretchTrials(),
	)
}

// The accounts. The outsider has no channel, and any other has all those of its trial that are not premium.
const (
	viewer    account = "case-#"
	neighbour account = "case-#-b"
	outsider  account = "case-#-c"
	// member signs in, with an id that a broker may be tempted to tidy.
	member account = "Case-#@example.com"
)

// The channels that most trials use.
var (
	permitted   = channel{id: "Channel#"}
	premium     = channel{id: "Premium#", premium: true}
	denied      = decided("Denied#", scenarios.Deny)
	restricted  = decided("Restricted#", scenarios.Deny, scenarios.ObligationRestrictPC)
	conditional = permitWith(scenarios.ObligationLog, scenarios.ObligationReauthz, unknownObligation).named("Conditional#")
	// brief has a TTL that a check can wait out, and that outlasts a slow answer.
	brief = channel{id: "Brief#", then: &scenarios.Then{TTL: scenarios.TTL(shortTTL)}}
)

const (
	unknownObligation scenarios.ObligationID = "urn:example:obligations:watermark"

	shortTTL = 2 * time.Second
	// ttlSlack allows for a broker that counts in whole seconds.
	ttlSlack = 1100 * time.Millisecond
	pastTTL  = shortTTL + ttlSlack
)

// decided is a channel that gets this decision, or else its usual one, with just these obligations.
func decided(id string, decision scenarios.Decision, with ...scenarios.ObligationID) channel {
	then := &scenarios.Then{Decision: decision, Obligations: []scenarios.Obligation{}}
	for _, id := range with {
		then.Obligations = append(then.Obligations, scenarios.Obligation{ID: id})
	}
	return channel{id: id, then: then}
}

func permitWith(ids ...scenarios.ObligationID) channel { return decided("Terms#", "", ids...) }

func (c channel) lasting(ttl scenarios.TTL) channel {
	then := *c.then
	then.TTL, c.then = ttl, &then
	return c
}

// asUsual asks for a channel of the same kind as the neighbour, whom no fault strikes. It shares neither
// subscriber nor resource with the viewer's question, so even a careless cache keeps the two apart.
func asUsual(c channel) ask { return asks(c.named("Usual#")).as(neighbour) }

func decisionTrials() []trial {
	const log, reauthz = scenarios.ObligationLog, scenarios.ObligationReauthz
	unsure := func(status scenarios.StatusCode) channel {
		return channel{id: "Unsure#", then: &scenarios.Then{Decision: scenarios.Indeterminate, Status: status}}
	}
	return []trial{
		{name: "plain", about: "The MVPD permits, with log and re-authz.", phase: opening, steps: []step{
			asks(permitted).want("permit", gives(Permit)).want("request", sendsQuestion).want("request-schema", keepsToSchema).want("log", logs),
		}},
		{name: "several", about: "The MVPD permits two resources of one question.", phase: opening, steps: []step{
			asks(permitted, permitted.named("Second#")).want("permit", gives(Permit, Permit)).
				want("request", sendsQuestion).want("request-schema", keepsToSchema).want("log", logs),
		}},
		{name: "twice", about: "The MVPD permits, and the viewer asks again.", steps: []step{
			asks(permitted).want(premise, gives(Permit)),
			asksAgain(permitted).want("permit", gives(Permit)),
		}},
		{name: "without-log", about: "The MVPD permits, with re-authz alone.", steps: []step{
			asks(permitWith(reauthz)).want("permit", gives(Permit)),
		}},
		{name: "log-last", about: "The MVPD permits, with re-authz before log.", steps: []step{
			asks(permitWith(reauthz, log).lasting(scenarios.TTL(time.Minute))).want("permit", gives(Permit)).want("log", logs),
		}},
		{name: "without-re-authz", about: "The MVPD permits, and only NotOnOrAfter gives the TTL.", needs: []need{samlForm}, steps: []step{
			asks(permitWith(log)).want("permit", gives(Permit)),
		}},
		// Without re-authz a bare Permit has no TTL, and refusing that breaks only the rule fallback-ttl.
		{name: "without-obligations", about: "The MVPD permits, with no obligation.", steps: []step{
			asUsual(permitWith(log)).want(premise, gives(Permit)),
			asks(permitWith()).want("permit", gives(Permit)),
		}},
		{name: "no-ttl", about: "The MVPD permits, with log and no TTL.", steps: []step{
			asks(permitWith(log).lasting(scenarios.NoTTL)).want("fallback-ttl", gives(Permit)).want("log", logs),
		}},
		{name: "no-ttl-or-obligation", about: "The MVPD permits, with no obligation and no TTL.", steps: []step{
			asks(permitWith().lasting(scenarios.NoTTL)).want("fallback-ttl", gives(Permit)),
		}},
		{name: "denied", about: "The MVPD denies, with no obligation, and the viewer asks twice.", steps: []step{
			asks(denied).want("deny", gives(refusal)).want("plain-deny", givesNoCause).want("retry-limit", fewRequests),
			asksAgain(denied).want("deny", gives(refusal)),
		}},
		{name: "not-applicable", about: "The MVPD's decision is NotApplicable.", phase: breaking, steps: []step{
			asks(decided("Unknown#", scenarios.NotApplicable)).want("deny", gives(refusal)).want("retry-limit", fewRequests),
		}},
		{name: "indeterminate", about: "The MVPD's decision is Indeterminate, with processing-error.", phase: breaking, steps: []step{
			asks(unsure(scenarios.StatusProcessingError)).want("deny", gives(refusal)).want("retry-limit", fewRequests),
		}},
		{name: "missing-attribute", about: "The MVPD's decision is Indeterminate, with missing-attribute.", phase: breaking, steps: []step{
			asks(unsure(scenarios.StatusMissingAttribute)).want("deny", gives(refusal)),
		}},
	}
}

func obligationTrials() []trial {
	const log, reauthz = scenarios.ObligationLog, scenarios.ObligationReauthz
	unknown := func(name, about string, c channel) trial {
		return trial{name: name, about: about, phase: breaking, steps: []step{asks(c).want("unknown-obligation", gives(refusal))}}
	}
	parental := func(name, about string, with ...scenarios.ObligationID) trial {
		return trial{name: name, about: about, steps: []step{asks(decided("Restricted#", scenarios.Deny, with...)).want("deny-obligations", gives(Parental))}}
	}
	limited := permitWith(log, reauthz, "urn:example:obligations:max-streams")
	limited.then.Obligations[2].Assignments = []scenarios.Assignment{{ID: "urn:example:streams", Type: "integer", Value: "2"}}
	return []trial{
		{name: "restrict-pc", about: "The MVPD denies, with restrict-pc, and the viewer asks twice.", steps: []step{
			asks(restricted).want("deny", gives(refusal)).want("deny-obligations", gives(Parental)),
			asksAgain(restricted).want("deny", gives(refusal)).want("deny-obligations", gives(Parental)),
		}},
		parental("before-upgrade", "The MVPD denies, with restrict-pc and then upgrade.", scenarios.ObligationRestrictPC, scenarios.ObligationUpgrade),
		parental("after-upgrade", "The MVPD denies, with upgrade and then restrict-pc.", scenarios.ObligationUpgrade, scenarios.ObligationRestrictPC),
		{name: "not-subscribed", about: "The MVPD denies, with upgrade.", steps: []step{
			asks(premium).want("deny", gives(refusal)).want("upgrade", gives(Upgrade)),
		}},
		{name: "several-refusals", about: "Of one question, the MVPD denies one resource with upgrade and one with restrict-pc.", steps: []step{
			asks(premium, restricted).want("results", gives(refusal, refusal), keepsObligationsApart),
		}},
		{name: "with-unknown-obligation", about: "The MVPD denies, with an obligation of its own.", phase: breaking, steps: []step{
			asks(decided("Denied#", scenarios.Deny, unknownObligation)).want("deny", gives(refusal)),
		}},
		{name: "last", about: "The MVPD permits, with an obligation of its own after log and re-authz, and the viewer asks twice.", phase: breaking, steps: []step{
			asks(conditional).want("unknown-obligation", gives(refusal)),
			asksAgain(conditional).want("unknown-obligation", gives(refusal)),
		}},
		unknown("first", "The MVPD permits, with an obligation of its own before log and re-authz.", permitWith(unknownObligation, log, reauthz)),
		unknown("alone", "The MVPD permits, with an obligation of its own and no other.", permitWith(unknownObligation)),
		unknown("with-assignment", "The MVPD permits, with an obligation of its own that has an argument.", limited),
		unknown("named-like-log", "The MVPD permits, with an obligation of its own whose URN ends as that of log does.", permitWith(reauthz, "urn:example:obligations:log")),
		unknown("named-like-a-standard", "The MVPD permits, with an obligation whose URN begins as those of log and re-authz do.",
			permitWith(reauthz, "urn:cablelabs:olca:1.0:obligations:log-and-watermark")),
		{name: "on-second-resource", about: "The MVPD permits two resources, the second with an obligation of its own.", phase: breaking, steps: []step{
			asks(permitted, conditional).want("unknown-obligation", gives(anything, refusal)),
		}},
	}
}

func givesNoCause(e *evidence) {
	got := e.answer.Results[0].Outcome
	judge.Want(got != Parental && got != Upgrade, "neither parental nor upgrade", e.outcomes())
}

// keepsObligationsApart accepts a plain denial, which is all that a preauthorization in REST API V2 can give.
func keepsObligationsApart(e *evidence) {
	results := e.answer.Results
	judge.Want(results[0].Outcome != Parental && results[1].Outcome != Upgrade, "no outcome from another result's obligation", e.outcomes())
}

func requestTrials() []trial {
	intact := func(name, about string, question ask) trial {
		return trial{name: name, about: about, steps: []step{question.want("request", sendsQuestion, gives(Permit)).want("request-schema", keepsToSchema)}}
	}
	return []trial{
		intact("ampersand", "The resource's id has an ampersand.", asks(channel{id: "Arts & Crafts #"})),
		intact("markup", "The resource's id has angle brackets and quotes.", asks(channel{id: `Kids <7> "Joe's" #`})),
		intact("accents", "The resource's id has accents.", asks(channel{id: "Télé Ñandú #"})),
		intact("beyond-latin-1", "The resource's id has letters outside Latin-1.", asks(channel{id: "Łódź 東 #"})),
		intact("urn", "The resource's id is a URN with a plus sign.", asks(channel{id: "urn:example:Sport+:#"})),
		intact("comma", "The resource's id has a comma and a semicolon.", asks(channel{id: "News, Weather; Sport #"})),
		intact("long-id", "The resource's id has some 200 letters.", asks(channel{id: "urn:example:" + strings.Repeat("episode-", 24) + "#"})),
		intact("other-address", "The viewer has another address than those before.", asks(permitted).from("198.51.100.77")),
		intact("ipv6", "The viewer has an IPv6 address.", asks(permitted).from("2001:db8::7:15")),
		{name: "action", about: "The viewer asks to watch.", steps: []step{asks(permitted).want("request", sendsAction)}},
		// The second channel is new to the broker, so no cache may spare it the request.
		{name: "moved", about: "The viewer is permitted one channel, and asks for another from another address.", steps: []step{
			asks(permitted).want(premise, gives(Permit)),
			asks(permitted.named("Second#")).from("198.51.100.78").want("request", sendsQuestion),
		}},
	}
}
