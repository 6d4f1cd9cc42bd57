package app

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/signon"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// onlyWithApple explains the paths that an app misses even in a scenario that says nothing of Apple.
const onlyWithApple = " An app that never uses Apple's framework can exclude '*_fallback'."

func signOnOutcomes() []row {
	start, read := calls(scenarios.EndpointSessions), calls(scenarios.EndpointProfiles)
	platform, serviceToken := sharedLogin(scenarios.SSOPlatform, signon.FireTVHeader), sharedLogin(scenarios.SSOServiceToken, signon.ServiceTokenHeader)
	boarded, granted := atApple(scenarios.BoardingSupported), frameworkStatus(scenarios.AccessGranted)
	startAtApple := do(func(v *visit) { v.ask(scenarios.EndpointSessions, v.programmer.StartAppleSession(v.sessionForm())) })
	startEmptyAtApple := do(func(v *visit) { v.ask(scenarios.EndpointSessions, v.programmer.StartAppleSession(nil)) })
	denied, listed := frameworkStatus(scenarios.AccessDenied), atApple(scenarios.BoardingPicker)
	logInAtApple := withAnyone(func(v *visit, id subscribers.ID) { v.logIn(client.LoginRequest{Subscriber: id, Apple: true}) })
	lacksApple := when(func(b *scenarios.Broker) bool { return !slices.Contains(b.SSO, scenarios.SSOApple) }, "broker.sso lists apple")
	return []row{
		outcome("session:authorize/authenticatedSSO", "Single sign-on spares the viewer a login.", platform, start).
			or(serviceToken, start).or(boarded, logInAtApple, granted, startAtApple),
		outcome("session:partner_profile", "Apple's framework can sign the viewer on: pass it the SAML request.", boarded, asksForLogin, granted, startAtApple),
		outcome("session:authenticate/pfs_fallback", "The viewer keeps the app from Apple's framework, and must log in.",
			boarded, asksForLogin, denied, startAtApple),
		outcome("session:authenticate/configuration_fallback", "The MVPD has no sign-on with Apple, and the viewer must log in."+onlyWithApple,
			asksForLogin, listed, granted, startAtApple).or(lacksApple, asksForLogin, startAtApple),
		outcome("session:resume/missing_parameters_fallback", "Apple's sign-on lacks parameters, and falls back on a session that lacks them too.",
			boarded, asksForLogin, granted, startEmptyAtApple),
		outcome("session:resume/pfs_fallback", "The viewer keeps the app from Apple's framework, and the session lacks parameters.",
			boarded, asksForLogin, denied, startEmptyAtApple),
		outcome("session:resume/configuration_fallback", "The MVPD has no sign-on with Apple, and the session lacks parameters."+onlyWithApple,
			asksForLogin, listed, granted, startEmptyAtApple).or(lacksApple, startEmptyAtApple),
		outcome("profile:appleSSO", "The device has a profile from Apple's framework.", boarded, canEncrypt, logInAtApple, granted, read),
		outcome("profile:platformSSO", "The device has the profile of a login under its platform identity.", platform, canEncrypt, read),
		outcome("profile:serviceTokenSSO", "The device has the profile of a login under its service token.", serviceToken, canEncrypt, read),
		outcome("logout:partner_logout", "The login is Apple's: the viewer signs out in the device's settings.", boarded, logInAtApple, granted, calls(scenarios.EndpointLogout)),
	}
}

func offers(kind scenarios.SSOKind) way {
	return when(func(b *scenarios.Broker) bool { return slices.Contains(b.SSO, kind) }, "broker.sso does not list "+string(kind))
}

// sharedLogin logs in on another device under an identity, which the visit's own device then sends too.
func sharedLogin(kind scenarios.SSOKind, header string) way {
	return inOrder(offers(kind), asksForLogin, withAnyone(func(v *visit, id subscribers.ID) {
		v.control(paths.ControlPost("/sso/token", client.SSOTokenRequest{Kind: kind, User: string(v.device)}), "value")
		v.headers[header] = "{value}"
		v.useDevice(v.device + "/other")
		// When the path is taken again, the other device would need no login, and so get no code.
		v.call(scenarios.EndpointLogout)
		v.ask(scenarios.EndpointSessions, v.programmer.StartSession(v.sessionForm()), "code")
		v.control(paths.ControlPost("/sessions/{code}/login", client.CodeLoginRequest{Subscriber: id}))
		v.useDevice(v.device)
		v.path.Subscriber = id
	}))
}

// atApple picks an MVPD of the scenario that has a boarding status.
func atApple(status scenarios.BoardingStatus) way {
	return inOrder(offers(scenarios.SSOApple), func(v *visit) obstacle {
		mvpds := broker.Directory{{Broker: v.settings, Host: v.Scenario.MVPD, Fronted: v.Scenario.Login.Proxied}}
		for _, m := range mvpds.Integrated(string(v.programmer)) {
			if m.OffersApple() && m.Apple().BoardingStatus == status {
				v.mvpd = m.ID
				return obstacle{}
			}
		}
		return because("no MVPD of the scenario has the boarding status " + string(status))
	})
}

func frameworkStatus(access scenarios.AccessStatus) way {
	return do(func(v *visit) {
		v.control(paths.ControlPost("/sso/apple/status", client.FrameworkStatusRequest{MVPD: v.mvpd, Access: access}), "value")
		v.headers[signon.StatusHeader] = "{value}"
	})
}
