package paths

import (
	"encoding/json"
	"maps"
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

// Caller writes down the calls that a programmer's app makes of the broker.
type Caller struct {
	Path       client.Path
	Programmer actor.Programmer
	Device     client.DeviceID
	// MVPD and Resource are what the calls ask about.
	MVPD     scenarios.MVPDID
	Resource string
	// Headers go with each call that has an access token, and Pause before each call.
	Headers  map[string]string
	Pause    []client.PathRequest
	HasToken bool
	domain   string
}

// NewCaller starts with no calls.
func (s Subject) NewCaller(programmer actor.Programmer, device client.DeviceID, resource string) Caller {
	c := Caller{Programmer: programmer, Device: device, MVPD: s.Scenario.MVPD.ID, Resource: resource, domain: anyDomain}
	c.Headers = map[string]string{actor.DeviceHeader: actor.Fingerprint(string(device))}
	if _, application := s.Scenario.Broker.For(string(programmer)); application != nil && len(application.Domains) > 0 {
		c.domain = string(application.Domains[0])
	}
	return c
}

// SessionForm returns the parameters of a login, with a domain that the broker allows the programmer.
func (c *Caller) SessionForm() url.Values {
	return actor.SessionForm(c.MVPD, c.domain, "https://"+c.domain+"/done")
}

// Call makes the usual call of an endpoint, after those that must come first.
func (c *Caller) Call(endpoint scenarios.Endpoint) {
	switch p := c.Programmer; endpoint {
	case scenarios.EndpointRegister:
		c.send(endpoint, Step(actor.Register("paths"), "client_id", "client_secret"))
	case scenarios.EndpointToken:
		if c.Path.Endpoint == "" {
			c.Call(scenarios.EndpointRegister)
		}
		c.send(endpoint, Step(actor.Token("{client_id}", "{client_secret}"), "access_token"))
		c.HasToken = true
	case scenarios.EndpointConfiguration:
		c.Ask(endpoint, p.Configuration())
	case scenarios.EndpointSessions:
		c.Ask(endpoint, p.StartSession(c.SessionForm()))
	case scenarios.EndpointProfiles:
		c.Ask(endpoint, p.Profile(c.MVPD))
	case scenarios.EndpointLogout:
		c.Ask(endpoint, p.Logout(c.MVPD, c.SessionForm().Get("redirectUrl")))
	case scenarios.EndpointPreauthorize:
		c.Ask(endpoint, p.Preauthorize(c.MVPD, c.Resource))
	default:
		c.Ask(endpoint, p.Authorize(c.MVPD, c.Resource))
	}
}

// Ask makes a call with the access token and the viewer's headers, and keeps these values of its answer.
func (c *Caller) Ask(endpoint scenarios.Endpoint, call actor.Request, keep ...string) {
	if !c.HasToken {
		c.Call(scenarios.EndpointToken)
	}
	request := Step(call, keep...)
	maps.Copy(request.Headers, c.Headers)
	request.Headers["Authorization"] = "Bearer {access_token}"
	c.send(endpoint, request)
}

func (c *Caller) send(endpoint scenarios.Endpoint, request client.PathRequest) {
	c.Path.Endpoint, c.Path.HTTP = endpoint, append(append(c.Path.HTTP, c.Pause...), request)
}

// LogIn sets up a profile for the device.
func (c *Caller) LogIn(login client.LoginRequest) {
	login.ServiceProvider, login.Device = string(c.Programmer), string(c.Device)
	c.Path.Subscriber, c.Path.Setup = login.Subscriber, append(c.Path.Setup, logIn(c.MVPD, login))
}

// Finish returns the path. Nothing is kept of its last answer, which may be an error.
func (c *Caller) Finish() client.Path {
	c.Path.HTTP[len(c.Path.HTTP)-1].Keep = nil
	return c.Path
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

func logIn(mvpd scenarios.MVPDID, login client.LoginRequest) client.SetupCall {
	return ControlPost("/mvpds/"+string(mvpd)+"/logins", login)
}

// FreezeIfBrief stops the clock if a login or a pass that lasts so long might end between a path's setup and its request.
func FreezeIfBrief(ttl scenarios.Duration) []client.SetupCall {
	if time.Duration(ttl) >= time.Minute {
		return nil
	}
	return []client.SetupCall{ControlPost("/clock", api.ClockChange{Freeze: new(true)})}
}
