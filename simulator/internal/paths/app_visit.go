package paths

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// visit writes down the calls that a careful app makes on one device, on its way to one outcome.
type visit struct {
	*app
	path client.Path

	// Each path has a device and an address of its own, so that none meets another's profile, pass or allowance.
	device  client.DeviceID
	address netip.Addr
	// mvpd and resource are what the calls ask about. pass is set when mvpd is a temporary pass.
	mvpd     scenarios.MVPDID
	pass     *scenarios.TempPass
	resource string
	// headers go with every call of the API.
	headers              map[string]string
	registered, hasToken bool
}

func (a *app) newVisit(id client.PathID, number int) *visit {
	const deviceInfo = `{"primaryHardwareType":"SetTopBox","model":"Example Box","version":"1.0","osName":"Linux","osVersion":"6.1","connectionType":"LAN"}`
	v := &visit{
		app: a, path: client.Path{Reachable: true, Requestor: a.programmer}, mvpd: a.scenario.MVPD.ID, resource: "AnyChannel",
		device: client.DeviceID(string(a.scenario.MVPD.ID) + "/" + string(id)), address: netip.AddrFrom4([4]byte{198, 51, 100, byte(100 + number)}),
		headers: map[string]string{"Authorization": "Bearer {access_token}", "X-Device-Info": encode(deviceInfo)},
	}
	v.useDevice(v.device)
	if permitted := a.question(""); permitted != nil {
		v.resource = permitted.ratedResource()
	}
	v.setUp(a.call(http.MethodDelete, "/faults"))
	return v
}

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func get(target string) client.PathRequest {
	return client.PathRequest{Method: http.MethodGet, URL: target}
}

func controlCall[T any](route string, body T) client.SetupCall {
	return withBody(client.SetupCall{Method: http.MethodPost, Path: "/_sim" + route}, body)
}

func (v *visit) useDevice(id client.DeviceID) {
	v.headers["AP-Device-Identifier"] = "fingerprint " + encode(string(id))
}

func (v *visit) setUp(calls ...client.SetupCall) { v.path.Setup = append(v.path.Setup, calls...) }

// control makes a call of the control API between two of the app's.
func (v *visit) control(call client.SetupCall, keep ...string) {
	request := postJSON(call.Path, call.Body)
	request.Keep = keep
	v.path.HTTP = append(v.path.HTTP, request)
}

func (v *visit) advance(by scenarios.Duration) {
	v.control(changeClock(client.ClockChange{Advance: &by}))
}

// send adds a request. Under broker.throttle it comes a second after the last, on the simulator's clock.
func (v *visit) send(endpoint scenarios.Endpoint, request client.PathRequest) {
	if v.settings.Throttle || v.scenario.Broker.Throttle {
		v.advance(scenarios.Duration(time.Second))
	}
	v.sendAtOnce(endpoint, request)
}

func (v *visit) sendAtOnce(endpoint scenarios.Endpoint, request client.PathRequest) {
	request.Headers = joined(request.Headers, map[string]string{"X-Forwarded-For": v.address.String()})
	v.path.HTTP, v.path.Endpoint = append(v.path.HTTP, request), endpoint
}

func joined(first, second map[string]string) map[string]string {
	both := maps.Clone(second)
	maps.Copy(both, first)
	return both
}

func (v *visit) register() {
	if v.registered {
		return
	}
	request := registerRequest()
	request.Keep, v.registered = []string{"client_id", "client_secret"}, true
	v.send(scenarios.EndpointRegister, request)
}

func (v *visit) getToken() {
	if v.hasToken {
		return
	}
	v.register()
	request := tokenRequest()
	request.Keep, v.hasToken = []string{"access_token"}, true
	v.send(scenarios.EndpointToken, request)
}

func registerRequest() client.PathRequest {
	return postJSON("/o/client/register", map[string]string{"software_statement": "paths"})
}

func tokenRequest() client.PathRequest {
	return postForm("/o/client/token", url.Values{"grant_type": {"client_credentials"}}, "&client_id={client_id}&client_secret={client_secret}")
}

// ask makes a call of the API, whose URL follows /api/v2/{serviceProvider}.
func (v *visit) ask(endpoint scenarios.Endpoint, request client.PathRequest) {
	v.getToken()
	v.send(endpoint, v.inAPI(request))
}

func (v *visit) inAPI(request client.PathRequest) client.PathRequest {
	request.URL, request.Headers = "/api/v2/"+url.PathEscape(v.programmer)+request.URL, joined(request.Headers, v.headers)
	return request
}

// domain is one to which the programmer's logins may lead back.
func (v *visit) domain() string {
	if v.application != nil && len(v.application.Domains) > 0 {
		return string(v.application.Domains[0])
	}
	return "app.example.com"
}

func (v *visit) redirectURL() string { return "https://" + v.domain() + "/done" }

func (v *visit) sessionForm() url.Values {
	return url.Values{"mvpd": {string(v.mvpd)}, "domainName": {v.domain()}, "redirectUrl": {v.redirectURL()}}
}

func (v *visit) startSession() {
	v.ask(scenarios.EndpointSessions, postForm("/sessions", v.sessionForm(), ""))
}

// startEmptySession leaves all parameters to a second screen, and so gets a code whatever the MVPD's settings are.
func (v *visit) startEmptySession() {
	v.ask(scenarios.EndpointSessions, postForm("/sessions", nil, "", "code"))
}

func (v *visit) readProfile() { v.ask(scenarios.EndpointProfiles, get("/profiles/"+string(v.mvpd))) }

func (v *visit) logOut() {
	v.ask(scenarios.EndpointLogout, get("/logout/"+string(v.mvpd)+"?redirectUrl="+url.QueryEscape(v.redirectURL())))
}

func (v *visit) authorize() { v.askForDecision(scenarios.EndpointAuthorize) }

func (v *visit) preauthorize() { v.askForDecision(scenarios.EndpointPreauthorize) }

func (v *visit) askForDecision(endpoint scenarios.Endpoint) {
	// A part of a file's text would keep all of it in the cache.
	v.path.Resource = strings.Clone(v.resource)
	route := "/decisions/" + strings.TrimPrefix(string(endpoint), "broker.") + "/" + string(v.mvpd)
	v.ask(endpoint, postJSON(route, map[string][]string{"resources": {v.resource}}))
}

// flood spends an address's allowance, as a dozen devices behind it would within one second.
func (v *visit) flood() {
	const calls = 12
	v.setUp(changeClock(client.ClockChange{Freeze: new(true)}))
	v.getToken()
	for i := range calls {
		v.useDevice(v.device + client.DeviceID("/"+strconv.Itoa(i)))
		v.sendAtOnce(scenarios.EndpointProfiles, v.inAPI(get("/profiles/"+string(v.mvpd))))
	}
}

func withPass(v *visit) obstacle {
	if len(v.settings.TempPasses) == 0 {
		return because("broker.temp_passes is empty")
	}
	shortest := slices.MinFunc(v.settings.TempPasses, func(a, b scenarios.TempPass) int { return cmp.Compare(a.TTL, b.TTL) })
	v.usePass(&shortest)
	return obstacle{}
}

func withPromotion(v *visit) obstacle {
	for i := range v.settings.TempPasses {
		if pass := &v.settings.TempPasses[i]; pass.MaxResources > 0 {
			v.usePass(pass)
			return obstacle{}
		}
	}
	return because("none of broker.temp_passes has max_resources")
}

func (v *visit) usePass(pass *scenarios.TempPass) {
	v.pass, v.mvpd = pass, pass.ID
	if time.Duration(pass.TTL) < briefLogin {
		v.setUp(changeClock(client.ClockChange{Freeze: new(true)}))
	}
	if pass.MaxResources > 0 {
		identity, _ := json.Marshal(map[string]client.DeviceID{"user": v.device}) // a map of strings always encodes
		v.headers["AP-TempPass-Identity"] = encode(string(identity))
	}
}

// resetPass lets the path be taken again.
func (v *visit) resetPass() {
	v.getToken()
	query := url.Values{"requestor_id": {v.programmer}, "mvpd_id": {string(v.mvpd)}, "device_id": {string(v.device)}}
	v.send(scenarios.EndpointBroker, client.PathRequest{Method: http.MethodDelete, URL: "/reset-tempass/v3/reset?" + query.Encode(), Headers: v.headers})
}

// outlastPass also gives up the access token, if that may not last as long as the pass.
func (v *visit) outlastPass() {
	const safe = scenarios.Duration(5 * time.Hour) // a token lasts six
	v.advance(v.pass.TTL)
	v.hasToken = v.pass.TTL < safe
}

// useUpPass plays one title more than a promotional pass allows.
func (v *visit) useUpPass() {
	for i := range v.pass.MaxResources + 1 {
		v.resource = "title-" + strconv.Itoa(i+1)
		v.authorize()
	}
}
