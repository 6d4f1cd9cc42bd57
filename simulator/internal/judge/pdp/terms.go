package pdp

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// agreed returns the result for a title if its terms can be judged: it is sound, and permits or refuses as the scenario does.
func (a *answer) agreed(title int) *xacml.Result {
	if a.problem != "" || a.isUnclear(title) || a.permits(title) != a.shouldPermit(title) {
		return nil
	}
	return a.result(title)
}

// isTrue reports whether upgrade or restrict-pc says something true of the viewer. The scenario gives only the
// first of the reasons to refuse, and a PDP may look at them in another order.
func (a *answer) isTrue(id scenarios.ObligationID, title int) bool {
	wanted, who := &a.wanted[title], a.Subscriber
	resource := wanted.Facts.Resource
	switch {
	case slices.Contains(wanted.Obligations, id):
		return true
	case a.shouldPermit(title):
		return false
	case who == nil || a.isFaulty():
		return true
	case id == scenarios.ObligationRestrictPC:
		return search.Blocks(who, cmp.Or(wanted.Facts.Ratings...), a.Rating)
	case resource == nil:
		return true
	}
	_, subscribed := a.scenario.Catalog.Grant(who, resource)
	// These two reasons come after the subscription, for which a rule may have stood in.
	granted := wanted.Reason == scenarios.ReasonParentalControl || wanted.Reason == scenarios.ReasonInHomeOnly
	return !subscribed && !granted && a.scenario.Catalog.Purchase(who, resource, wanted.Facts.Now) == nil
}

// lacks reports whether a result lacks an obligation that the scenario gives it. Of upgrade and restrict-pc either will do where both are true.
func (a *answer) lacks(id scenarios.ObligationID, title int) bool {
	sent := slices.Concat(a.result(title).ObligationIDs(), a.result(title).Inapplicable) // a wrong FulfillOn is reported as that
	other := map[scenarios.ObligationID]scenarios.ObligationID{
		scenarios.ObligationUpgrade: scenarios.ObligationRestrictPC, scenarios.ObligationRestrictPC: scenarios.ObligationUpgrade,
	}[id]
	return slices.Contains(a.wanted[title].Obligations, id) && !slices.Contains(sent, id) && (!slices.Contains(sent, other) || !a.isTrue(other, title))
}

func (a *answer) judgeObligations(title int) finding {
	result := a.agreed(title)
	if result == nil {
		return finding{}
	}
	if response := a.find(contextNamespace, "Response"); response != nil {
		for _, obligation := range response.FindElements(fmt.Sprintf("Result[%d]/Obligations/Obligation", a.matched[title]+1)) {
			if on := obligation.SelectAttrValue("FulfillOn", ""); on != string(result.Decision) {
				return failed("obligations on a Permit or a Deny alone, each with that decision as its FulfillOn",
					fmt.Sprintf("%s with %s, whose FulfillOn is %q", result.Decision, obligation.SelectAttrValue("ObligationId", ""), on))
			}
		}
	}
	if a.lacks(scenarios.ObligationRestrictPC, title) {
		return failed("restrict-pc, with "+a.expected(title), string(result.Decision)+" without restrict-pc")
	}
	known := slices.Concat(a.wanted[title].Obligations, a.scenario.Broker.AcceptObligations, []scenarios.ObligationID{scenarios.ObligationLog, a.scenario.Dialect.LimitsIn})
	for _, obligation := range result.Obligations {
		got := fmt.Sprintf("%s with %s", result.Decision, obligation.ID)
		switch id := obligation.ID; {
		case id == scenarios.ObligationUpgrade || id == scenarios.ObligationRestrictPC:
			if !a.isTrue(id, title) {
				return failed("no "+string(id)+", with "+a.expected(title), got)
			}
		case id == scenarios.ObligationReauthz:
			if _, given := secondsOf(obligation); !given {
				return failed("re-authz with an AttributeAssignment of whole seconds", "re-authz with no such number")
			}
		case a.permits(title) && !slices.Contains(known, id):
			return failed("only obligations that the scenario gives this Permit, or that broker.accept_obligations has", got)
		}
	}
	return passed
}

func (a *answer) judgeOptionalObligations(title int) finding {
	optional := filter(a.wanted[title].Obligations, func(id scenarios.ObligationID) bool {
		return id != scenarios.ObligationRestrictPC && id != scenarios.ObligationReauthz
	})
	if a.agreed(title) == nil || len(optional) == 0 {
		return finding{}
	}
	for _, id := range optional {
		if a.lacks(id, title) {
			return failed(string(id)+", with "+a.expected(title), fmt.Sprintf("%s without %s", a.outcome(title), id))
		}
	}
	return passed
}

func secondsOf(reauthz scenarios.Obligation) (ttl time.Duration, given bool) {
	for _, assignment := range reauthz.Assignments {
		if seconds, err := strconv.ParseInt(assignment.Value, 10, 64); err == nil && seconds >= 0 {
			return time.Duration(min(seconds, 1<<32)) * time.Second, true
		}
	}
	return 0, false
}

// ttl returns the TTL of a Permit, by re-authz or else by the assertion, and how far it may be off.
func (a *answer) ttl(title int) (ttl, slack time.Duration, given bool) {
	for _, obligation := range a.result(title).Obligations {
		if obligation.ID == scenarios.ObligationReauthz {
			ttl, given = secondsOf(obligation)
			return ttl, 0, given
		}
	}
	var assertion samlmsg.Assertion
	element := a.find(samlmsg.AssertionNamespace, "Assertion")
	if element == nil || xml.Unmarshal(samlmsg.Marshal(element), &assertion) != nil || assertion.Conditions.NotOnOrAfter.IsZero() {
		return 0, 0, false
	}
	return max(0, assertion.Validity()), clockSlack, true
}

// wantedTTL returns the scenario's TTL for a Permit, or 0 for none. It is stated unless it is only the default, and
// it runs out if it is what is left of a purchase or a grant.
func (a *answer) wantedTTL(title int) (ttl time.Duration, stated, runsOut bool) {
	wanted := &a.wanted[title]
	ttl, runsOut = time.Duration(wanted.TTLSeconds)*time.Second, wanted.TTLSeconds != a.wantedLater[title].TTLSeconds
	ruleStates := slices.ContainsFunc(a.scenario.Rules, func(rule scenarios.Rule) bool { return rule.Name == wanted.Rule && rule.Then.TTL != 0 })
	return ttl, ttl > 0 && !runsOut && (a.scenario.StatesTTL || ruleStates || wanted.TTLSeconds != a.scenario.Permit.TTL.Seconds()), runsOut
}

func (a *answer) judgeTTLLimit(title int) finding {
	if a.agreed(title) == nil || !a.permits(title) {
		return finding{}
	}
	wanted, stated, _ := a.wantedTTL(title)
	switch ttl, slack, given := a.ttl(title); {
	case !given:
		return finding{}
	case ttl == 0:
		return failed("a TTL above 0", "a Permit with a TTL of 0")
	default:
		return judged(!stated || ttl <= wanted+slack, "a TTL of at most "+showTTL(wanted), "a Permit with a TTL of "+showTTL(ttl))
	}
}

func (a *answer) judgeTTL(title int) finding {
	wanted, stated, runsOut := a.wantedTTL(title)
	// Without re-authz, only an assertion has a place for the TTL. That of several results is the shortest of them.
	hasPlace := a.Form == scenarios.AuthorizeSOAP || slices.Contains(a.wanted[title].Obligations, scenarios.ObligationReauthz)
	if a.agreed(title) == nil || wanted == 0 || !hasPlace || len(a.more) > 0 {
		return finding{}
	}
	switch ttl, slack, given := a.ttl(title); {
	case !given && slices.Contains(a.result(title).ObligationIDs(), scenarios.ObligationReauthz):
		return finding{} // the rule obligations reports it
	case !given:
		return failed("a Permit with a TTL", "a Permit with no TTL")
	case runsOut:
		return judged(ttl <= wanted+clockSlack, "a TTL that ends with the purchase or the grant", "a Permit that outlasts it")
	default:
		return judged(!stated || ttl == 0 || ttl >= wanted-slack, "a TTL of "+showTTL(wanted), "a Permit with a TTL of "+showTTL(ttl))
	}
}

func showTTL(ttl time.Duration) string { return scenarios.Duration(ttl).String() }
