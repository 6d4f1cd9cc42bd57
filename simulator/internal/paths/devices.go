package paths

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// devicesFor lists the senders with a device that meet a condition. Only the broker names a device, and it always names a programmer too.
func (s *search) devicesFor(condition int) (all []requestor) {
	c := s.conditions
	devices, programmers := c.helpfulDevices, c.helpfulRequestors
	if condition != none {
		devices, programmers = slices.Concat(c.all[condition].Device, devices), slices.Concat(c.all[condition].Requestor, programmers)
	}
	if len(devices) == 0 {
		return nil
	}
	untaken := func(string) bool { return false }
	names := s.scenario.Broker.ServiceProviders
	if len(names) == 0 {
		names = []string{anyProgrammer}
		for _, pattern := range programmers {
			names = append(names, c.instance(pattern, untaken))
		}
	}
	for _, pattern := range devices {
		device := c.instance(pattern, untaken)
		for i := 0; i < len(names) && !s.spent(); i++ {
			if allows := c.requestor.allows(match.Facts{Requestor: names[i], Device: device}); allows.has(condition) {
				all = append(all, requestor{names[i], device, allows})
			}
		}
	}
	return all
}

// fromDevice turns the path of a query into a call of the broker that causes it, if its witness needs a device.
func (s *search) fromDevice(w *witness, query client.Path) client.Path {
	if w.device == "" || !query.Reachable {
		return query
	}
	settings, _ := s.scenario.Broker.For(w.requestor)
	plain := s.canLogIn(w.subscriber) && (w.standing == policy.NoLogin || w.standing == policy.LoggedIn) && w.action == ""
	if !plain || settings.Degradation != scenarios.NoDegradation || settings.PDPURL != "" {
		return client.Path{Undecided: true, Why: "it needs a device, and the request that was found is none that the broker would send to this MVPD"}
	}
	path := client.Path{
		Reachable: true, Endpoint: scenarios.EndpointAuthorize, HTTP: s.brokerCalls(w, scenarios.EndpointAuthorize, w.requestor),
		Subscriber: query.Subscriber, Resource: query.Resource, Rating: w.rating, IP: w.ip, Requestor: w.requestor,
	}
	if w.ip.IsValid() {
		path.HTTP[len(path.HTTP)-1].Headers[addressHeader] = w.ip.String()
	}
	login := client.LoginRequest{Subscriber: path.Subscriber, ServiceProvider: w.requestor, Device: w.device}
	path.Setup = slices.Concat(query.Setup, []client.SetupCall{controlPost(s.route("/logins"), login)})
	return path
}
