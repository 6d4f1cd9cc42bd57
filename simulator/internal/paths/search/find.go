package search

import (
	"net/netip"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// part is a part of a request. They are chosen in this order.
type part int

const (
	viewerPart part = iota
	titlePart
	ratingPart
	addressPart
	senderPart
	timePart
	parts
)

// walk is the search for one goal.
type walk struct {
	*Search
	goal    Goal
	request Request
	// shadows has the conditions to escape that have held.
	shadows Set
	// possible has, for each part, the conditions that the choices up to it allow.
	possible [parts]Set
	// sure has, for each part, the conditions to escape that no choice of the later parts can escape any more.
	sure [parts]Set
	// reserve is the number of steps to leave for other goals.
	reserve Steps
}

// Find returns the first request that meets the goal. It takes at most a quarter of the steps that are left, so
// that a hard goal leaves some for the others.
func (s *Search) Find(goal Goal) Result {
	w := &walk{Search: s, goal: goal, shadows: NewSet(len(s.conditions)), reserve: s.left - s.left/4}
	s.Spend(len(goal.Escapes) + len(goal.Viewers)/4)
	w.prepare()
	if w.try(goal.Ratings[:1]) || w.try(goal.Ratings[1:]) {
		return Result{Request: &w.request}
	}
	return Result{
		CutShort: !w.goesOn(0), Shadows: slices.Collect(w.shadows.shared(NewSet(len(s.conditions), goal.Escapes...))),
		NoTime: len(w.goal.Times) == 0, NoTitle: len(w.goal.Titles) == 0,
		NoViewer: !slices.ContainsFunc(goal.Viewers, func(v *Viewer) bool { return v.allows.hasAll(goal.Meets) }),
	}
}

func (w *walk) goesOn(steps int) bool { return w.Spend(steps) && w.left >= w.reserve }

// prepare drops the choices that rule the goal out by themselves, and works out sure from the rest.
func (w *walk) prepare() {
	g, sure := &w.goal, NewSet(len(w.conditions), w.goal.Escapes...)
	for _, i := range g.Meets {
		sure.Unite(NewSet(len(w.conditions), w.exceptions[i]...)) // to meet a condition is to escape its exceptions
		g.Titles = slices.Concat(g.Titles, w.items(i, g.Titles))
	}
	suits := func(allows Set) bool {
		if !w.goesOn(len(sure)) || !allows.hasAll(g.Meets) {
			return false
		}
		sure.intersect(allows)
		return true
	}
	w.sure[timePart] = slices.Clone(sure)
	g.Times = filter(g.Times, func(at time.Time) bool { return suits(w.allowedAt(at)) })
	w.sure[senderPart] = slices.Clone(sure)
	g.Senders = filter(g.Senders, func(sender Sender) bool { return suits(w.allowedFor(sender)) })
	w.sure[addressPart] = slices.Clone(sure)
	g.Addresses = filter(g.Addresses, func(ip netip.Addr) bool { return suits(w.allowedFrom(ip)) })
	w.sure[ratingPart] = slices.Clone(sure)
	for _, own := range append(subscribers.Ratings(), subscribers.Unrated) {
		for _, added := range g.Ratings {
			suits(w.allowedRated(own, added))
		}
	}
	w.sure[titlePart] = slices.Clone(sure)
	g.Titles = filter(g.Titles, func(t *Title) bool {
		known := t.Resource != nil
		return w.fits(Catalog, known) && (g.Fails&InHome == 0 || known && t.Resource.InHomeOnly) && suits(t.allows)
	})
	w.sure[viewerPart] = sure
}

func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(one T) bool { return !keep(one) })
}

// fits reports whether the goal can do with this result of a check.
func (w *walk) fits(check Checks, passed bool) bool {
	if passed {
		return w.goal.Fails&check == 0
	}
	return w.goal.Passes&check == 0
}

// choose takes a value for a part, given as the conditions that it allows. It reports whether the goal can still be met.
func (w *walk) choose(p part, allows Set) bool {
	if !allows.hasAll(w.goal.Meets) || !w.goesOn(2*len(allows)) {
		return false
	}
	w.possible[p] = append(w.possible[p][:0], allows...)
	possible := w.possible[p]
	if p > viewerPart {
		possible.intersect(w.possible[p-1])
	}
	for i := range possible.shared(w.sure[p]) {
		if !slices.ContainsFunc(w.exceptions[i], possible.Has) {
			w.shadows.Add(i)
			return false
		}
	}
	return true
}

// try goes through the requests that have one of these ratings.
func (w *walk) try(ratings []subscribers.Rating) bool {
	g, r := &w.goal, &w.request
	if min(len(g.Titles), len(ratings), len(g.Addresses), len(g.Senders), len(g.Times)) == 0 {
		return false
	}
	for _, v := range g.Viewers {
		suits := v.allows.hasAll(g.Meets) && w.fits(Account, v.Status == subscribers.Active) && (HasLimits(v.Subscriber) || w.fits(Rating, true))
		if !suits || !w.choose(viewerPart, v.allows) {
			continue
		}
		r.Subscriber = v.Subscriber
		addresses, times := g.Addresses, g.Times
		if !g.OnlyAddresses {
			// Home comes after the plainest address, and before the odd ones.
			addresses = slices.Concat(addresses[:1], Edges(v.HomeNetworks), addresses[1:])
		}
		if !g.OnlyTimes {
			times = append(slices.Clip(times), purchaseEdges(v.Purchases)...)
		}
		for _, r.Title = range g.Titles {
			// A title that is bought only for a while is judged with the time.
			subscribed, everBought := w.holdings(v, r.Title)
			suits := !subscribed && everBought || w.fits(Subscription, subscribed)
			if w.goesOn(1) && suits && w.choose(titlePart, r.Title.allows) && w.tryRatings(v, ratings, addresses, times) {
				return true
			}
		}
	}
	return false
}

func (w *walk) tryRatings(v *Viewer, ratings []subscribers.Rating, addresses []netip.Addr, times []time.Time) bool {
	r := &w.request
	own, inHomeOnly := r.Title.Rating(), r.Title.Resource != nil && r.Title.Resource.InHomeOnly
	for _, r.Rating = range ratings {
		if !w.goesOn(1) || !w.fits(Rating, !Blocks(v.Subscriber, own, r.Rating)) || !w.choose(ratingPart, w.allowedRated(own, r.Rating)) {
			continue
		}
		for _, r.IP = range addresses {
			atHome := w.goesOn(1+len(v.HomeNetworks)) && v.AtHome(r.IP)
			suits := w.fits(InHome, atHome || !inHomeOnly) && w.fits(HomeLogin, atHome || !r.IP.IsValid())
			if suits && w.choose(addressPart, w.allowedFrom(r.IP)) && w.trySenders(v, times) {
				return true
			}
		}
	}
	return false
}

func (w *walk) trySenders(v *Viewer, times []time.Time) bool {
	r := &w.request
	subscribed, everBought := w.holdings(v, r.Title)
	for _, r.Sender = range w.goal.Senders {
		if !w.choose(senderPart, w.allowedFor(r.Sender)) {
			continue
		}
		for _, r.At = range times {
			bought := everBought && w.goesOn(len(v.Purchases)) && w.scenario.Catalog.Purchase(v.Subscriber, r.Title.Resource, r.At) != nil
			if w.fits(Subscription, subscribed || bought) && w.choose(timePart, w.allowedAt(r.At)) && (w.goal.Accept == nil || w.goal.Accept(*r)) {
				return true
			}
		}
	}
	return false
}

// HasLimits reports whether a subscriber has parental controls.
func HasLimits(s *subscribers.Subscriber) bool {
	return s.BlockUnrated || s.MaxTVRating != subscribers.Unrated || s.MaxMovieRating != subscribers.Unrated
}

// Blocks reports whether parental controls block a title with its own rating and one that the request adds.
func Blocks(s *subscribers.Subscriber, own, added subscribers.Rating) bool {
	unrated := own == subscribers.Unrated && added == subscribers.Unrated
	return unrated && s.BlockUnrated || own.Above(s.LimitFor(own)) || added.Above(s.LimitFor(added))
}

// allowedRated needs only one added rating: a second would only match more conditions, and pass fewer limits.
func (s *Search) allowedRated(own, added subscribers.Rating) Set {
	if len(s.rating.clauses) == 0 {
		return s.rating.free
	}
	ratings := filter([]subscribers.Rating{own, added}, func(r subscribers.Rating) bool { return r != subscribers.Unrated })
	return s.allowed(s.rating, [...]subscribers.Rating{own, added}, match.Facts{Requested: "any", Ratings: ratings})
}

func (s *Search) allowedFrom(ip netip.Addr) Set { return s.allowed(s.ip, ip, match.Facts{IP: ip}) }

func (s *Search) allowedFor(sender Sender) Set {
	return s.allowed(s.sender, sender, match.Facts{Requestor: sender.Requestor, Device: sender.Device})
}

func (s *Search) allowedAt(at time.Time) Set {
	return s.allowed(s.period, at, match.Facts{Now: at})
}
