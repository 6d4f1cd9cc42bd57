package pdp

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// agreed returns the result for a title. Its terms are judged only if it is sound, and permits or refuses as the scenario does.
func (a *answer) agreed(title int) *xacml.Result {
	judge.Only(a.problem == "" && a.result(title) != nil && !a.isUnclear(title) && a.permits(title) == a.shouldPermit(title))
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

// wantSent wants an obligation if the scenario gives it. Of upgrade and restrict-pc either will do where both are true.
func (a *answer) wantSent(id scenarios.ObligationID, title int) {
	result := a.agreed(title)
	sent := slices.Concat(result.ObligationIDs(), result.Inapplicable) // a wrong FulfillOn is reported as that
	other := map[scenarios.ObligationID]scenarios.ObligationID{
		scenarios.ObligationUpgrade: scenarios.ObligationRestrictPC, scenarios.ObligationRestrictPC: scenarios.ObligationUpgrade,
	}[id]
	has := slices.Contains(sent, id) || slices.Contains(sent, other) && a.isTrue(other, title)
	judge.Want(has || !slices.Contains(a.wanted[title].Obligations, id), string(id)+", with "+a.expected(title), fmt.Sprintf("%s without %s", result.Decision, id))
}

func (a *answer) judgeObligations(title int) {
	result := a.agreed(title)
	if response := samlmsg.Find(a.root, contextNamespace, "Response"); response != nil {
		for _, obligation := range response.FindElements(fmt.Sprintf("Result[%d]/Obligations/Obligation", a.matched[title]+1)) {
			on := obligation.SelectAttrValue("FulfillOn", "")
			judge.Want(on == string(result.Decision), "obligations on a Permit or a Deny alone, each with that decision as its FulfillOn",
				fmt.Sprintf("%s with %s, whose FulfillOn is %q", result.Decision, obligation.SelectAttrValue("ObligationId", ""), on))
		}
	}
	a.wantSent(scenarios.ObligationRestrictPC, title)
	known := slices.Concat(a.wanted[title].Obligations, a.scenario.Broker.AcceptObligations, []scenarios.ObligationID{scenarios.ObligationLog, a.scenario.Dialect.LimitsIn})
	for _, obligation := range result.Obligations {
		got := fmt.Sprintf("%s with %s", result.Decision, obligation.ID)
		switch id := obligation.ID; id {
		case scenarios.ObligationUpgrade, scenarios.ObligationRestrictPC:
			judge.Want(a.isTrue(id, title), "no "+string(id)+", with "+a.expected(title), got)
		case scenarios.ObligationReauthz:
			_, given := secondsOf(obligation)
			judge.Want(given, "re-authz with an AttributeAssignment of whole seconds", "re-authz with no such number")
		default:
			judge.Want(!a.permits(title) || slices.Contains(known, id), "only obligations that the scenario gives this Permit, or that broker.accept_obligations has", got)
		}
	}
}

func (a *answer) judgeOptionalObligations(title int) {
	optional := judge.Filter(a.wanted[title].Obligations, func(id scenarios.ObligationID) bool {
		return id != scenarios.ObligationRestrictPC && id != scenarios.ObligationReauthz
	})
	judge.Only(len(optional) > 0)
	for _, id := range optional {
		a.wantSent(id, title)
	}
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
	for _, obligation := range a.agreed(title).Obligations {
		if obligation.ID == scenarios.ObligationReauthz {
			ttl, given = secondsOf(obligation)
			return ttl, 0, given
		}
	}
	var assertion samlmsg.Assertion
	element := samlmsg.Find(a.root, samlmsg.AssertionNamespace, "Assertion")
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

func (a *answer) judgeTTLLimit(title int) {
	wanted, stated, _ := a.wantedTTL(title)
	ttl, slack, given := a.ttl(title)
	judge.Only(given && a.permits(title))
	judge.Want(ttl > 0, "a TTL above 0", "a Permit with a TTL of 0")
	judge.Want(!stated || ttl <= wanted+slack, "a TTL of at most "+showTTL(wanted), "a Permit with a TTL of "+showTTL(ttl))
}

func (a *answer) judgeTTL(title int) {
	wanted, stated, runsOut := a.wantedTTL(title)
	// Without re-authz, only an assertion has a place for the TTL. That of several results is the shortest of them.
	hasPlace := a.Form == scenarios.AuthorizeSOAP || slices.Contains(a.wanted[title].Obligations, scenarios.ObligationReauthz)
	judge.Only(wanted != 0 && hasPlace && len(a.more) == 0)
	ttl, slack, given := a.ttl(title)
	judge.Only(given || !slices.Contains(a.result(title).ObligationIDs(), scenarios.ObligationReauthz)) // the rule obligations reports it
	judge.Want(given, "a Permit with a TTL", "a Permit with no TTL")
	judge.Want(!runsOut || ttl <= wanted+clockSlack, "a TTL that ends with the purchase or the grant", "a Permit that outlasts it")
	judge.Want(!stated || ttl == 0 || ttl >= wanted-slack, "a TTL of "+showTTL(wanted), "a Permit with a TTL of "+showTTL(ttl))
}

func showTTL(ttl time.Duration) string { return scenarios.Duration(ttl).String() }
