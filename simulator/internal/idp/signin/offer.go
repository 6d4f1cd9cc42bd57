package signin

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const maxOffered = 24

// offered returns the subscribers that the page has a button for.
func offered(scenario *scenarios.Scenario) (first []subscribers.Subscriber) {
	for subscriber := range scenario.Subscribers.Listed() {
		first = append(first, subscriber)
		if len(first) == maxOffered {
			break
		}
	}
	return first
}

// offer is one such button.
type offer struct {
	ID             subscribers.ID
	Name, Username string
	// Has is what the subscriber pays for, and Limits what may stand in its way.
	Has, Limits []string
}

func offerOf(scenario *scenarios.Scenario, s *subscribers.Subscriber) offer {
	o := offer{ID: s.ID, Name: cmp.Or(s.Name, string(s.ID)), Username: s.Username, Has: few(slices.Concat(s.Packages, s.Channels))}
	if len(o.Has) == 0 {
		o.Limits = append(o.Limits, "no package")
	}
	if s.Status != subscribers.Active {
		o.Limits = append(o.Limits, string(s.Status))
	}
	for _, limit := range []subscribers.Rating{s.MaxTVRating, s.MaxMovieRating} {
		if limit != subscribers.Unrated {
			o.Limits = append(o.Limits, "up to "+string(limit))
		}
	}
	if s.BlockUnrated {
		o.Limits = append(o.Limits, "blocks unrated")
	}
	if len(s.HomeNetworks) > 0 {
		o.Has = append(o.Has, "home "+s.HomeNetworks[0].String())
	}
	var singledOut []string
	for i := range scenario.Rules {
		if rule := &scenario.Rules[i]; singlesOut(rule.When, s) {
			singledOut = append(singledOut, "rule "+rule.Name)
		}
	}
	for i := range scenario.Faults {
		if fault := &scenario.Faults[i]; singlesOut(fault.When, s) {
			singledOut = append(singledOut, "fault "+fault.Name)
		}
	}
	o.Limits = append(o.Limits, few(singledOut)...)
	return o
}

// singlesOut reports whether a condition names the subscriber or its postal code, for whatever resource, place or time.
func singlesOut(when scenarios.When, s *subscribers.Subscriber) bool {
	when.Resource, when.IP, when.From, when.Until = nil, nil, time.Time{}, time.Time{}
	return len(when.Subscriber)+len(when.Zip)+len(when.Attributes) > 0 && when.Matches(&match.Facts{Subscriber: s})
}

func few(names []string) []string {
	const most = 4
	if len(names) <= most {
		return names
	}
	return append(names[:most-1], fmt.Sprintf("%d more", len(names)-most+1))
}
