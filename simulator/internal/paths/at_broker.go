package paths

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// atBroker makes one call of REST API V2, after those that give it an access token.
func (s *Survey) atBroker(w *Witness, f *scenarios.Fault, endpoint scenarios.Endpoint) client.Path {
	when, spoilsToken := &f.When, fault.TokenSpoiler(failureOf(f).Kind) != nil
	if endpoint == scenarios.EndpointBroker {
		endpoint = scenarios.EndpointAuthorize
	}
	// A fault that keeps an app from its access token is met there.
	if f.Fail != nil && needs(f) == 0 && !spoilsToken && !s.NotFirst && !asksWho(when) && !asksWhat(when) && when.Requestor == nil {
		for _, early := range [...]scenarios.Endpoint{scenarios.EndpointToken, scenarios.EndpointRegister} {
			if appliesTo(f, early) {
				endpoint = early
			}
		}
	}
	programmer, integrated := s.programmerFor(w, f)
	logsIn := s.CanLogIn(w.Subscriber)
	beforeToken := IsBeforeToken(endpoint)
	namesMVPD := !beforeToken && endpoint != scenarios.EndpointConfiguration
	switch {
	case !namesMVPD && s.NotFirst:
		return client.Path{Why: WhyOnlyFirst(endpoint)}
	case asksWhat(when) && !IsDecision(endpoint), asksWho(when) && !namesMVPD, when.Requestor != nil && beforeToken:
		return client.Path{Why: "its condition asks for something that a call of " + string(endpoint) + " does not have"}
	case asksWho(when) && !logsIn:
		return client.Path{Why: "nobody whom it matches can log in"}
	case (asksWho(when) || asksWhat(when)) && !integrated:
		return client.Path{Why: "no requestor that it matches is in broker.service_providers"}
	case spoilsToken && (!logsIn || !integrated || !s.getsToken(w)):
		return client.Path{Why: "no call that it matches gets a permit, and so a media token"}
	}
	caller := s.NewCaller(actor.Programmer(programmer), cmp.Or(client.DeviceID(w.Device), anyDevice), w.RatedResourceID())
	caller.Call(endpoint)
	if !beforeToken {
		caller.Path.Requestor = programmer
	} else if w.Device != "" {
		// Registering and getting a token need no device, but may name one.
		maps.Copy(caller.Path.HTTP[len(caller.Path.HTTP)-1].Headers, caller.Headers)
	}
	if namesMVPD && logsIn && integrated {
		caller.LogIn(client.LoginRequest{Subscriber: w.Subscriber.ID})
	}
	return caller.Finish()
}

// getsToken reports whether the broker makes a permit of the witness's request.
func (s *Survey) getsToken(w *Witness) bool {
	if rule := s.Scenario.Broker.Degradation; rule != scenarios.NoDegradation {
		return rule != scenarios.AuthZNone
	}
	return w.Result.Decision == scenarios.Permit
}

// programmerFor picks a service provider that the fault matches and, if it can, one that the broker lets use this MVPD.
func (s *Survey) programmerFor(w *Witness, f *scenarios.Fault) (name string, integrated bool) {
	listed := s.Scenario.Broker.ServiceProviders
	i := slices.IndexFunc(listed, func(name string) bool {
		asked := *w
		asked.Requestor = name
		return s.search.Spend(1) && s.Decide(&asked) && f.When.Matches(&asked.Result.Facts)
	})
	if i >= 0 {
		return listed[i], true
	}
	return cmp.Or(w.Requestor, search.AnyProgrammer), len(listed) == 0
}

// fromDevice turns the path of a query into a call of the broker that causes it, if its witness needs a device.
func (s *Survey) fromDevice(w *Witness, query client.Path) client.Path {
	if w.Device == "" {
		return query
	}
	settings, _ := s.Scenario.Broker.For(w.Requestor)
	plain := s.CanLogIn(w.Subscriber) && (w.Standing == policy.NoLogin || w.Standing == policy.LoggedIn) && w.Action == ""
	if !plain || settings.Degradation != scenarios.NoDegradation || settings.PDPURL != "" {
		return client.Path{Undecided: true, Why: "it needs a device, and the request that was found is none that the broker would send to this MVPD"}
	}
	caller := s.NewCaller(actor.Programmer(w.Requestor), client.DeviceID(w.Device), w.RatedResourceID())
	caller.Path = client.Path{Reachable: true, Resource: query.Resource, Rating: w.Rating, IP: query.IP, Requestor: w.Requestor, Setup: query.Setup}
	if w.IP.IsValid() {
		caller.Headers[actor.AddressHeader] = w.IP.String()
	}
	caller.LogIn(client.LoginRequest{Subscriber: query.Subscriber})
	caller.Call(scenarios.EndpointAuthorize)
	return caller.Finish()
}
