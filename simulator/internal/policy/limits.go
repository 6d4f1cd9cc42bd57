package policy

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// withLimits gives the subscriber's rating limits and zip to the carrier among a Permit's obligations.
func withLimits(duties []scenarios.Obligation, carrier scenarios.ObligationID, subscriber *subscribers.Subscriber) []scenarios.Obligation {
	// The ids transpose two letters of OLCA, as those of flattened MRSS do.
	const prefix = "urn:cablelabs:ocla:1.0:attribute:"
	var assignments []scenarios.Assignment
	assign := func(id, value string) {
		if value != "" {
			assignments = append(assignments, scenarios.Assignment{ID: prefix + id, Type: "http://www.w3.org/2001/XMLSchema#string", Value: value})
		}
	}
	assign("content:ratings:maxMPAA", string(subscriber.MaxMovieRating))
	assign("content:ratings:maxVCHIP", string(subscriber.MaxTVRating))
	assign("subscriber:zip", subscriber.Zip)

	switch at := slices.IndexFunc(duties, func(o scenarios.Obligation) bool { return o.ID == carrier }); {
	case at >= 0:
		duties[at].Assignments = slices.Concat(duties[at].Assignments, assignments)
	// A re-authz with no TTL would be malformed.
	case len(assignments) > 0 && carrier != scenarios.ObligationReauthz:
		duties = append(duties, scenarios.Obligation{ID: carrier, Assignments: assignments})
	}
	return duties
}
