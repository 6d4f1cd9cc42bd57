package app

import (
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

// outcome makes a row with one way, whose steps are taken in order until one meets an obstacle.
func outcome(id client.PathID, description string, steps ...way) row {
	return row{id, description, []way{inOrder(steps...)}}
}

func failure(code scenarios.ErrorCode, description string, steps ...way) row {
	return outcome(client.PathID(ofError+code), description, steps...)
}

// or gives a row a further way.
func (o row) or(steps ...way) row {
	o.ways = append(o.ways, inOrder(steps...))
	return o
}

func inOrder(steps ...way) way {
	return func(v *visit) obstacle {
		for _, step := range steps {
			if met := step(v); met != (obstacle{}) {
				return met
			}
		}
		return obstacle{}
	}
}

// do makes a step of calls that nothing can stand in the way of.
func do(actions ...func(*visit)) way {
	return func(v *visit) obstacle {
		for _, act := range actions {
			act(v)
		}
		return obstacle{}
	}
}

// calls makes a step of the ordinary call of an endpoint.
func calls(endpoint scenarios.Endpoint) way { return do(func(v *visit) { v.call(endpoint) }) }

// when makes a step of a condition on the broker's settings.
func when(holds func(*scenarios.Broker) bool, otherwise string) way {
	return func(v *visit) obstacle {
		if holds(v.settings) {
			return obstacle{}
		}
		return because(otherwise)
	}
}

// degraded makes a step that switches the broker to a degradation rule, unless the programmer has one of its own.
func degraded(rule scenarios.Degradation) way {
	return func(v *visit) obstacle {
		if own := v.application.Degradation; own != "" && own != rule {
			return because("the application has the degradation " + string(own))
		}
		v.degradation = rule
		return obstacle{}
	}
}

func asksForLogin(v *visit) obstacle {
	if v.application.Degradation == scenarios.AuthNAll {
		return because("under the application's degradation AuthNAll nobody has to log in")
	}
	return obstacle{}
}

func asksMVPD() way { return degraded(scenarios.NoDegradation) }

func sessionOutcomes() []row {
	start, incomplete := calls(scenarios.EndpointSessions), do((*visit).startEmptySession)
	return []row{
		outcome("session:authenticate", "The viewer must log in: open the url, or show the code.", asksForLogin, start),
		outcome("session:resume", "The session lacks parameters, which a second screen may give.", incomplete),
		outcome("session:retry", "A resumed session still lacks parameters.", incomplete, do(func(v *visit) {
			v.ask(scenarios.EndpointSessions, actor.PostForm(v.programmer.URL("sessions", "{code}"), url.Values{"domainName": v.sessionForm()["domainName"]}))
		})),
		outcome("session:authorize/authenticated", "The device is logged in already.", anyoneLogsIn(), start),
		outcome("session:authorize/temporary", "A temporary pass needs no login.", withPass, start),
		outcome("session:authorize/degraded", "A degradation rule skips the login.", degraded(scenarios.AuthNAll), start),
	}
}

func profileOutcomes() []row {
	read := calls(scenarios.EndpointProfiles)
	return []row{
		outcome("profile:none", "The device has no profile.", asksForLogin, read),
		outcome("profile:regular", "The device has the profile of a login.", anyoneLogsIn(), canEncrypt, read),
		outcome("profile:temporary", "The device has the profile of a temporary pass.", withPass, canEncrypt, read),
		outcome("profile:degraded", "The device has the profile of a degradation rule.", degraded(scenarios.AuthNAll), canEncrypt, read),
	}
}

// canEncrypt stops an app whose profiles may be refused for want of a certificate.
func canEncrypt(v *visit) obstacle {
	if len(v.application.Encrypt) > 0 && v.application.Key() == nil {
		return obstacle{why: "the application encrypts attributes, and has no certificate", undecided: true}
	}
	return obstacle{}
}

func logoutOutcomes() []row {
	logOut := calls(scenarios.EndpointLogout)
	atMVPD := when(func(b *scenarios.Broker) bool { return b.Logout != scenarios.LogoutNone }, "broker.logout is none")
	atBroker := when(func(b *scenarios.Broker) bool { return b.Logout == scenarios.LogoutNone }, "every logout goes on at the MVPD")
	return []row{
		outcome("logout:logout", "The logout goes on at the MVPD: open the url.", asksForLogin, atMVPD, anyoneLogsIn(), logOut),
		outcome("logout:complete", "The logout needs no browser.", atBroker, anyoneLogsIn(), logOut).or(withPass, logOut).or(degraded(scenarios.AuthNAll), logOut),
		outcome("logout:invalid", "There was no login to end.", asksForLogin, logOut),
	}
}

func sourceOutcomes() []row {
	play := calls(scenarios.EndpointAuthorize)
	return []row{
		outcome("source:mvpd", "The MVPD permits, and the app gets a media token.", asksMVPD(), question(noError), play),
		outcome("source:temppass", "A temporary pass permits, and the app gets a media token.", withPass, do((*visit).resetPass), play),
		outcome("source:degradation", "A degradation rule permits, and the app gets a media token.", degraded(scenarios.AuthZAll), play).
			or(degraded(scenarios.AuthNAll), play),
	}
}

func errorOutcomes() []row {
	play, mvpd := calls(scenarios.EndpointAuthorize), asksMVPD()
	denial := func(code scenarios.ErrorCode, description string) row {
		return failure(code, description, mvpd, question(code), play)
	}
	endProfile := func(route string) way {
		return do(func(v *visit) { v.setUp(paths.ControlPost(route, client.Selection{Device: v.device})) })
	}
	endCredential := func(route string, which client.Selection) way {
		return do((*visit).getToken, func(v *visit) { v.control(paths.ControlPost(route, which)) })
	}
	return []row{
		denial(broker.DeniedByMVPD, "The MVPD denies the resource."),
		denial(broker.DeniedByParents, "Parental controls block the resource."),
		denial(broker.DeniedLoginEnded, "The MVPD has ended the login."),
		denial(broker.DeniedAwayFromHome, "A home-based login is used away from home."),
		failure(broker.IdentityUnknown, "The MVPD no longer knows the subscriber.", mvpd, accountRemoved, play),
		failure(broker.PreauthorizationDenied, "The MVPD would deny the resource: show it locked.", mvpd, lockedResource, calls(scenarios.EndpointPreauthorize)),
		failure(broker.DeniedByDegradation, "A degradation rule denies everything.", degraded(scenarios.AuthZNone), play),

		outage(broker.NetworkError, "The MVPD gives no usable answer.", scenarios.Failure{Kind: scenarios.FailEmpty}),
		outage(broker.NetworkTimeout, "The MVPD does not answer in time.", scenarios.Failure{Kind: scenarios.FailHang}),
		outage(broker.OverBudget, "The call takes longer than the broker allows.", scenarios.Failure{Kind: scenarios.FailHang}),

		failure(broker.ProfileMissing, "The device asks to play, and is not logged in.", mvpd, play),
		failure(broker.ProfileExpired, "The device's login has expired.", mvpd, anyoneLogsIn(), endProfile("/profiles/expire"), play),
		failure(broker.ProfileInvalidated, "The device's login was withdrawn.", mvpd, anyoneLogsIn(), endProfile("/profiles/invalidate"), play),
		failure(broker.PassOutOfTime, "A temporary pass has run out of time.", withPass, do((*visit).resetPass), play, do((*visit).outlastPass), play),
		failure(broker.PassOutOfResources, "A promotional pass has been used up.", withPromotion, do((*visit).resetPass, (*visit).useUpPass)),

		failure(broker.InvalidCode, "The viewer mistypes a code on a second screen.", do(func(v *visit) {
			v.ask(scenarios.EndpointSessions, actor.Get(v.programmer.URL("sessions", "0000000"))) // no code has a zero
		})),
		failure(broker.InvalidSession, "A code expires before the viewer logs in.", do((*visit).startEmptySession, func(v *visit) {
			v.control(paths.ControlPost("/codes/expire", client.Selection{Code: "{code}"}))
			v.ask(scenarios.EndpointProfiles, v.programmer.ProfileByCode("{code}"))
		})),
		failure(broker.InvalidAccessToken, "The access token has expired: get another.",
			endCredential("/access-tokens/expire", client.Selection{AccessToken: "{access_token}"}), calls(scenarios.EndpointProfiles)),
		failure(broker.InvalidClient, "The client was revoked: register again.",
			endCredential("/clients/revoke", client.Selection{Client: "{client_id}"}), calls(scenarios.EndpointToken)),
		failure("429", "The viewer's address is over its allowance, and gets HTTP 429 with no code.", flood),
	}
}

// outage makes the row of an error that a failing MVPD causes. Where the failure would give another error, or
// cannot reach an outside PDP, the error itself is injected.
func outage(code scenarios.ErrorCode, description string, fail scenarios.Failure) row {
	causes := when(func(b *scenarios.Broker) bool {
		overBudget := b.Budget > 0 && b.Budget <= b.Timeout
		return b.PDPURL == "" && (fail.Kind != scenarios.FailHang || overBudget == (code == broker.OverBudget))
	}, "the MVPD's failure gives another error")
	breaks := do(func(v *visit) {
		v.setUp(paths.ControlPost(v.Route("/faults"), scenarios.Fault{Name: "outage", Fail: &fail}))
	})
	return failure(code, description, asksMVPD(), causes, anyoneLogsIn(), breaks, calls(scenarios.EndpointAuthorize)).or(injecting(code))
}

// injecting is the way to any error: a fault that gives it once, at a call that may have it.
func injecting(code scenarios.ErrorCode) way {
	endpoint := scenarios.EndpointAuthorize
	switch code {
	case broker.PreauthorizationDenied:
		endpoint = scenarios.EndpointPreauthorize
	case broker.InvalidRedirectURL:
		endpoint = scenarios.EndpointSessions
	case broker.InvalidRedirectURI, broker.InvalidStatement, "unapproved_software_statement":
		endpoint = scenarios.EndpointRegister
	case broker.InvalidRequest, broker.InvalidClient, broker.UnsupportedGrant, "unauthorized_client":
		endpoint = scenarios.EndpointToken
	}
	return func(v *visit) obstacle {
		if v.NotFirst && paths.IsBeforeToken(endpoint) {
			return because(paths.WhyOnlyFirst(endpoint))
		}
		v.setUp(paths.ControlPost(v.Route("/faults"), scenarios.Fault{
			Name: "injected-error", When: scenarios.When{Endpoint: []scenarios.Endpoint{endpoint}}, First: 1,
			Fail: &scenarios.Failure{Kind: scenarios.FailError, Code: code},
		}))
		v.call(endpoint)
		return obstacle{}
	}
}
