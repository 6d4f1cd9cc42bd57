package paths

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// row is a row of the decision table.
type row struct {
	reason      scenarios.Reason
	description string
	// passes and fails are the checks by which a request ends in the row, if no rule decides it.
	passes, fails search.Checks
	// lack says why no request would end in it, even with no rules.
	lack string
}

const subscribed = search.Account | search.Catalog | search.Subscription

// rows are in the table's order.
var rows = []row{
	{reason: scenarios.ReasonMalformedRequest, description: "The request, or a resource in it, cannot be read."},
	{reason: scenarios.ReasonMissingAttribute, description: "The request has no subject or no resource."},
	{reason: scenarios.ReasonUnknownSubscriber, description: "The subject is nobody's."},
	{
		scenarios.ReasonLoginEnded, "The login has expired, was revoked or was logged out.",
		0, 0, "nobody can log in: no account is active, and login.refuse_inactive is set",
	},
	{scenarios.ReasonRule, "A rule decides.", 0, 0, "no rule has a decision that can be reached"},
	{scenarios.ReasonAccountInactive, "The account is suspended or cancelled.", 0, search.Account, "nobody is suspended or cancelled"},
	{scenarios.ReasonUnsupportedAction, "The action is not VIEW.", search.Account, 0, "no account is active"},
	{scenarios.ReasonUnknownResource, "The resource is not in the catalog.", search.Account, search.Catalog, "no account is active"},
	{
		scenarios.ReasonNotSubscribed, "Nothing that the subscriber has grants the resource.",
		search.Account | search.Catalog, search.Subscription, "no active subscriber lacks anything in the catalog",
	},
	{
		scenarios.ReasonLeftHome, "A home-based login is used away from home.",
		subscribed, search.HomeLogin, "no active subscriber both has something in the catalog and can be away from home",
	},
	{
		scenarios.ReasonInHomeOnly, "An in-home-only resource is asked for away from home.",
		subscribed, search.InHome, "no active subscriber has anything that is in_home_only",
	},
	{
		scenarios.ReasonParentalControl, "Parental controls block the resource.",
		subscribed | search.InHome, search.Rating, "no active subscriber has parental controls that block anything they could otherwise watch",
	},
	{scenarios.ReasonEntitled, "The subscriber may watch the resource.", search.Entitled, 0, "no active subscriber may watch anything in the catalog"},
}
