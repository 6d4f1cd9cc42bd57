package paths

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const anyDevice = "paths"

// atBroker makes one call of REST API V2, after those that give it an access token.
func (s *search) atBroker(w *witness, f *scenarios.Fault, endpoint scenarios.Endpoint) client.Path {
	when := &f.When
	if endpoint == scenarios.EndpointBroker {
		endpoint = scenarios.EndpointAuthorize
	}
	programmer, integrated := s.programmerFor(w, f)
	logsIn := w.subscriber != nil && s.canLogIn(w.subscriber)
	beforeToken := endpoint == scenarios.EndpointRegister || endpoint == scenarios.EndpointToken
	namesMVPD := !beforeToken && endpoint != scenarios.EndpointConfiguration
	switch decides := endpoint == scenarios.EndpointAuthorize || endpoint == scenarios.EndpointPreauthorize; {
	case !namesMVPD && s.follows:
		return client.Path{Why: string(endpoint) + " names no MVPD, and so takes its faults from the first scenario"}
	case asksWhat(when) && !decides, asksWho(when) && !namesMVPD, when.Requestor != nil && beforeToken:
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
		path.Subscriber = subscribers.ID(strings.Clone(string(w.subscriber.ID)))
		login := client.LoginRequest{Subscriber: path.Subscriber, ServiceProvider: programmer, Device: cmp.Or(w.device, anyDevice)}
		path.Setup = []client.SetupCall{withBody(s.call(http.MethodPost, "/logins"), login)}
	}
	// A fault that would keep the token from coming applies to a call without one just as well.
	if !asksWho(when) && !asksWhat(when) && when.Requestor == nil && (appliesTo(f, scenarios.EndpointRegister) || appliesTo(f, scenarios.EndpointToken)) {
		if endpoint != scenarios.EndpointToken || appliesTo(f, scenarios.EndpointRegister) {
			path.HTTP = path.HTTP[len(path.HTTP)-1:]
			delete(path.HTTP[0].Headers, "Authorization")
		}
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
		return f.When.Matches(&scenarios.Facts{
			Subscriber: known.Subscriber, Requested: known.Requested, Resource: known.Resource, Ratings: known.Ratings,
			IP: known.IP, Now: known.Now, Requestor: name, Device: w.device,
		})
	})
	if i >= 0 {
		return listed[i], true
	}
	return cmp.Or(w.requestor, "ExampleNetwork"), len(listed) == 0
}

func (s *search) brokerCalls(w *witness, endpoint scenarios.Endpoint, programmer string) []client.PathRequest {
	register := registerRequest()
	if endpoint == scenarios.EndpointRegister {
		return []client.PathRequest{register}
	}
	register.Keep = []string{"client_id", "client_secret"}
	token := tokenRequest()
	if endpoint == scenarios.EndpointToken {
		return []client.PathRequest{register, token}
	}
	token.Keep = []string{"access_token"}
	api, mvpd := "/api/v2/"+url.PathEscape(programmer), string(s.scenario.MVPD.ID)
	call := client.PathRequest{Method: http.MethodGet, Headers: map[string]string{}}
	switch endpoint {
	case scenarios.EndpointConfiguration:
		call.URL = api + "/configuration"
	case scenarios.EndpointSessions:
		call = postForm(api+"/sessions", url.Values{"mvpd": {mvpd}, "domainName": {"app.example.com"}, "redirectUrl": {anyApp}}, "")
	case scenarios.EndpointProfiles:
		call.URL = api + "/profiles/" + mvpd
	case scenarios.EndpointLogout:
		call.URL = api + "/logout/" + mvpd + "?redirectUrl=" + url.QueryEscape(anyApp)
	default:
		action := strings.TrimPrefix(string(endpoint), "broker.")
		call = postJSON(api+"/decisions/"+action+"/"+mvpd, map[string][]string{"resources": {w.ratedResource()}})
	}
	call.Headers["Authorization"] = "Bearer {access_token}"
	call.Headers["AP-Device-Identifier"] = fingerprint(cmp.Or(w.device, anyDevice))
	return []client.PathRequest{register, token, call}
}

func postJSON[T any](target string, body T) client.PathRequest {
	text, _ := json.Marshal(body) // maps of strings always encode
	return client.PathRequest{Method: http.MethodPost, URL: target, Body: string(text), Headers: map[string]string{"Content-Type": "application/json"}}
}
