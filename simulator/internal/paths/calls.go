package paths

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// These stand in wherever the scenario names none.
const (
	anyProgrammer = "ExampleNetwork"
	anyDevice     = "paths"
	anyDomain     = "app.example.com"
	anyBroker     = "https://broker.example.com"
)

const (
	deviceHeader  = "AP-Device-Identifier"
	addressHeader = "X-Forwarded-For"
)

type headers = map[string]string

func get(target string) client.PathRequest {
	return client.PathRequest{Method: http.MethodGet, URL: target}
}

func postJSON[T any](target string, body T) client.PathRequest {
	text, _ := json.Marshal(body) // maps of strings always encode
	return client.PathRequest{Method: http.MethodPost, URL: target, Body: string(text), Headers: headers{"Content-Type": "application/json"}}
}

// postForm takes the rest as text that is encoded already, since a {name} must stay as it is.
func postForm(target string, form url.Values, rest string) client.PathRequest {
	return client.PathRequest{
		Method: http.MethodPost, URL: target, Body: form.Encode() + rest,
		Headers: headers{"Content-Type": "application/x-www-form-urlencoded"},
	}
}

func withHeaders(request client.PathRequest, more headers) client.PathRequest {
	all := maps.Clone(more)
	maps.Copy(all, request.Headers)
	request.Headers = all
	return request
}

// keeping names the values of a request's answer that later requests use.
func keeping(request client.PathRequest, names ...string) client.PathRequest {
	request.Keep = names
	return request
}

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func fingerprint(device string) string { return "fingerprint " + encode(device) }

func registerRequest() client.PathRequest {
	return postJSON("/o/client/register", map[string]string{"software_statement": "paths"})
}

func tokenRequest() client.PathRequest {
	return postForm("/o/client/token", url.Values{"grant_type": {"client_credentials"}}, "&client_id={client_id}&client_secret={client_secret}")
}

// domainOf returns a domain to which a programmer's logins may lead back. The application may be nil.
func domainOf(application *scenarios.Application) string {
	if application != nil && len(application.Domains) > 0 {
		return string(application.Domains[0])
	}
	return anyDomain
}

func redirectURL(domain string) string { return "https://" + domain + "/done" }

func sessionForm(mvpd scenarios.MVPDID, domain string) url.Values {
	return url.Values{"mvpd": {string(mvpd)}, "domainName": {domain}, "redirectUrl": {redirectURL(domain)}}
}

// apiRequest is the ordinary call of an endpoint of REST API V2, for [asProgrammer].
func apiRequest(endpoint scenarios.Endpoint, mvpd scenarios.MVPDID, domain, resource string) client.PathRequest {
	switch endpoint {
	case scenarios.EndpointConfiguration:
		return get("/configuration")
	case scenarios.EndpointSessions:
		return postForm("/sessions", sessionForm(mvpd, domain), "")
	case scenarios.EndpointProfiles:
		return get("/profiles/" + string(mvpd))
	case scenarios.EndpointLogout:
		return get("/logout/" + string(mvpd) + "?redirectUrl=" + url.QueryEscape(redirectURL(domain)))
	}
	action := strings.TrimPrefix(string(endpoint), "broker.")
	return postJSON("/decisions/"+action+"/"+string(mvpd), map[string][]string{"resources": {resource}})
}

// asProgrammer completes a call whose URL follows /api/v2/{serviceProvider}.
func asProgrammer(programmer string, request client.PathRequest) client.PathRequest {
	request.URL = "/api/v2/" + url.PathEscape(programmer) + request.URL
	return withToken(request)
}

func withToken(request client.PathRequest) client.PathRequest {
	return withHeaders(request, headers{"Authorization": "Bearer {access_token}"})
}

func isDecision(endpoint scenarios.Endpoint) bool {
	return endpoint == scenarios.EndpointAuthorize || endpoint == scenarios.EndpointPreauthorize
}

func isBeforeToken(endpoint scenarios.Endpoint) bool {
	return endpoint == scenarios.EndpointRegister || endpoint == scenarios.EndpointToken
}

// The rest are calls of the control API.

func controlCall[T any](method, route string, body T) client.SetupCall {
	text, _ := json.Marshal(body) // the control API's own types always encode
	return client.SetupCall{Method: method, Path: "/_sim" + route, Body: text}
}

func controlPost[T any](route string, body T) client.SetupCall {
	return controlCall(http.MethodPost, route, body)
}

func controlDelete(route string) client.SetupCall {
	return client.SetupCall{Method: http.MethodDelete, Path: "/_sim" + route}
}

// route returns a route of the control API below the scenario's own.
func (s served) route(rest string) string { return "/mvpds/" + string(s.scenario.MVPD.ID) + rest }

func (s served) revokeLogins(id subscribers.ID) client.SetupCall {
	return controlDelete(s.route("/logins?subscriber=" + url.QueryEscape(string(id))))
}

func freezeClock() client.SetupCall {
	return controlPost("/clock", client.ClockChange{Freeze: new(true)})
}

// isBrief reports whether a login or a pass might end between a path's setup and its request, unless the clock is frozen.
func isBrief(ttl scenarios.Duration) bool { return time.Duration(ttl) < time.Minute }
