package app

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// row is an outcome, and the ways to it in the order in which they are tried.
type row struct {
	id          client.PathID
	description string
	ways        [][]step
}

func outcome(id client.PathID, description string, way ...step) row {
	return row{id, description, [][]step{way}}
}

func failure(code scenarios.ErrorCode, description string, way ...step) row {
	return outcome("error:"+client.PathID(code), description, way...)
}

// outage is the row of an error that a failing MVPD causes. Where it would not, the error itself is injected.
func outage(code scenarios.ErrorCode, description string, kind scenarios.FailureKind) row {
	return failure(code, description, asksMVPD, logIn, breaksMVPD(kind, code), play).or(injects(code))
}

// or gives a row a further way.
func (r row) or(way ...step) row {
	r.ways = append(slices.Clip(r.ways), way)
	return r
}

// onlyWithApple explains the paths that an app misses even in a scenario that says nothing of Apple.
const onlyWithApple = " An app that never uses Apple's framework can exclude '*_fallback'."

var table = []row{
	outcome("session:authenticate", "The viewer must log in: open the url, or show the code.", asksForLogin, start),
	outcome("session:resume", "The session lacks parameters, which a second screen may give.", startEmpty),
	outcome("session:retry", "A resumed session still lacks parameters.", startEmpty, resumeInPart),
	outcome("session:authorize/authenticated", "The device is logged in already.", logIn, start),
	outcome("session:authorize/temporary", "A temporary pass needs no login.", withPass, start),
	outcome("session:authorize/degraded", "A degradation rule skips the login.", degraded(scenarios.AuthNAll), start),

	outcome("profile:none", "The device has no profile.", asksForLogin, read),
	outcome("profile:regular", "The device has the profile of a login.", logIn, canEncrypt, read),
	outcome("profile:temporary", "The device has the profile of a temporary pass.", withPass, canEncrypt, read),
	outcome("profile:degraded", "The device has the profile of a degradation rule.", degraded(scenarios.AuthNAll), canEncrypt, read),

	outcome("session:authorize/authenticatedSSO", "Single sign-on spares the viewer a login.", byPlatform, start).
		or(byServiceToken, start).or(boarded, logInAtApple, granted, startAtApple),
	outcome("session:partner_profile", "Apple's framework can sign the viewer on: pass it the SAML request.", boarded, asksForLogin, granted, startAtApple),
	outcome("session:authenticate/pfs_fallback", "The viewer keeps the app from Apple's framework, and must log in.",
		boarded, asksForLogin, denied, startAtApple),
	outcome("session:authenticate/configuration_fallback", "The MVPD has no sign-on with Apple, and the viewer must log in."+onlyWithApple,
		asksForLogin, inPickerOnly, granted, startAtApple).or(lacksApple, asksForLogin, startAtApple),
	outcome("session:resume/missing_parameters_fallback", "Apple's sign-on lacks parameters, and falls back on a session that lacks them too.",
		boarded, asksForLogin, granted, startEmptyAtApple),
	outcome("session:resume/pfs_fallback", "The viewer keeps the app from Apple's framework, and the session lacks parameters.",
		boarded, asksForLogin, denied, startEmptyAtApple),
	outcome("session:resume/configuration_fallback", "The MVPD has no sign-on with Apple, and the session lacks parameters."+onlyWithApple,
		asksForLogin, inPickerOnly, granted, startEmptyAtApple).or(lacksApple, startEmptyAtApple),
	outcome("profile:appleSSO", "The device has a profile from Apple's framework.", boarded, canEncrypt, logInAtApple, granted, read),
	outcome("profile:platformSSO", "The device has the profile of a login under its platform identity.", byPlatform, canEncrypt, read),
	outcome("profile:serviceTokenSSO", "The device has the profile of a login under its service token.", byServiceToken, canEncrypt, read),
	outcome("logout:partner_logout", "The login is Apple's: the viewer signs out in the device's settings.", boarded, logInAtApple, granted, logOut),

	outcome("logout:logout", "The logout goes on at the MVPD: open the url.", asksForLogin, logsOutAtMVPD, logIn, logOut),
	outcome("logout:complete", "The logout needs no browser.", logsOutAtBroker, logIn, logOut).or(withPass, logOut).or(degraded(scenarios.AuthNAll), logOut),
	outcome("logout:invalid", "There was no login to end.", asksForLogin, logOut),

	outcome("source:mvpd", "The MVPD permits, and the app gets a media token.", asksMVPD, question(noError), play),
	outcome("source:temppass", "A temporary pass permits, and the app gets a media token.", withPass, resetPass, play),
	outcome("source:degradation", "A degradation rule permits, and the app gets a media token.", degraded(scenarios.AuthZAll), play).
		or(degraded(scenarios.AuthNAll), play),

	failure(broker.DeniedByMVPD, "The MVPD denies the resource.", asksMVPD, question(broker.DeniedByMVPD), play),
	failure(broker.DeniedByParents, "Parental controls block the resource.", asksMVPD, question(broker.DeniedByParents), play),
	failure(broker.DeniedLoginEnded, "The MVPD has ended the login.", asksMVPD, question(broker.DeniedLoginEnded), play),
	failure(broker.DeniedAwayFromHome, "A home-based login is used away from home.", asksMVPD, question(broker.DeniedAwayFromHome), play),
	failure(broker.IdentityUnknown, "The MVPD no longer knows the subscriber.", asksMVPD, removeAccount, play),
	failure(broker.PreauthorizationDenied, "The MVPD would deny the resource: show it locked.", asksMVPD, lockedResource, preauthorize),
	failure(broker.DeniedByDegradation, "A degradation rule denies everything.", degraded(scenarios.AuthZNone), play),

	outage(broker.NetworkError, "The MVPD gives no usable answer.", scenarios.FailEmpty),
	outage(broker.NetworkTimeout, "The MVPD does not answer in time.", scenarios.FailHang),
	outage(broker.OverBudget, "The call takes longer than the broker allows.", scenarios.FailHang),

	failure(broker.ProfileMissing, "The device asks to play, and is not logged in.", asksMVPD, play),
	failure(broker.ProfileExpired, "The device's login has expired.", asksMVPD, logIn, endsProfile("/profiles/expire"), play),
	failure(broker.ProfileInvalidated, "The device's login was withdrawn.", asksMVPD, logIn, endsProfile("/profiles/invalidate"), play),
	failure(broker.PassOutOfTime, "A temporary pass has run out of time.", withPass, resetPass, play, outlastPass, play),
	failure(broker.PassOutOfResources, "A promotional pass has been used up.", withPromotion, resetPass, useUpPass),

	failure(broker.InvalidCode, "The viewer mistypes a code on a second screen.", mistypeCode),
	failure(broker.InvalidSession, "A code expires before the viewer logs in.", startEmpty, ends("/codes/expire", client.Selection{Code: "{code}"}), readByCode),
	failure(broker.InvalidAccessToken, "The access token has expired: get another.",
		getToken, ends("/access-tokens/expire", client.Selection{AccessToken: "{access_token}"}), read),
	failure(broker.InvalidClient, "The client was revoked: register again.", getToken, ends("/clients/revoke", client.Selection{Client: "{client_id}"}), getToken),
	failure("429", "The viewer's address is over its allowance, and gets HTTP 429 with no code.", getToken, flood),
}
