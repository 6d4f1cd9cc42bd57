package paths

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// row is a row of the decision table that depends on the scenario, in the table's order.
type row int

const (
	// anyRow is what a fault needs.
	anyRow row = iota
	loginEnded
	ruled
	accountInactive
	unsupportedAction
	unknownResource
	notSubscribed
	leftHome
	inHomeOnly
	parentalControl
	entitled
)

func (r row) reason() scenarios.Reason {
	return [...]scenarios.Reason{
		"", scenarios.ReasonLoginEnded, scenarios.ReasonRule, scenarios.ReasonAccountInactive, scenarios.ReasonUnsupportedAction,
		scenarios.ReasonUnknownResource, scenarios.ReasonNotSubscribed, scenarios.ReasonLeftHome, scenarios.ReasonInHomeOnly,
		scenarios.ReasonParentalControl, scenarios.ReasonEntitled,
	}[r]
}

// The methods below say which parts of a request can end in a row. They only steer the search:
// what it finds is put to the policy.

func (r row) admitsViewer(s *subscribers.Subscriber, login *scenarios.Login) bool {
	switch {
	case r == anyRow || s == nil:
		return r == anyRow
	case r == loginEnded:
		return s.Status == subscribers.Active || !login.RefuseInactive
	case r == parentalControl && !s.BlockUnrated && s.LimitFor(subscribers.TVMA) == subscribers.Unrated:
		return false
	}
	return r == ruled || (s.Status != subscribers.Active) == (r == accountInactive)
}

func (r row) admitsGroup(g *group) bool {
	return r < unknownResource || g.known == (r > unknownResource) && (r != inHomeOnly || g.inHomeOnly)
}

func (r row) admitsRatings(s *subscribers.Subscriber, ratings []subscribers.Rating) bool {
	if r < parentalControl {
		return true
	}
	above := func(rating subscribers.Rating) bool { return rating.Above(s.LimitFor(rating)) }
	blocked := len(ratings) == 0 && s.BlockUnrated || slices.ContainsFunc(ratings, above)
	return blocked == (r == parentalControl)
}

func (r row) admitsPlace(g *group, p *place) bool {
	switch r {
	case leftHome:
		return p.ip.IsValid() && !p.atHome
	case inHomeOnly:
		return !p.atHome
	}
	return r < inHomeOnly || !g.inHomeOnly || p.atHome
}

// goal is a request to be found: one that ends in a row, meets one condition and escapes others.
type goal struct {
	row   row
	meets int
	avoid set
	needs entitlement
	// watched are the conditions that are to be escaped or that can help, and inherent those of them that matter even with no rule in the way.
	watched, inherent set
	// prefers narrows the subscribers, for a goal that has a plainer one to fall back on.
	prefers func(*subscribers.Subscriber) bool

	// The options that meet the condition.
	groups     []*group
	requestors []requestor
	moments    []*moment
	// The conditions that hold whichever option is taken, of the parts from that one on.
	fromGroup, fromRequestor set
	// hopeless has the kinds of viewer whom rules alone keep from the goal.
	hopeless map[string]bool

	found *witness
	// met is set once a subscriber fits the condition, and possible once only rules stand in the way.
	met, possible bool
	shadows       set
	// unspellable is set when a request that should have reached the goal did not survive the wire.
	unspellable bool
	// intricate is set when a request of a kind that is not tried might reach the goal.
	intricate bool
	// settled is set when the search has found a request, or tried all.
	settled bool
}

// requestor is who sends a request: a programmer and, through the broker, its device.
type requestor struct {
	name, device string
	allows       set
}

// aim adds a goal to the search.
func (s *search) aim(r row, meets int, avoid set) *goal {
	c := s.conditions
	g := &goal{row: r, meets: meets}
	if s.spent() {
		return g
	}
	g.avoid, g.shadows = avoid.clone(), c.newSet()
	s.entitle(g)
	g.inherent = c.helpful.clone()
	g.inherent.remove(g.avoid)
	for _, exception := range c.exceptionsOf(meets) {
		g.avoid.add(exception)
	}
	avoid, g.watched = g.avoid, g.avoid.clone().unite(c.helpful)
	g.groups = slices.DeleteFunc(s.lineup.matching(meets, c), func(gr *group) bool { return !r.admitsGroup(gr) })
	g.requestors = append(c.requestorsFor(meets), s.devicesFor(meets)...)
	for i := range s.moments {
		if s.moments[i].allows.has(meets) {
			g.moments = append(g.moments, &s.moments[i])
		}
	}
	g.fromRequestor = common(avoid, g.requestors, func(r requestor) set { return r.allows })
	g.fromRequestor = common(g.fromRequestor, g.moments, func(m *moment) set { return m.allows })
	g.fromGroup = common(g.fromRequestor, g.groups, func(gr *group) set { return gr.allows })
	g.fromGroup = common(g.fromGroup, s.homeless, func(p place) set { return ifHas(p.allows, meets) })
	for _, options := range s.lineup.ratings {
		g.fromGroup = common(g.fromGroup, options, func(r rated) set { return ifHas(r.allows, meets) })
	}
	options := len(g.groups) + len(g.moments) + len(g.requestors)
	s.spend(len(s.moments) + (options+len(s.homeless)+len(s.lineup.ratings)*len(s.lineup.ratings))*len(avoid))
	s.keep(8 * (options + (6+len(g.requestors))*len(avoid)))
	g.settled = !s.spent() && (len(g.groups) == 0 || len(g.moments) == 0)
	if !g.settled {
		s.open = append(s.open, g)
	}
	return g
}

func (c *conditions) requestorsFor(condition int) (all []requestor) {
	if c.requestor.free.has(condition) {
		all = []requestor{{allows: c.requestor.free}}
	}
	patterns := c.helpfulRequestors
	if condition != none {
		patterns = slices.Concat(c.all[condition].Requestor, patterns)
	}
	for _, pattern := range patterns {
		name := c.instance(pattern, func(string) bool { return false })
		if allows := c.requestor.allows(match.Facts{Requestor: name}); allows.has(condition) {
			all = append(all, requestor{name: name, allows: allows})
		}
	}
	return all
}

// common returns those of start that every option allows. An option that gives nil is left out.
func common[T any](start set, options []T, allows func(T) set) set {
	shared := start.clone()
	for _, option := range options {
		if allowed := allows(option); allowed != nil {
			shared.both(shared, allowed)
		}
	}
	return shared
}

func ifHas(s set, i int) set {
	if s.has(i) {
		return s
	}
	return nil
}
