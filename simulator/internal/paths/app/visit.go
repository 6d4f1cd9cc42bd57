package app

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"strings"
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
	paths.Caller
	obstacle obstacle
	address  netip.Addr
	// pass is set when the MVPD is a temporary pass.
	pass *scenarios.TempPass
	// degradation is the broker's rule while the path is taken.
	degradation scenarios.Degradation
}

// obstacle says why an outcome cannot be reached. The zero value says that it can.
type obstacle struct {
	why       string
	undecided bool
}

// newVisit gives each path a device and an address of its own, so that none meets another's profile, pass or allowance.
func (a *app) newVisit(id client.PathID, number int) *visit {
	v := &visit{app: a, address: netip.AddrFrom4([4]byte{198, 51, 100, byte(100 + number)}), degradation: scenarios.NoDegradation}
	device := client.DeviceID(string(a.Scenario.MVPD.ID) + "/" + string(id))
	v.Caller = a.NewCaller(actor.Programmer(a.programmer), device, "AnyChannel")
	if permitted := a.questions[noError]; permitted != nil {
		v.Resource = permitted.RatedResourceID()
	}
	// A recipe cannot switch off a programmer's own throttle, so its calls come a second apart.
	if own := a.application.Throttle; own != nil && *own {
		v.Pause = []client.PathRequest{asRequest(advance(scenarios.Duration(time.Second)))}
	}
	return v
}

// step adds calls to a visit, or finds an obstacle.
type step func(*visit)

// stop notes an obstacle. Only the first counts, and no further step is taken.
func (v *visit) stop(met obstacle) { v.obstacle = cmp.Or(v.obstacle, met) }

// need reports whether something holds, and stops the visit if it does not.
func (v *visit) need(holds bool, otherwise string) bool {
	if !holds {
		v.stop(obstacle{why: otherwise})
	}
	return holds
}

// finish starts the setup with the calls that undo what other paths have switched on.
func (v *visit) finish() client.Path {
	path, settings := v.Finish(), v.patchBroker(map[string]any{"degradation": v.degradation, "throttle": false})
	path.Reachable, path.Requestor, path.Setup = true, v.programmer, slices.Insert(path.Setup, 0, v.ClearFaults(), settings)
	if paths.IsDecision(path.Endpoint) {
		path.Resource = v.Resource
	}
	for _, request := range path.HTTP {
		if !strings.HasPrefix(request.URL, "/_sim/") {
			request.Headers[actor.AddressHeader], request.Headers[actor.DeviceInfoHeader] = v.address.String(), actor.DeviceInfo(scenarios.PlatformRoku)
		}
	}
	return path
}

func (v *visit) patchBroker(settings map[string]any) client.SetupCall {
	return paths.Control(http.MethodPatch, v.Route("/broker"), settings)
}

func advance(by scenarios.Duration) client.SetupCall {
	return paths.ControlPost("/clock", api.ClockChange{Advance: &by})
}

func (v *visit) useDevice(id client.DeviceID) {
	v.Headers[actor.DeviceHeader] = actor.Fingerprint(string(id))
}

func (v *visit) setUp(calls ...client.SetupCall) { v.Path.Setup = append(v.Path.Setup, calls...) }

// control makes a call of the control API between two of the app's.
func (v *visit) control(call client.SetupCall, keep ...string) {
	v.Path.HTTP = append(v.Path.HTTP, asRequest(call, keep...))
}

func asRequest(call client.SetupCall, keep ...string) client.PathRequest {
	headers := map[string]string{"Content-Type": "application/json"}
	return client.PathRequest{Method: call.Method, URL: call.Path, Headers: headers, Body: string(call.Body), Keep: keep}
}
