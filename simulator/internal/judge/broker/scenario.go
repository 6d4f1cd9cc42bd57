package broker

import (
	"bytes"
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// The MVPD denies every MRSS item whose guid has lockedPrefix, or that has lockedRating.
const lockedPrefix, lockedRating = "Locked", "tv-ma"

// scenarioFile is the part of the file format that the check uses.
type scenarioFile struct {
	Version     int                      `json:"version"`
	MVPD        scenarios.MVPD           `json:"mvpd"`
	Channels    map[string]struct{}      `json:"channels"`
	Subscribers []subscribers.Subscriber `json:"subscribers"`
	Rules       []scenarios.Rule         `json:"rules"`
	Dialect     *scenarios.Dialect       `json:"dialect,omitempty"`
	Login       struct {
		ServiceProviders []scenarios.ServiceProvider `json:"service_providers,omitempty"`
		Clients          []scenarios.Client          `json:"clients,omitempty"`
	} `json:"login"`
}

// scenario gives every attempt at every trial subscribers and channels of its own.
func (r *run) scenario(picked []attempts) *scenarios.Scenario {
	file := &scenarioFile{Version: 1, MVPD: scenarios.MVPD{ID: "CheckCable"}, Channels: map[string]struct{}{}, Rules: []scenarios.Rule{
		{When: scenarios.When{Resource: []scenarios.Pattern{lockedPrefix + "*"}}, Then: scenarios.Then{Decision: scenarios.Deny}},
		{When: scenarios.When{Rating: []scenarios.RatingPattern{lockedRating}}, Then: scenarios.Then{Decision: scenarios.Deny}},
		{When: scenarios.When{Subscriber: []scenarios.Pattern{"*case-" + fleeting + "*"}}, Then: scenarios.Then{TTL: scenarios.TTL(time.Second)}},
	}}
	if like := r.config.Like; like != nil {
		file.MVPD, file.Dialect = like.MVPD, &like.Dialect
		file.Login.ServiceProviders, file.Login.Clients = like.Login.ServiceProviders, like.Login.Clients
	}
	for _, c := range collisions {
		for _, resource := range slices.Concat(c.entitled.Resources, c.other.Resources) {
			file.addChannel(namesOf(resource)[0], nil)
		}
	}
	file.MVPD.EntityID = cmp.Or(r.config.EntityID, file.MVPD.EntityID)
	for _, plays := range picked {
		for _, p := range plays {
			file.add(p)
		}
	}
	document, err := json.Marshal(file)
	r.Must(err)
	scenario, err := scenarios.Loader{}.Read("the check's scenario", bytes.NewReader(document))
	r.Must(err)
	return scenario
}

// unusedParts names what a scenario has beside the parts that [run.scenario] takes.
func unusedParts(like *scenarios.Scenario) (keys []string) {
	if like == nil {
		return nil
	}
	empty, _ := scenarios.Loader{}.Read("", strings.NewReader("{version: 1, mvpd: {id: Empty}}")) // it is valid
	login := like.Login
	login.ServiceProviders, login.Clients = nil, nil
	for key, has := range map[string]bool{
		"channels and packages": len(slices.Collect(like.Catalog.Resources())) > 0,
		"subscribers":           like.Subscribers.Len() > 0,
		"permit":                !reflect.DeepEqual(like.Permit, empty.Permit),
		"rules":                 len(like.Rules) > 0,
		"faults":                len(like.Faults) > 0,
		"other keys of login":   !reflect.DeepEqual(login, empty.Login),
		"broker":                !reflect.DeepEqual(like.Broker, empty.Broker),
		"script":                len(like.Script) > 0,
	} {
		if has {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

func (f *scenarioFile) add(p *play) {
	accounts, subscribed := map[account]bool{}, []string{}
	for _, s := range p.steps {
		switch s := s.(type) {
		case signIn:
			accounts[member] = true
		case ask:
			accounts[s.who] = true
			for _, c := range s.channels {
				if id := p.channelID(c); f.addChannel(id, c.then) && !c.premium {
					subscribed = append(subscribed, id)
				}
			}
		}
	}
	for a := range accounts {
		subscriber := subscribers.Subscriber{ID: p.subscriber(a)}
		if a != outsider {
			subscriber.Channels = subscribed
		}
		f.Subscribers = append(f.Subscribers, subscriber)
	}
}

// addChannel reports whether the channel is new.
func (f *scenarioFile) addChannel(id string, then *scenarios.Then) bool {
	if _, known := f.Channels[id]; known {
		return false
	}
	f.Channels[id] = struct{}{}
	if then != nil {
		f.Rules = append(f.Rules, scenarios.Rule{When: scenarios.When{Resource: []scenarios.Pattern{scenarios.Pattern(id)}}, Then: *then})
	}
	return true
}
