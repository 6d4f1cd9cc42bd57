package paths

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// These stand in wherever the scenario names none.
const (
	anyDevice = "paths"
	anyDomain = "app.example.com"
	anyBroker = "https://broker.example.com"
)

// Bearer is the Authorization of a call that follows [Token].
const Bearer = "Bearer {access_token}"

// Step writes down a request, and the values of its answer that later ones use. They name each as {name}.
func Step(r actor.Request, keep ...string) client.PathRequest {
	step := client.PathRequest{Method: r.Method, URL: r.URL, Body: string(r.Body), Headers: map[string]string{}, Keep: keep}
	for _, name := range [...]string{"{client_id}", "{client_secret}", "{code}", "{refresh_token}"} {
		step.URL, step.Body = strings.ReplaceAll(step.URL, url.QueryEscape(name), name), strings.ReplaceAll(step.Body, url.QueryEscape(name), name)
	}
	for name := range r.Header {
		step.Headers[name] = r.Header.Get(name)
	}
	return step
}

// Register is an app's first call.
func Register() client.PathRequest {
	return Step(actor.Register("paths"), "client_id", "client_secret")
}

// Token is the call that follows [Register].
func Token() client.PathRequest {
	return Step(actor.Token("{client_id}", "{client_secret}"), "access_token")
}

// SessionForm returns the parameters of a programmer's login at an MVPD, with a domain that the broker allows it.
func (s Subject) SessionForm(programmer actor.Programmer, mvpd scenarios.MVPDID) url.Values {
	domain := anyDomain
	if _, application := s.Scenario.Broker.For(string(programmer)); application != nil && len(application.Domains) > 0 {
		domain = string(application.Domains[0])
	}
	return actor.SessionForm(mvpd, domain, "https://"+domain+"/done")
}

// OrdinaryCall returns a programmer's usual call of one of the endpoints that take an access token.
func (s Subject) OrdinaryCall(endpoint scenarios.Endpoint, p actor.Programmer, mvpd scenarios.MVPDID, resource string) actor.Request {
	switch endpoint {
	case scenarios.EndpointConfiguration:
		return p.Configuration()
	case scenarios.EndpointSessions:
		return p.StartSession(s.SessionForm(p, mvpd))
	case scenarios.EndpointProfiles:
		return p.Profile(mvpd)
	case scenarios.EndpointLogout:
		return p.Logout(mvpd, s.SessionForm(p, mvpd).Get("redirectUrl"))
	case scenarios.EndpointPreauthorize:
		return p.Preauthorize(mvpd, resource)
	}
	return p.Authorize(mvpd, resource)
}

// IsDecision reports whether a call of the endpoint names resources.
func IsDecision(endpoint scenarios.Endpoint) bool {
	return endpoint == scenarios.EndpointAuthorize || endpoint == scenarios.EndpointPreauthorize
}

// IsBeforeToken reports whether a call of the endpoint comes before an app has an access token.
func IsBeforeToken(endpoint scenarios.Endpoint) bool {
	return endpoint == scenarios.EndpointRegister || endpoint == scenarios.EndpointToken
}

// Control returns a call of the control API. A nil body is none.
func Control(method, route string, body any) client.SetupCall {
	call := client.SetupCall{Method: method, Path: "/_sim" + route}
	if body != nil {
		call.Body, _ = json.Marshal(body) // the control API's own types always encode
	}
	return call
}

// ControlPost is [Control] with the usual method.
func ControlPost(route string, body any) client.SetupCall {
	return Control(http.MethodPost, route, body)
}

// Route returns a route of the control API below the scenario's own.
func (s Subject) Route(rest string) string { return "/mvpds/" + string(s.Scenario.MVPD.ID) + rest }

// ClearFaults is the call that removes all faults.
func (s Subject) ClearFaults() client.SetupCall {
	return Control(http.MethodDelete, s.Route("/faults"), nil)
}

// RevokeLogins is the call that ends a subscriber's logins.
func (s Subject) RevokeLogins(id subscribers.ID) client.SetupCall {
	return Control(http.MethodDelete, s.Route("/logins?subscriber="+url.QueryEscape(string(id))), nil)
}

func (s Subject) logIn(login client.LoginRequest) client.SetupCall {
	return ControlPost(s.Route("/logins"), login)
}

// FreezeIfBrief stops the clock if a login or a pass that lasts so long might end between a path's setup and its request.
func FreezeIfBrief(ttl scenarios.Duration) []client.SetupCall {
	if time.Duration(ttl) >= time.Minute {
		return nil
	}
	return []client.SetupCall{ControlPost("/clock", api.ClockChange{Freeze: new(true)})}
}
