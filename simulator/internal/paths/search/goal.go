package search

import (
	"html"
	"net/netip"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Checks is a set of those checks of the decision table that come after the rules.
type Checks uint8

// The checks.
const (
	Account Checks = 1 << iota
	Catalog
	// Subscription is passed by a package, à la carte or by a purchase. For a rule that grants, meet its condition.
	Subscription
	// HomeLogin is failed by an address that is not the viewer's home.
	HomeLogin
	InHome
	Rating

	// Entitled are the checks that an ordinary Permit has passed.
	Entitled = Account | Catalog | Subscription | InHome | Rating
)

// Goal describes a request to be found.
type Goal struct {
	Choices
	// Meets are the indexes of the conditions that must hold, and Escapes of those that must not.
	Meets, Escapes []int
	// Passes and Fails are the checks that the request must pass and must fail, were no rule to decide it.
	Passes, Fails Checks
	// Accept, unless it is nil, has the last word on a request.
	Accept func(Request) bool
}

// Result is how a search for a goal ended.
type Result struct {
	// Request is nil if none was found.
	Request *Request
	// CutShort says that the steps ran out before every request was tried.
	CutShort bool
	// Shadows has those of the goal's Escapes that stood in the way of some request.
	Shadows []int
	// NoTime, NoTitle and NoViewer say that no choice of that part suits the goal.
	NoTime, NoTitle, NoViewer bool
}

// Request is one choice for each part.
type Request struct {
	Subscriber *subscribers.Subscriber
	Title      *Title
	Rating     subscribers.Rating
	IP         netip.Addr
	Sender
	At time.Time
}

// ResourceID returns the title's name or, for an item under a channel, an MRSS document. It leaves out the rating.
func (r *Request) ResourceID() string {
	if r.Title.GUID == "" {
		return r.Title.Name
	}
	return `<rss version="2.0"><channel><title>` + html.EscapeString(r.Title.Name) + `</title><item><guid>` + html.EscapeString(r.Title.GUID) + `</guid></item></channel></rss>`
}

// RatedResourceID is [Request.ResourceID] with the rating in it, which takes an MRSS document.
func (r *Request) RatedResourceID() string {
	if r.Rating == subscribers.Unrated {
		return r.ResourceID()
	}
	item := Request{Title: r.Title.AsItem()}
	return xacml.WithRating(item.ResourceID(), r.Rating)
}
