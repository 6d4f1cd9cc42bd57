package policy

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// checks is the decision table. A check returns the values that it looked at, or nothing when it
// does not apply to the query.
var checks = [...]struct {
	name scenarios.CheckName
	run  func(*evaluation) (detail string)
}{
	{"request", checkReadable},
	{"attributes", checkAttributes},
	{"subscriber", checkSubscriber},
	{"login", checkLogin},
	{"rules", checkRules},
	{"account", checkAccount},
	{"action", checkAction},
	{"catalog", checkCatalog},
	{"purchase", checkPurchase},
	{"grant", checkGrant},
	{"subscription", checkSubscription},
	{"home-login", checkHomeLogin},
	{"in-home", checkInHome},
	{"rating", checkRating},
	{"permit", entitle},
}

func checkReadable(e *evaluation) string {
	problem, findings := e.Resource.Problem, e.Resource.Ignored(&e.scenario.Dialect)
	if problem == "" && e.badRating != nil {
		problem = e.badRating.Error()
	}
	if problem != "" {
		e.indeterminate(scenarios.ReasonMalformedRequest, scenarios.StatusSyntaxError, "The request cannot be read: "+problem)
		findings = slices.Concat([]string{problem}, findings)
	}
	return strings.Join(findings, "; ")
}

func checkAttributes(e *evaluation) string {
	switch {
	case e.Subject.Named == "":
		e.indeterminate(scenarios.ReasonMissingAttribute, scenarios.StatusMissingAttribute, "The request does not say who is watching.")
		return "the request has neither a subject-token nor a subject-id"
	case e.Facts.Requested == "":
		e.indeterminate(scenarios.ReasonMissingAttribute, scenarios.StatusMissingAttribute, "The request does not say what to watch.")
		return "the request has no resource-id"
	}
	return ""
}

func checkSubscriber(e *evaluation) string {
	if e.subscriber == nil {
		e.deny(scenarios.ReasonUnknownSubscriber, "We do not recognize this account.")
		return quote(e.Subject.Named) + " is no subscriber's id or token"
	}
	return "the subject is " + string(e.subscriber.ID)
}

func checkLogin(e *evaluation) string {
	detail := [...]string{
		LoggedIn: "the login is live", HomeBased: "the login is live, and home-based",
		Expired: "the login has expired", Revoked: "the login was revoked", LoggedOut: "the viewer has logged out",
	}[e.Subject.Standing]
	if e.Subject.Standing >= Expired {
		e.deny(scenarios.ReasonLoginEnded, "Your session has ended. Please sign in again.")
	}
	return detail
}

func checkRules(e *evaluation) string {
	for rule := range e.scenario.MatchingRules(&e.Facts) {
		switch {
		case rule.Then.Grant:
			e.grant = cmp.Or(e.grant, rule)
		case rule.Then.Decision == "":
			e.terms = cmp.Or(e.terms, rule)
		default:
			applyRule(e, rule)
			return "the rule " + quote(rule.Name) + " matches " + matched(&rule.When, &e.Facts)
		}
	}
	if len(e.scenario.Rules) == 0 {
		return ""
	}
	return "no rule with a decision matches"
}

func applyRule(e *evaluation, rule *scenarios.Rule) {
	e.Rule = rule.Name
	switch then := &rule.Then; then.Decision {
	case scenarios.Permit:
		e.permit(scenarios.ReasonRule, then)
	case scenarios.Deny:
		e.deny(scenarios.ReasonRule, cmp.Or(then.Message, "This is not available to you."), then.Obligations...)
	case scenarios.NotApplicable:
		e.decide(scenarios.NotApplicable, scenarios.ReasonRule, cmp.Or(then.Message, "Your provider does not offer this."))
	case scenarios.Indeterminate:
		e.indeterminate(scenarios.ReasonRule, cmp.Or(then.Status, scenarios.StatusProcessingError),
			cmp.Or(then.Message, "We cannot check your subscription just now."))
	}
}

func checkAccount(e *evaluation) string {
	if status := e.subscriber.Status; status != subscribers.Active {
		e.deny(scenarios.ReasonAccountInactive, "Your account is "+string(status)+". Please contact your provider.")
		return "the account is " + string(status)
	}
	return "the account is active"
}

func checkAction(e *evaluation) string {
	if e.Action != "" && !strings.EqualFold(e.Action, "VIEW") {
		e.decide(scenarios.NotApplicable, scenarios.ReasonUnsupportedAction, "Your provider authorizes viewing only.")
		return "the action is " + quote(e.Action) + ", not VIEW"
	}
	return "the action is VIEW"
}

func checkCatalog(e *evaluation) string {
	asked, found := e.Resource, e.Facts.Resource
	if found == nil {
		e.decide(scenarios.NotApplicable, scenarios.ReasonUnknownResource, "Your provider does not carry this.")
		if asked.ID != "" && asked.Channel != "" {
			return "neither " + quote(asked.ID) + " nor its channel " + quote(asked.Channel) + " is in the catalog"
		}
		return quote(e.Facts.Requested) + " is not in the catalog"
	}
	if found.ID == e.Facts.Requested {
		return "the catalog has the " + string(found.Kind) + " " + found.ID
	}
	return quote(e.Facts.Requested) + " is decided as the " + string(found.Kind) + " " + found.ID
}

// checkPurchase and checkGrant apply only where the subscription would not do, so that they shorten nobody's Permit.
func checkPurchase(e *evaluation) string {
	purchase := e.scenario.Catalog.Purchase(e.subscriber, e.Facts.Resource, e.Now)
	if purchase == nil || e.subscribes() {
		return ""
	}
	e.covered, e.ends = true, purchase.Until
	return "the subscriber bought " + purchased(*purchase)
}

func checkGrant(e *evaluation) string {
	if e.grant == nil || e.covered || e.subscribes() {
		e.grant = nil // it plays no part
		return ""
	}
	e.covered, e.ends = true, endOf(&e.grant.When, e.Facts)
	return "the rule " + quote(e.grant.Name) + " grants it" + bound(" until ", e.ends) + ", and matches " + matched(&e.grant.When, &e.Facts)
}

func checkSubscription(e *evaluation) string {
	if e.covered {
		return ""
	}
	grant, granted := e.scenario.Catalog.Grant(e.subscriber, e.Facts.Resource)
	switch {
	case !granted:
		e.deny(scenarios.ReasonNotSubscribed, "Your subscription does not include this.", scenarios.Obligation{ID: scenarios.ObligationUpgrade})
		return "nothing grants " + e.Facts.Resource.ID + "; packages: " + list(e.subscriber.Packages) + "; à la carte: " + list(e.subscriber.Channels) +
			purchases(e.subscriber.Purchases)
	case grant.Package == "":
		return "the " + string(grant.Through.Kind) + " " + grant.Through.ID + " was bought à la carte"
	}
	return "the package " + grant.Package + " grants the " + string(grant.Through.Kind) + " " + grant.Through.ID
}

func checkHomeLogin(e *evaluation) string {
	if e.Subject.Standing != HomeBased {
		return ""
	}
	if e.IP.IsValid() && !e.subscriber.AtHome(e.IP) {
		e.deny(scenarios.ReasonLeftHome, "You were signed in through your home network. Please sign in again.")
	}
	return "the login is home-based, and " + whereabouts(e.subscriber, e.IP)
}

func checkInHome(e *evaluation) string {
	if !e.Facts.Resource.InHomeOnly {
		return ""
	}
	if !e.subscriber.AtHome(e.IP) {
		e.deny(scenarios.ReasonInHomeOnly, "This is available only on your home network.")
	}
	return e.Facts.Resource.ID + " is in-home only, and " + whereabouts(e.subscriber, e.IP)
}

func checkRating(e *evaluation) string {
	const message = "Parental controls do not allow this."
	restrict := scenarios.Obligation{ID: scenarios.ObligationRestrictPC}
	switch unrated := len(e.Facts.Ratings) == 0; {
	case unrated && e.subscriber.BlockUnrated:
		e.deny(scenarios.ReasonParentalControl, message, restrict)
		return "the resource is unrated, and block_unrated is set"
	case unrated:
		return "the resource is unrated, which is not blocked"
	case e.subscriber.LimitFor(e.Facts.Ratings[0]) == subscribers.Unrated:
		return "the resource is rated " + list(e.Facts.Ratings) + ", and no limit is set"
	}
	var within []string
	for _, rating := range e.Facts.Ratings {
		limit := e.subscriber.LimitFor(rating)
		if rating.Above(limit) {
			e.deny(scenarios.ReasonParentalControl, message, restrict)
			return string(rating) + " is above the limit " + string(limit)
		}
		within = append(within, string(rating)+" is within the limit "+string(limit))
	}
	return list(within)
}

func entitle(e *evaluation) string {
	then, source := scenarios.Then{}, ""
	if g := e.grant; g != nil && (g.Then.TTL != 0 || g.Then.Obligations != nil) {
		e.terms = g
	}
	if e.terms != nil {
		then, source = e.terms.Then, ", on the terms of the rule "+quote(e.terms.Name)
	}
	if rule := cmp.Or(e.grant, e.terms); rule != nil {
		e.Rule = rule.Name
	}
	if !e.ends.IsZero() {
		// The wire has whole seconds, and no TTL of 0.
		left := scenarios.TTL(max(e.ends.Sub(e.Now).Truncate(time.Second), time.Second))
		if usual := cmp.Or(then.TTL, e.scenario.Permit.TTL); usual == scenarios.NoTTL || usual > left {
			then.TTL, source = left, ", which is all the time that is left"+source
		}
	}
	e.permit(scenarios.ReasonEntitled, &then)
	if e.TTLSeconds == 0 {
		return "permitted with no TTL" + source
	}
	return "permitted for " + scenarios.Duration(time.Duration(e.TTLSeconds)*time.Second).String() + source
}
