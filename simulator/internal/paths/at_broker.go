package paths

import (
	"cmp"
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
	when := &f.When
	if endpoint == scenarios.EndpointBroker {
		endpoint = scenarios.EndpointAuthorize
	}
	// A fault that keeps an app from its access token is met there.
	if f.Fail != nil && needs(f) == 0 && !spoilsToken(f) && !s.NotFirst && !asksWho(when) && !asksWhat(when) && when.Requestor == nil {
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
	case spoilsToken(f) && (!logsIn || !integrated || !s.getsToken(w)):
		return client.Path{Why: "no call that it matches gets a permit, and so a media token"}
	}
	path := client.Path{HTTP: s.brokerCalls(w, endpoint, programmer)}
	if !beforeToken {
		path.Requestor = programmer
	}
	if namesMVPD && logsIn && integrated {
		path.Subscriber = w.Subscriber.ID
		login := client.LoginRequest{Subscriber: path.Subscriber, ServiceProvider: programmer, Device: cmp.Or(w.Device, anyDevice)}
		path.Setup = []client.SetupCall{s.logIn(login)}
	}
	return path
}

func spoilsToken(f *scenarios.Fault) bool {
	return f.Fail != nil && fault.TokenSpoiler(f.Fail.Kind) != nil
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

// brokerCalls returns the ordinary call of an endpoint, after those that must come first.
func (s *Survey) brokerCalls(w *Witness, endpoint scenarios.Endpoint, programmer string) []client.PathRequest {
	calls := []client.PathRequest{Register()}
	if endpoint != scenarios.EndpointRegister {
		calls = append(calls, Token())
	}
	if !IsBeforeToken(endpoint) {
		call := Step(s.OrdinaryCall(endpoint, actor.Programmer(programmer), s.Scenario.MVPD.ID, w.RatedResourceID()))
		call.Headers["Authorization"], call.Headers[actor.DeviceHeader] = Bearer, actor.Fingerprint(cmp.Or(w.Device, anyDevice))
		calls = append(calls, call)
	}
	// The fault spoils the last answer.
	calls[len(calls)-1].Keep = nil
	return calls
}

// fromDevice turns the path of a query into a call of the broker that causes it, if its witness needs a device.
func (s *Survey) fromDevice(w *Witness, query client.Path) client.Path {
	if w.Device == "" || !query.Reachable {
		return query
	}
	settings, _ := s.Scenario.Broker.For(w.Requestor)
	plain := s.CanLogIn(w.Subscriber) && (w.Standing == policy.NoLogin || w.Standing == policy.LoggedIn) && w.Action == ""
	if !plain || settings.Degradation != scenarios.NoDegradation || settings.PDPURL != "" {
		return client.Path{Undecided: true, Why: "it needs a device, and the request that was found is none that the broker would send to this MVPD"}
	}
	path := client.Path{
		Reachable: true, Endpoint: scenarios.EndpointAuthorize, HTTP: s.brokerCalls(w, scenarios.EndpointAuthorize, w.Requestor),
		Subscriber: query.Subscriber, Resource: query.Resource, Rating: w.Rating, IP: query.IP, Requestor: w.Requestor,
		Setup: append(query.Setup, s.logIn(client.LoginRequest{Subscriber: query.Subscriber, ServiceProvider: w.Requestor, Device: w.Device})),
	}
	if w.IP.IsValid() {
		path.HTTP[len(path.HTTP)-1].Headers[actor.AddressHeader] = w.IP.String()
	}
	return path
}
