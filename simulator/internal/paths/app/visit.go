package app

import (
	"cmp"
	"maps"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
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
	headers                      map[string]string
	registered, hasToken, floods bool
	// degradation is the broker's rule while the path is taken.
	degradation scenarios.Degradation
}

func (a *app) newVisit(id client.PathID, number int) *visit {
	v := &visit{
		app: a, path: client.Path{Reachable: true, Requestor: string(a.programmer)}, mvpd: a.Scenario.MVPD.ID, resource: "AnyChannel",
		device: client.DeviceID(string(a.Scenario.MVPD.ID) + "/" + string(id)), address: netip.AddrFrom4([4]byte{198, 51, 100, byte(100 + number)}),
		headers: map[string]string{}, degradation: scenarios.NoDegradation,
	}
	v.useDevice(v.device)
	if permitted := a.questions[noError]; permitted != nil {
		v.resource = permitted.RatedResourceID()
	}
	return v
}

// finish starts the setup with the calls that undo what other paths have switched on.
func (v *visit) finish() client.Path {
	settings := v.patchBroker(map[string]any{"degradation": v.degradation, "throttle": false})
	v.path.Setup = slices.Insert(v.path.Setup, 0, v.ClearFaults(), settings)
	return v.path
}

func (v *visit) patchBroker(settings map[string]any) client.SetupCall {
	return paths.Control(http.MethodPatch, v.Route("/broker"), settings)
}

func (v *visit) useDevice(id client.DeviceID) {
	v.headers[actor.DeviceHeader] = actor.Fingerprint(string(id))
}

func (v *visit) setUp(calls ...client.SetupCall) { v.path.Setup = append(v.path.Setup, calls...) }

// control makes a call of the control API between two of the app's.
func (v *visit) control(call client.SetupCall, keep ...string) {
	header := http.Header{"Content-Type": {"application/json"}}
	v.path.HTTP = append(v.path.HTTP, paths.Step(actor.Request{Method: call.Method, URL: call.Path, Header: header, Body: call.Body}, keep...))
}

func (v *visit) advance(by scenarios.Duration) {
	v.control(paths.ControlPost("/clock", api.ClockChange{Advance: &by}))
}

// send adds a request. Where the programmer has a throttle of its own, it comes a second after the last, on the simulator's clock.
func (v *visit) send(endpoint scenarios.Endpoint, request client.PathRequest) {
	if own := v.application.Throttle; own != nil && *own && !v.floods {
		v.advance(scenarios.Duration(time.Second))
	}
	request.Headers[actor.AddressHeader], request.Headers[actor.DeviceInfoHeader] = v.address.String(), actor.DeviceInfo(scenarios.PlatformRoku)
	v.path.Endpoint, v.path.HTTP = endpoint, append(v.path.HTTP, request)
}

func (v *visit) register() {
	if !v.registered {
		v.send(scenarios.EndpointRegister, paths.Register())
		v.registered = true
	}
}

func (v *visit) getToken() {
	if !v.hasToken {
		v.register()
		v.send(scenarios.EndpointToken, paths.Token())
		v.hasToken = true
	}
}

// ask makes a call with the access token and the viewer's headers, and keeps these values of its answer.
func (v *visit) ask(endpoint scenarios.Endpoint, call actor.Request, keep ...string) {
	v.getToken()
	request := paths.Step(call, keep...)
	maps.Copy(request.Headers, v.headers)
	request.Headers["Authorization"] = paths.Bearer
	v.send(endpoint, request)
}

func (v *visit) sessionForm() url.Values { return v.SessionForm(v.programmer, v.mvpd) }

// call makes the ordinary call of an endpoint, after those that must come first.
func (v *visit) call(endpoint scenarios.Endpoint) {
	switch endpoint {
	case scenarios.EndpointRegister:
		v.register()
	case scenarios.EndpointToken:
		v.hasToken = false
		v.getToken()
	default:
		v.ask(endpoint, v.OrdinaryCall(endpoint, v.programmer, v.mvpd, v.resource))
	}
	// The answer may be an error, which has nothing to keep.
	v.path.HTTP[len(v.path.HTTP)-1].Keep = nil
	if paths.IsDecision(endpoint) {
		v.path.Resource = v.resource
	}
}

// startEmptySession leaves all parameters to a second screen, and so gets a code whatever the MVPD's settings are.
func (v *visit) startEmptySession() {
	v.ask(scenarios.EndpointSessions, v.programmer.StartSession(nil), "code")
}

// flood switches the throttle on and spends an address's allowance, as a dozen devices behind it would within one second.
func flood(v *visit) obstacle {
	const devices = 12
	if own := v.application.Throttle; own != nil && !*own {
		return because("the application has its throttle off")
	}
	v.getToken()
	v.floods = true
	v.control(v.patchBroker(map[string]any{"throttle": true}))
	v.control(paths.ControlPost("/clock", api.ClockChange{Freeze: new(true)}))
	for i := range devices {
		v.useDevice(v.device + client.DeviceID("/"+strconv.Itoa(i)))
		v.call(scenarios.EndpointProfiles)
	}
	return obstacle{}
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
	v.setUp(paths.FreezeIfBrief(pass.TTL)...)
	if pass.MaxResources > 0 {
		v.headers[actor.IdentityHeader] = actor.PassIdentity(string(v.device))
	}
}

// resetPass lets the path be taken again.
func (v *visit) resetPass() {
	query := url.Values{"requestor_id": {string(v.programmer)}, "mvpd_id": {string(v.mvpd)}, "device_id": {string(v.device)}}
	v.ask(scenarios.EndpointBroker, actor.Request{Method: http.MethodDelete, URL: "/reset-tempass/v3/reset?" + query.Encode()})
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
