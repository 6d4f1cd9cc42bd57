// Package match has the parts of a condition that are compiled once: sets of names, zips and resources.
// It also has the facts that conditions are tried on, and an index of many conditions.
package match

import (
	"net/netip"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Facts are what is known of a request for one resource.
type Facts struct {
	// Subscriber is nil when the request is nobody's.
	Subscriber *subscribers.Subscriber
	// Requested is the resource's name in the request, and Resource what the catalog makes of it.
	Requested string
	Resource  *catalog.Resource
	// Ratings are the catalog's and the request's.
	Ratings   []subscribers.Rating
	IP        netip.Addr
	Requestor string
	Device    string
	Now       time.Time
	// Verdict is empty until the PDP has decided.
	Verdict Verdict
}

// Verdict is a decision and its reason, in the words of a scenario.
type Verdict struct {
	Decision, Reason string
	// Implied differs from Reason where a rule's Deny stands for another reason by its obligations.
	Implied string
}
