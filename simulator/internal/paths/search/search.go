// Package search finds a request that meets some conditions, escapes others, and passes or fails given checks
// of the decision table.
//
// A request has six parts: the viewer, the title, a rating, the address, the sender and the time. Each key of a
// condition looks at one part alone, so each value of a part is worked out once, as the set of conditions that it
// allows. A condition holds for a request if all six values allow it, and none of its exceptions holds. The search
// chooses the parts in turn, and backs up as soon as a condition that it must escape is sure to hold.
package search

import (
	"context"
	"net/netip"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Steps measure a search's work, in units of some nanoseconds. They are bounded because finding a request is as
// hard as satisfiability, and scenarios come over the network. Unlike time, they give the same result in each run.
type Steps int64

// The bounds for a running simulator, and for a search that the user of a command has asked for.
const (
	ServerSteps  Steps = 5e8
	CommandSteps Steps = 5e9
)

// stepsPerByte is the price of what a search keeps, so that its steps bound its memory too.
const stepsPerByte = 4

// Search answers goals about one scenario and one list of conditions. It is not safe for concurrent use.
type Search struct {
	// All has a value of every kind that the conditions tell apart, the plainest first. Its Viewers are the
	// caller's to fill in.
	All Choices

	ctx      context.Context
	left     Steps
	scenario *scenarios.Scenario
	// conditions has the caller's, and then each item under a not as a condition of its own.
	conditions []*scenarios.When
	// exceptions has, for each condition, the indexes of those under its not.
	exceptions [][]int

	account, packages, zip, resource, rating, ip, sender, period *facet
	// zipsByArea narrows the facet of zips for each area that a viewer lives in.
	zipsByArea map[string]*facet
	// filler is a letter that no pattern has.
	filler string
	// granted has the titles that one package, or one thing bought à la carte, grants.
	granted map[holding]Set
}

// Choices are the values to try for each part of a request.
type Choices struct {
	Viewers []*Viewer
	Titles  []*Title
	// Ratings are those to put into the request. All but the first are tried only if that one leads nowhere.
	Ratings   []subscribers.Rating
	Addresses []netip.Addr
	Senders   []Sender
	Times     []time.Time
	// OnlyAddresses and OnlyTimes keep a search from adding the edges of each viewer's home networks and purchases.
	OnlyAddresses, OnlyTimes bool
}

// New prepares a search. Goals name the conditions by their index, and what these say of endpoints and verdicts is
// left to the caller. It ends early when the context does.
func New(ctx context.Context, scenario *scenarios.Scenario, conditions []*scenarios.When, limit Steps) *Search {
	s := &Search{ctx: ctx, left: limit, scenario: scenario, zipsByArea: map[string]*facet{}, granted: map[holding]Set{}}
	s.takeApart(conditions)
	s.All = Choices{Titles: s.titles(), Ratings: []subscribers.Rating{subscribers.Unrated}, Addresses: s.addresses(), Senders: s.senders(), Times: s.times()}
	if !scenario.Dialect.ChannelOnly {
		s.All.Ratings = append(s.All.Ratings, subscribers.Ratings()...)
	}
	return s
}

// Spend counts work, the caller's too, and reports whether the search may go on.
func (s *Search) Spend(steps int) bool {
	s.left -= Steps(steps)
	return s.left >= 0 && s.ctx.Err() == nil
}

// Keep is [Search.Spend] for bytes that stay in memory.
func (s *Search) Keep(bytes int) bool { return s.Spend(bytes * stepsPerByte) }
