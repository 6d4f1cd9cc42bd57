package app

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/signon"
)

// The steps of single sign-on.
var (
	byPlatform     = sharedLogin(scenarios.SSOPlatform, signon.FireTVHeader)
	byServiceToken = sharedLogin(scenarios.SSOServiceToken, signon.ServiceTokenHeader)
	boarded        = atApple(scenarios.BoardingSupported)
	inPickerOnly   = atApple(scenarios.BoardingPicker)
	granted        = frameworkStatus(scenarios.AccessGranted)
	denied         = frameworkStatus(scenarios.AccessDenied)
)

func startAtApple(v *visit) {
	v.Ask(scenarios.EndpointSessions, v.Programmer.StartAppleSession(v.SessionForm()))
}

func startEmptyAtApple(v *visit) {
	v.Ask(scenarios.EndpointSessions, v.Programmer.StartAppleSession(nil))
}

func logInAtApple(v *visit) { v.LogIn(client.LoginRequest{Subscriber: v.anyone(), Apple: true}) }

func lacksApple(v *visit) {
	v.need(!slices.Contains(v.settings.SSO, scenarios.SSOApple), "broker.sso lists apple")
}

func (v *visit) offers(kind scenarios.SSOKind) {
	v.need(slices.Contains(v.settings.SSO, kind), "broker.sso does not list "+string(kind))
}

// sharedLogin logs in on another device under an identity, which the visit's own device then sends too.
func sharedLogin(kind scenarios.SSOKind, header string) step {
	return func(v *visit) {
		v.offers(kind)
		asksForLogin(v)
		v.Path.Subscriber = v.anyone()
		v.control(paths.ControlPost("/sso/token", client.SSOTokenRequest{Kind: kind, User: string(v.Device)}), "value")
		v.Headers[header] = "{value}"
		v.useDevice(v.Device + "/other")
		// When the path is taken again, the other device would need no login, and so get no code.
		logOut(v)
		v.Ask(scenarios.EndpointSessions, v.Programmer.StartSession(v.SessionForm()), "code")
		v.control(paths.ControlPost("/sessions/{code}/login", client.CodeLoginRequest{Subscriber: v.Path.Subscriber}))
		v.useDevice(v.Device)
	}
}

// atApple picks an MVPD of the scenario that has a boarding status.
func atApple(status scenarios.BoardingStatus) step {
	return func(v *visit) {
		v.offers(scenarios.SSOApple)
		mvpds := broker.Directory{{Broker: v.settings, Host: v.Scenario.MVPD, Fronted: v.Scenario.Login.Proxied}}
		for _, m := range mvpds.Integrated(v.programmer) {
			if m.OffersApple() && m.Apple().BoardingStatus == status {
				v.MVPD = m.ID
				return
			}
		}
		v.stop(obstacle{why: "no MVPD of the scenario has the boarding status " + string(status)})
	}
}

func frameworkStatus(access scenarios.AccessStatus) step {
	return func(v *visit) {
		v.control(paths.ControlPost("/sso/apple/status", client.FrameworkStatusRequest{MVPD: v.MVPD, Access: access}), "value")
		v.Headers[signon.StatusHeader] = "{value}"
	}
}
