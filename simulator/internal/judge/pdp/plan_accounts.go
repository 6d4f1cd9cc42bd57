package pdp

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// accountQuestions are shared out among the accounts, each of which gets at least two.
const accountQuestions = 25_000

// planAccounts asks about every account once inside and once outside its packages. While an account's share
// lasts, it also asks about its limits, its home and each other package. The first of each group has no limit.
func (p *planner) planAccounts() {
	accounts := p.askable.Viewers
	share, seen, cut := max(2, accountQuestions/max(1, len(accounts))), map[string]bool{}, 0
	anyLimits := slices.ContainsFunc(accounts, func(v *search.Viewer) bool { return search.HasLimits(v.Subscriber) })
	planEach(p, accounts, "accounts", func(v *search.Viewer) {
		a := accountPlan{planner: p, among: p.askable, group: "subscriber:" + string(v.ID), end: len(p.questions) + share}
		a.among.Viewers = []*search.Viewer{v}
		if like := fmt.Sprint(v.Status, v.MaxTVRating, "/", v.MaxMovieRating, v.BlockUnrated, v.HomeNetworks == nil, v.Packages == nil); !seen[like] {
			seen[like], a.end = true, len(p.questions)+accountQuestions
		}
		inside, outside := p.tellingTitles(v.Subscriber)
		withinShare := judge.Try(func() {
			a.askOneOf(inside[0])
			a.askOneOf(outside[0])
			if anyLimits {
				a.askLimits(v.Subscriber)
			}
			a.askHome(v.Subscriber)
			for _, titles := range slices.Concat(inside[1:], outside[1:]) {
				a.askOneOf(titles)
			}
		})
		if all := inside[len(inside)-1]; !a.askedOneOf(all) || v.Status != subscribers.Active {
			a.askByRule()
		}
		if withinShare != judge.Passed {
			cut++
		}
	})
	if cut > 0 {
		p.NotChecked(fmt.Sprintf("every limit and package of %d accounts: among so many, each gets %d questions, and one of each group gets all.", cut, share))
	}
}

// holdings returns the titles of each package of an account, and of each thing that it has bought and has now.
// lapsed has those of the purchases that do not hold now.
func (p *planner) holdings(s *subscribers.Subscriber) (held, lapsed []search.Set) {
	for i := range s.Packages {
		held = append(held, p.Granted(s.Packages[i:i+1], nil))
	}
	for i := range s.Channels {
		held = append(held, p.Granted(nil, s.Channels[i:i+1]))
	}
	for _, bought := range s.Purchases {
		titles := p.Granted(nil, []string{bought.Resource})
		if p.isNow(bought.From, bought.Until) {
			held = append(held, titles)
		} else {
			lapsed = append(lapsed, titles)
		}
	}
	return held, lapsed
}

// tellingTitles has a set for each way to get an account's holdings wrong: inside the titles that it would lose
// with one holding lost or swapped for a package, and outside those that it would gain with one more. Neither
// list is empty. The smallest sets come first, since a title of a small set often serves the larger ones too,
// and last come all that it has and all that it lacks.
func (p *planner) tellingTitles(s *subscribers.Subscriber) (inside, outside []search.Set) {
	held, others := p.holdings(s)
	for name := range p.scenario.Catalog.Packages() {
		others = append(others, p.Granted([]string{name}, nil))
	}
	everything := search.NewSet(len(p.All.Titles))
	for _, t := range p.askable.Titles {
		if t.Resource != nil {
			everything.Add(t.Index)
		}
	}
	lacked := everything.Without(held...)
	has := everything.Without(lacked)
	for i := range held {
		lost := has.Without(slices.Concat(held[:i], held[i+1:])...)
		inside = append(inside, lost)
		for _, other := range others {
			inside = append(inside, lost.Without(other))
		}
	}
	for _, other := range others {
		outside = append(outside, lacked.Without(lacked.Without(other)))
	}
	return append(smallestFirst(inside), has), append(smallestFirst(outside), lacked)
}

func smallestFirst(sets []search.Set) []search.Set {
	sets = slices.DeleteFunc(sets, func(s search.Set) bool { return s.Len() == 0 })
	slices.SortStableFunc(sets, func(a, b search.Set) int { return cmp.Compare(a.Len(), b.Len()) })
	return sets
}

// accountPlan is the questions about one account.
type accountPlan struct {
	*planner
	among search.Choices
	group string
	// end is the number of all questions at which the account's share is used up.
	end int
	// asked has the requests so far whose answer depends on the account's subscription.
	asked []*search.Request
}

// askWithinShare ends the account's questions if its share is used up.
func (a *accountPlan) askWithinShare(among search.Choices, goals ...search.Goal) *search.Request {
	judge.Only(len(a.questions) < a.end)
	return a.ask(a.group, among, goals...)
}

func (a *accountPlan) askedOneOf(titles search.Set) bool {
	return slices.ContainsFunc(a.asked, func(r *search.Request) bool { return titles.Has(r.Title.Index) })
}

func (a *accountPlan) askOneOf(titles search.Set) {
	if a.askedOneOf(titles) {
		return
	}
	among := a.among
	among.Titles = judge.Filter(among.Titles, func(t *search.Title) bool { return titles.Has(t.Index) })
	goals := a.bySubscription()
	if r := a.askWithinShare(among, goals[0]); r != nil {
		a.asked = append(a.asked, r)
	} else {
		a.askWithinShare(among, goals[1:]...)
	}
}

// askByRule shows that the PDP has an account whose subscription permits nothing: by a Permit of a rule, if there is one.
func (a *accountPlan) askByRule() {
	goals := a.permittedBut(0, 0)
	for n, rule := range a.deciding {
		if a.scenario.Rules[rule].Then.Decision == scenarios.Permit {
			goals = append(goals, search.Goal{Meets: []int{rule}, Escapes: a.deciding[:n]})
		}
	}
	a.ask(a.group, a.among, append(goals, search.Goal{})...)
}

// askLimits puts each limit and the rating above it into a request, and asks for a title of each rating in the catalog.
func (a *accountPlan) askLimits(s *subscribers.Subscriber) {
	var edges []subscribers.Rating
	for _, limit := range []subscribers.Rating{s.MaxTVRating, s.MaxMovieRating} {
		if limit != subscribers.Unrated {
			edges = append(edges, limit, nextAbove(limit))
		}
	}
	if edges == nil {
		edges = []subscribers.Rating{subscribers.NC17}
	}
	for _, rating := range judge.Filter(edges, func(r subscribers.Rating) bool { return slices.Contains(a.among.Ratings, r) }) {
		among := a.among
		among.Ratings = []subscribers.Rating{rating}
		among.Titles = judge.Filter(among.Titles, func(t *search.Title) bool { return !search.Blocks(s, t.Rating(), subscribers.TVY) })
		a.askWithinShare(among, a.permittedBut(search.Rating, 0)...)
	}
	for _, rating := range append(subscribers.Ratings(), subscribers.Unrated) {
		among := a.among
		among.Ratings = among.Ratings[:1]
		if among.Titles = judge.Filter(among.Titles, func(t *search.Title) bool { return t.Rating() == rating }); len(among.Titles) > 0 {
			a.askWithinShare(among, a.permittedBut(search.Rating, 0)...)
		}
	}
}

// nextAbove returns the mildest rating above a limit, on its own scale if that has one, or else NC-17.
func nextAbove(limit subscribers.Rating) subscribers.Rating {
	for _, rating := range subscribers.Ratings() {
		if rating.IsMovie() == limit.IsMovie() && rating.Above(limit) {
			return rating
		}
	}
	return subscribers.NC17
}

// askHome asks for a title that is only for the home: from both ends of each home network, from just outside, and from nowhere.
func (a *accountPlan) askHome(s *subscribers.Subscriber) {
	among := a.among
	among.Titles = judge.Filter(among.Titles, func(t *search.Title) bool { return t.Resource != nil && t.Resource.InHomeOnly })
	if len(among.Titles) == 0 || len(s.HomeNetworks) == 0 {
		return
	}
	for _, ip := range append(search.Edges(s.HomeNetworks), netip.Addr{}) {
		among.Addresses, among.OnlyAddresses = []netip.Addr{ip}, true
		a.askWithinShare(among, a.permittedBut(search.InHome, 0)...)
	}
}
