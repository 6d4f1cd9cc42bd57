package pdp

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// few is how many accounts or titles are all asked about for each condition, without picking out its edges.
const few = 40

// requestPart is a part of a request that conditions look at.
type requestPart struct {
	// clear removes the keys about this part from a condition, and reports whether it had any.
	clear func(*scenarios.When) bool
	// edges returns the values that just meet a condition, and those that just miss it. Each is worth one question.
	edges func(*planner, *scenarios.When) []search.Choices
}

var requestParts = [...]requestPart{
	{func(w *scenarios.When) bool {
		had := w.Attributes != nil
		w.Attributes = nil
		return cmp.Or(take(&w.Subscriber), take(&w.Package), take(&w.Status), take(&w.Zip), had)
	}, (*planner).accountEdges},
	{func(w *scenarios.When) bool { return take(&w.Resource) }, (*planner).titleEdges},
	{func(w *scenarios.When) bool { return take(&w.Rating) }, (*planner).ratingEdges},
	{func(w *scenarios.When) bool { return take(&w.IP) }, (*planner).addressEdges},
	{func(w *scenarios.When) bool { return cmp.Or(take(&w.Requestor), take(&w.Device)) }, (*planner).senderEdges},
	{func(w *scenarios.When) bool {
		had := !w.From.IsZero() || !w.Until.IsZero()
		w.From, w.Until = time.Time{}, time.Time{}
		return had
	}, func(p *planner, _ *scenarios.When) []search.Choices { return []search.Choices{p.askable} }},
}

var accountPart = &requestParts[0]

// take empties a list, and reports whether it was there.
func take[T any](list *[]T) bool {
	had := *list != nil
	*list = nil
	return had
}

// each returns the choices once for each value, narrowed to that.
func each[T any](values []T, among search.Choices, narrow func(*search.Choices, T)) (all []search.Choices) {
	for _, value := range values {
		narrow(&among, value)
		all = append(all, among)
	}
	return all
}

func onlyTitle(c *search.Choices, t *search.Title) { c.Titles = []*search.Title{t} }

// accountEdges puts the accounts in the order of their zips, and cuts them into runs that match the same items
// of the condition's lists. Each run is tried from its start and, where the condition has zips, from its end.
func (p *planner) accountEdges(when *scenarios.When) []search.Choices {
	type sorted struct {
		viewer          *search.Viewer
		items, zipItems string
	}
	// An id also gets an item for the ids that start with it.
	others := *when
	others.Zip, others.Subscriber = nil, slices.Clone(when.Subscriber)
	for _, id := range when.Subscriber {
		others.Subscriber = append(others.Subscriber, id+"*")
	}
	items, zipItems := p.itemsOf(&others), p.itemsOf(&scenarios.When{Zip: when.Zip})
	anyZip := p.scenario.Compile(scenarios.When{Zip: when.Zip})
	var accounts []sorted
	for _, v := range p.askable.Viewers {
		facts := &match.Facts{Subscriber: v.Subscriber}
		account := sorted{viewer: v, items: matching(items, facts)}
		if anyZip.Matches(facts) {
			account.zipItems = matching(zipItems, facts)
		}
		accounts = append(accounts, account)
	}
	slices.SortStableFunc(accounts, func(a, b sorted) int {
		return cmp.Or(cmp.Compare(a.items, b.items), cmp.Compare(a.viewer.Zip, b.viewer.Zip))
	})
	var runs [][]*search.Viewer
	for i, account := range accounts {
		if i == 0 || len(accounts) <= few || account.items != accounts[i-1].items || account.zipItems != accounts[i-1].zipItems {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], account.viewer)
	}
	for _, run := range runs {
		if when.Zip != nil && run[0].Zip != run[len(run)-1].Zip {
			backwards := slices.Clone(run)
			slices.Reverse(backwards)
			runs = append(runs, backwards)
		}
	}
	return each(runs, p.askable, func(c *search.Choices, run []*search.Viewer) { c.Viewers = run })
}

// listItem is one item of a list, as a condition of its own.
type listItem struct {
	scenarios.When
	name string
}

// itemsOf takes apart a condition's lists about the account.
func (p *planner) itemsOf(when *scenarios.When) (items []listItem) {
	type patterns = []scenarios.Pattern
	add := func(key string, value any, item scenarios.When) {
		items = append(items, listItem{p.scenario.Compile(item), fmt.Sprint(key, " ", value)})
	}
	for _, id := range when.Subscriber {
		add("subscriber", id, scenarios.When{Subscriber: patterns{id}})
	}
	for _, name := range when.Package {
		add("package", name, scenarios.When{Package: patterns{name}})
	}
	for _, status := range when.Status {
		add("status", status, scenarios.When{Status: []subscribers.Status{status}})
	}
	for _, name := range slices.Sorted(maps.Keys(when.Attributes)) {
		for _, value := range when.Attributes[name] {
			add(name, value, scenarios.When{Attributes: map[string]patterns{name: {value}}})
		}
	}
	for _, zip := range when.Zip {
		add("zip", zip, scenarios.When{Zip: patterns{zip}})
	}
	return items
}

// matching lists the indexes of the items that hold.
func matching(items []listItem, facts *match.Facts) string {
	var indexes strings.Builder
	for i := range items {
		if items[i].Matches(facts) {
			indexes.WriteString(strconv.Itoa(i) + " ")
		}
	}
	return indexes.String()
}

// titleEdges has the titles that match, their channels, their neighbours by name, and each listed name with a letter more.
func (p *planner) titleEdges(when *scenarios.When) []search.Choices {
	only := p.scenario.Compile(scenarios.When{Resource: when.Resource})
	titles := slices.SortedFunc(slices.Values(p.askable.Titles), func(a, b *search.Title) int { return cmp.Compare(a.Name, b.Name) })
	near := map[string]bool{}
	for i, t := range titles {
		if len(titles) > few && !only.Matches(&match.Facts{Requested: t.Name, Resource: t.Resource}) {
			continue
		}
		near[t.Name], near[titles[max(i-1, 0)].Name], near[titles[min(i+1, len(titles)-1)].Name] = true, true, true
		if t.Resource != nil && t.Resource.Parent != nil {
			near[t.Resource.Parent.ID] = true
		}
	}
	titles = judge.Filter(titles, func(t *search.Title) bool { return near[t.Name] })
	for _, name := range when.Resource {
		titles = append(titles, p.nearMiss(p.Instance(name)))
	}
	return each(titles, p.askable, onlyTitle)
}

// ratingEdges has each title with its own rating, and each rating in a request for a title whose own does not match.
func (p *planner) ratingEdges(when *scenarios.When) []search.Choices {
	only, plain, rated := p.scenario.Compile(scenarios.When{Rating: when.Rating}), p.askable, p.askable
	plain.Ratings = plain.Ratings[:1]
	rated.Titles = judge.Filter(rated.Titles, func(t *search.Title) bool {
		return t.Rating() == subscribers.Unrated || !only.Matches(&match.Facts{Ratings: []subscribers.Rating{t.Rating()}})
	})
	inRequest := each(rated.Ratings[1:], rated, func(c *search.Choices, r subscribers.Rating) { c.Ratings = []subscribers.Rating{r} })
	return append(each(plain.Titles, plain, onlyTitle), inRequest...)
}

func (p *planner) addressEdges(when *scenarios.When) []search.Choices {
	addresses := append(search.Edges(when.IP), p.All.Addresses[0], netip.MustParseAddr("2001:db8::7"), netip.Addr{})
	return each(addresses, p.askable, func(c *search.Choices, ip netip.Addr) { c.Addresses, c.OnlyAddresses = []netip.Addr{ip}, true })
}

// senderEdges has none, and in a form that can name a requestor each listed one, also with a letter more.
func (p *planner) senderEdges(when *scenarios.When) []search.Choices {
	senders := []search.Sender{{}}
	for _, pattern := range when.Requestor {
		if name := p.Instance(pattern); slices.Contains(p.askable.Senders, search.Sender{Requestor: name}) {
			senders = append(senders, search.Sender{Requestor: name}, search.Sender{Requestor: name + "x"}, search.Sender{Requestor: "x" + name})
		}
	}
	return each(senders, p.askable, func(c *search.Choices, s search.Sender) { c.Senders = []search.Sender{s} })
}
