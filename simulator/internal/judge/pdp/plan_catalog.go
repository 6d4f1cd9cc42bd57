package pdp

import (
	"fmt"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// mostPairs bounds the pairs of a package and an alias or a piece of content. Past it, only the packages
// that treat one differently from its channel are asked about it.
const mostPairs = 10_000

// Only asking an account about every title shows a single channel that it has too many. All accounts are asked
// so if that takes at most allAccountQuestions. Otherwise the first ones share firstAccountQuestions.
const (
	allAccountQuestions   = 5_000
	firstAccountQuestions = 600
)

// offer is a package, and the active accounts that have it.
type offer struct {
	titles  search.Set
	holders []holder
}

// holder is an account that has a package. otherwise has the titles that it has by any other holding.
type holder struct {
	*search.Viewer
	otherwise search.Set
}

func (p *planner) offers() (all []*offer) {
	byPackage, sold := map[*catalog.Package]*offer{}, map[string]bool{}
	for _, v := range judge.Filter(p.askable.Viewers, func(v *search.Viewer) bool { return v.Status == subscribers.Active }) {
		for _, pack := range p.scenario.Catalog.Held(v.Subscriber) {
			sold[pack.ID] = true
		}
		held, _ := p.holdings(v.Subscriber)
		for i, name := range v.Packages {
			pack := p.scenario.Catalog.Package(name)
			if byPackage[pack] == nil {
				byPackage[pack] = &offer{titles: held[i]}
				all = append(all, byPackage[pack])
			}
			otherwise := search.NewSet(len(p.All.Titles)).Unite(slices.Concat(held[:i], held[i+1:])...)
			byPackage[pack].holders = append(byPackage[pack].holders, holder{v, otherwise})
		}
	}
	p.leaveOut("packages that no active account has", judge.Filter(slices.Collect(p.scenario.Catalog.Packages()), func(id string) bool { return !sold[id] }))
	return all
}

// planCatalog asks about every channel, alias and piece of content: whether it is carried, which packages
// grant it, whether it is only for the home, and what its rating is.
func (p *planner) planCatalog() {
	offers, indexOf := p.offers(), map[string]int{}
	limited := judge.Filter(p.askable.Viewers, func(v *search.Viewer) bool { return search.HasLimits(v.Subscriber) })
	first := p.askable.Viewers
	if len(first)*len(p.askable.Titles) > allAccountQuestions {
		first = first[:firstAccountQuestions/len(p.askable.Titles)]
		p.NotChecked(fmt.Sprintf("one channel too many for a single account: only %d of %d accounts are asked about every channel.", len(first), len(p.askable.Viewers)))
	}
	planEach(p, judge.Filter(p.askable.Titles, func(t *search.Title) bool { return t.Resource != nil }), "resources", func(t *search.Title) {
		group, among, channel := "resource:"+t.Name, p.askable, t.Resource
		among.Titles, indexOf[t.Name] = []*search.Title{t}, t.Index
		if channel.Kind == catalog.Content {
			channel = channel.Parent
		}
		for _, o := range offers {
			if t.Name == channel.ID || len(p.askable.Titles)*len(offers) <= mostPairs || o.titles.Has(t.Index) != o.titles.Has(indexOf[channel.ID]) {
				p.askPair(group, o, among)
			}
		}
		asked := p.ask(group, among, append(p.permittedBut(0, 0), search.Goal{Escapes: p.deciding, Passes: search.Account}, search.Goal{})...)
		if asked != nil && t.Name == channel.ID {
			p.askAsStranger(*asked, asked.Subscriber.ID)
			letters := []rune(t.Name)
			for _, asked.Title = range []*search.Title{p.nearMiss(t.Name), p.Title(string(letters[:max(1, len(letters)-1)]), p.unknown.Index)} {
				if p.scenario.Catalog.Resource(asked.Title.Name) == nil {
					p.add(question{group: group, subject: asked.Subscriber.ID, Request: *asked})
				}
			}
		}
		p.ask(group, among, p.permittedBut(search.InHome, search.InHome)...)
		for _, v := range first {
			among.Viewers = []*search.Viewer{v}
			p.ask(group, among, p.bySubscription()...)
		}
		among.Viewers = limited
		p.askRating(group, among)
	})
}

// askPair asks about a title as an account that has the package, and would lack the title without it.
func (p *planner) askPair(group string, o *offer, among search.Choices) {
	var only, others []*search.Viewer
	for _, h := range o.holders {
		if h.otherwise.Has(among.Titles[0].Index) {
			others = append(others, h.Viewer)
		} else {
			only = append(only, h.Viewer)
		}
	}
	among.Viewers = only
	// If all have it twice, both of their packages may owe it to one that they include.
	if p.ask(group, among, p.bySubscription()...) == nil && o.titles.Has(among.Titles[0].Index) {
		among.Viewers = others
		p.ask(group, among, p.bySubscription()...)
	}
}

// askRating asks about a title, for each rating that it does not have, as an account to whom that would make a difference.
func (p *planner) askRating(group string, among search.Choices) {
	own, limited := among.Titles[0].Rating(), among.Viewers
	var asked []*search.Request
	for _, other := range append(subscribers.Ratings(), subscribers.Unrated) {
		tells := func(s *subscribers.Subscriber, added subscribers.Rating) bool {
			return search.Blocks(s, own, added) != search.Blocks(s, other, added)
		}
		// Under block_unrated, a lost rating may show only when the request has one: the mildest.
		for _, added := range p.askable.Ratings[:min(2, len(p.askable.Ratings))] {
			if other == own || slices.ContainsFunc(asked, func(r *search.Request) bool { return tells(r.Subscriber, r.Rating) }) {
				break
			}
			among.Viewers, among.Ratings = judge.Filter(limited, func(v *search.Viewer) bool { return tells(v.Subscriber, added) }), []subscribers.Rating{added}
			if r := p.ask(group, among, p.permittedBut(search.Rating, 0)...); r != nil {
				asked = append(asked, r)
			}
		}
	}
}
