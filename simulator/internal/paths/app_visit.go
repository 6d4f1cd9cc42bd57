package paths

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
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
	headers              headers
	registered, hasToken bool
}

func (a *app) newVisit(id client.PathID, number int) *visit {
	const deviceInfo = `{"primaryHardwareType":"SetTopBox","model":"Example Box","version":"1.0","osName":"Linux","osVersion":"6.1","connectionType":"LAN"}`
	v := &visit{
		app: a, path: client.Path{Reachable: true, Requestor: a.programmer}, mvpd: a.scenario.MVPD.ID, resource: "AnyChannel",
		device: client.DeviceID(string(a.scenario.MVPD.ID) + "/" + string(id)), address: netip.AddrFrom4([4]byte{198, 51, 100, byte(100 + number)}),
		headers: headers{"X-Device-Info": encode(deviceInfo)},
	}
	v.useDevice(v.device)
	if permitted := a.questions[noError]; permitted != nil {
		v.resource = permitted.ratedResource()
	}
	v.setUp(controlDelete(a.route("/faults")))
	return v
}

func (v *visit) useDevice(id client.DeviceID) { v.headers[deviceHeader] = fingerprint(string(id)) }

func (v *visit) setUp(calls ...client.SetupCall) { v.path.Setup = append(v.path.Setup, calls...) }

func (v *visit) freezeIfBrief(ttl scenarios.Duration) {
	if isBrief(ttl) {
		v.setUp(freezeClock())
	}
}

// control makes a call of the control API between two of the app's.
func (v *visit) control(call client.SetupCall, keep ...string) {
	v.path.HTTP = append(v.path.HTTP, keeping(postJSON(call.Path, call.Body), keep...))
}

func (v *visit) advance(by scenarios.Duration) {
	v.control(controlPost("/clock", client.ClockChange{Advance: &by}))
}

// send adds a request. Under broker.throttle it comes a second after the last, on the simulator's clock.
func (v *visit) send(endpoint scenarios.Endpoint, request client.PathRequest) {
	if v.settings.Throttle || v.scenario.Broker.Throttle {
		v.advance(scenarios.Duration(time.Second))
	}
	v.sendAtOnce(endpoint, request)
}

func (v *visit) sendAtOnce(endpoint scenarios.Endpoint, request client.PathRequest) {
	v.path.Endpoint = endpoint
	v.path.HTTP = append(v.path.HTTP, withHeaders(request, headers{addressHeader: v.address.String()}))
}

func (v *visit) register() {
	if !v.registered {
		v.send(scenarios.EndpointRegister, keeping(registerRequest(), "client_id", "client_secret"))
		v.registered = true
	}
}

func (v *visit) getToken() {
	if !v.hasToken {
		v.register()
		v.send(scenarios.EndpointToken, keeping(tokenRequest(), "access_token"))
		v.hasToken = true
	}
}

// ask makes a call of the API, whose URL follows /api/v2/{serviceProvider}.
func (v *visit) ask(endpoint scenarios.Endpoint, request client.PathRequest) {
	v.getToken()
	v.send(endpoint, v.complete(request))
}

func (v *visit) complete(request client.PathRequest) client.PathRequest {
	return withHeaders(asProgrammer(v.programmer, request), v.headers)
}

func (v *visit) ordinaryRequest(endpoint scenarios.Endpoint) client.PathRequest {
	return apiRequest(endpoint, v.mvpd, domainOf(v.application), v.resource)
}

// call makes the ordinary call of an endpoint, after those that must come first.
func (v *visit) call(endpoint scenarios.Endpoint) {
	switch endpoint {
	case scenarios.EndpointRegister:
		v.send(endpoint, registerRequest())
	case scenarios.EndpointToken:
		v.register()
		v.send(endpoint, tokenRequest())
	default:
		v.ask(endpoint, v.ordinaryRequest(endpoint))
	}
	if isDecision(endpoint) {
		v.path.Resource = v.resource
	}
}

// startEmptySession leaves all parameters to a second screen, and so gets a code whatever the MVPD's settings are.
func (v *visit) startEmptySession() {
	v.ask(scenarios.EndpointSessions, keeping(postForm("/sessions", nil, ""), "code"))
}

// flood spends an address's allowance, as a dozen devices behind it would within one second.
func (v *visit) flood() {
	const devices = 12
	v.setUp(freezeClock())
	v.getToken()
	for i := range devices {
		v.useDevice(v.device + client.DeviceID("/"+strconv.Itoa(i)))
		v.sendAtOnce(scenarios.EndpointProfiles, v.complete(v.ordinaryRequest(scenarios.EndpointProfiles)))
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
	v.freezeIfBrief(pass.TTL)
	if pass.MaxResources > 0 {
		identity, _ := json.Marshal(map[string]client.DeviceID{"user": v.device}) // a map of strings always encodes
		v.headers["AP-TempPass-Identity"] = encode(string(identity))
	}
}

// resetPass lets the path be taken again.
func (v *visit) resetPass() {
	v.getToken()
	query := url.Values{"requestor_id": {v.programmer}, "mvpd_id": {string(v.mvpd)}, "device_id": {string(v.device)}}
	reset := client.PathRequest{Method: http.MethodDelete, URL: "/reset-tempass/v3/reset?" + query.Encode(), Headers: v.headers}
	v.send(scenarios.EndpointBroker, withToken(reset))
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
		v.call(scenarios.EndpointAuthorize)
	}
}
