package paths

import (
	"cmp"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
)

// atBroker makes one call of REST API V2, after those that give it an access token.
func (s *search) atBroker(w *witness, f *scenarios.Fault, endpoint scenarios.Endpoint) client.Path {
	when := &f.When
	if endpoint == scenarios.EndpointBroker {
		endpoint = scenarios.EndpointAuthorize
	}
	programmer, integrated := s.programmerFor(w, f)
	logsIn := s.canLogIn(w.subscriber)
	beforeToken := isBeforeToken(endpoint)
	namesMVPD := !beforeToken && endpoint != scenarios.EndpointConfiguration
	switch {
	case !namesMVPD && s.follows:
		return client.Path{Why: whyOnlyFirst(endpoint)}
	case asksWhat(when) && !isDecision(endpoint), asksWho(when) && !namesMVPD, when.Requestor != nil && beforeToken:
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
		path.Subscriber = w.subscriber.ID
		login := client.LoginRequest{Subscriber: path.Subscriber, ServiceProvider: programmer, Device: cmp.Or(w.device, anyDevice)}
		path.Setup = []client.SetupCall{controlPost(s.route("/logins"), login)}
	}
	// A fault that would keep the token from coming applies to a call without one just as well.
	blocksToken := appliesTo(f, scenarios.EndpointRegister) || appliesTo(f, scenarios.EndpointToken) && endpoint != scenarios.EndpointToken
	if blocksToken && !asksWho(when) && !asksWhat(when) && when.Requestor == nil {
		path.HTTP = path.HTTP[len(path.HTTP)-1:]
		delete(path.HTTP[0].Headers, "Authorization")
	}
	return path
}

func spoilsToken(f *scenarios.Fault) bool {
	return f.Fail != nil && fault.TokenSpoiler(f.Fail.Kind) != nil
}

// getsToken reports whether the broker makes a permit of the witness's request.
func (s *search) getsToken(w *witness) bool {
	if rule := s.scenario.Broker.Degradation; rule != scenarios.NoDegradation {
		return rule != scenarios.AuthZNone
	}
	return w.result.Decision == scenarios.Permit
}

// programmerFor picks a service provider that the fault matches and, if it can, one that the broker lets use this MVPD.
func (s *search) programmerFor(w *witness, f *scenarios.Fault) (name string, integrated bool) {
	listed := s.scenario.Broker.ServiceProviders
	s.spend(8 * len(listed))
	i := slices.IndexFunc(listed, func(name string) bool {
		known := &w.result.Facts
		return f.When.Matches(&match.Facts{
			Subscriber: known.Subscriber, Requested: known.Requested, Resource: known.Resource, Ratings: known.Ratings,
			IP: known.IP, Now: known.Now, Requestor: name, Device: w.device,
		})
	})
	if i >= 0 {
		return listed[i], true
	}
	return cmp.Or(w.requestor, anyProgrammer), len(listed) == 0
}

// brokerCalls returns the ordinary call of an endpoint, after those that must come first.
func (s *search) brokerCalls(w *witness, endpoint scenarios.Endpoint, programmer string) []client.PathRequest {
	register := keeping(registerRequest(), "client_id", "client_secret")
	switch endpoint {
	case scenarios.EndpointRegister:
		return []client.PathRequest{registerRequest()}
	case scenarios.EndpointToken:
		return []client.PathRequest{register, tokenRequest()}
	}
	_, application := s.scenario.Broker.For(programmer)
	call := asProgrammer(programmer, apiRequest(endpoint, s.scenario.MVPD.ID, domainOf(application), w.ratedResource()))
	call.Headers[deviceHeader] = fingerprint(cmp.Or(w.device, anyDevice))
	return []client.PathRequest{register, keeping(tokenRequest(), "access_token"), call}
}
