package search

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Viewer is a subscriber, as a choice of a search.
type Viewer struct {
	*subscribers.Subscriber
	allows Set
	// subscribed has the titles of the packages and of what is bought à la carte, and everBought those of
	// the purchases at any time. They are worked out when a goal first needs them.
	subscribed, everBought Set
}

// Viewer makes a choice of a subscriber. An empty one stands for a stranger.
func (s *Search) Viewer(subscriber *subscribers.Subscriber) *Viewer {
	facts := match.Facts{Subscriber: subscriber}
	allows := slices.Clone(s.allowed(s.account, nil, facts))
	allows.intersect(s.allowed(s.zipsNear(subscriber.Zip), nil, facts))
	allows.intersect(s.allowed(s.packages, strings.Join(subscriber.Packages, "\n"), facts))
	return &Viewer{Subscriber: subscriber, allows: allows}
}

// Kinds returns the first of each kind of subscriber that a condition or a check can tell from the others.
// It takes at most half of the steps that are left, and reports whether those were enough.
func (s *Search) Kinds(all iter.Seq[subscribers.Subscriber]) (kinds []*Viewer, complete bool) {
	const viewerBytes = 500
	seen, reserve := map[string]bool{}, s.left/2
	for subscriber := range all {
		v := s.Viewer(&subscriber)
		kind := s.kindOf(v)
		if !s.Spend(len(v.allows)) || s.left < reserve {
			return kinds, false
		}
		if !seen[kind] {
			seen[kind], kinds = true, append(kinds, v)
			s.Keep(viewerBytes + 2*len(kind))
		}
	}
	return kinds, true
}

func (s *Search) kindOf(v *Viewer) string {
	kind := fmt.Appendf(nil, "%x %s %s %s %t %q %q %v", v.allows, v.Status, v.MaxTVRating, v.MaxMovieRating, v.BlockUnrated, v.Packages, v.Channels, v.Purchases)
	if len(v.HomeNetworks) > 0 {
		// Two homes are alike if they offer the same choices, whatever their addresses.
		for _, ip := range s.All.Addresses {
			kind = strconv.AppendBool(kind, s.Spend(len(v.HomeNetworks)) && v.AtHome(ip))
		}
		for _, ip := range Edges(v.HomeNetworks) {
			kind = fmt.Appendf(kind, " %t%x", s.Spend(len(v.HomeNetworks)) && v.AtHome(ip), s.allowed(s.ip, nil, match.Facts{IP: ip}))
		}
	}
	return string(kind)
}

// holding is a package, or else one thing that is bought à la carte.
type holding struct{ pack, channel string }

// Granted returns the indexes of the titles that packages and things bought à la carte grant together.
func (s *Search) Granted(packages, channels []string) Set {
	all := NewSet(len(s.All.Titles))
	for _, name := range packages {
		all.Unite(s.grantedBy(holding{pack: name}, &subscribers.Subscriber{Packages: []string{name}}))
	}
	for _, name := range channels {
		all.Unite(s.grantedBy(holding{channel: name}, &subscribers.Subscriber{Channels: []string{name}}))
	}
	s.Spend(len(all) * (len(packages) + len(channels)))
	return all
}

func (s *Search) grantedBy(h holding, holder *subscribers.Subscriber) Set {
	const grantSteps = 4
	if s.granted[h] == nil {
		s.granted[h] = NewSet(len(s.All.Titles))
		for i, t := range s.All.Titles {
			if t.Resource != nil && s.Spend(grantSteps) {
				if _, ok := s.scenario.Catalog.Grant(holder, t.Resource); ok {
					s.granted[h].Add(i)
				}
			}
		}
	}
	return s.granted[h]
}

// holdings reports whether the viewer subscribes to a title, and whether a purchase grants it at some time.
func (s *Search) holdings(v *Viewer, t *Title) (subscribed, everBought bool) {
	if v.subscribed == nil {
		var bought []string
		for _, p := range v.Purchases {
			bought = append(bought, p.Resource)
		}
		v.subscribed, v.everBought = s.Granted(v.Packages, v.Channels), s.Granted(nil, bought)
		s.Keep(16 * len(v.subscribed))
	}
	return v.subscribed.Has(t.Index), t.Resource != nil && v.everBought.Has(t.Index)
}
