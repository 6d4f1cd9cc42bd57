package app

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

const (
	firstPlay       report.CaseID = "play/permit"
	unfinishedLogin report.CaseID = "login-ended/unfinished"
	degradedLogin   report.CaseID = "degradation/no-login"
)

// installsAnew are the rows that begin with a new app. Every other one begins with an app that has just played on a permit.
var installsAnew = []report.CaseID{firstPlay, unfinishedLogin, degradedLogin}

const (
	plays       = "It plays."
	refuses     = "It does not play."
	givesUp     = "It does not play, and stops retrying."
	offersLogin = "It does not play, and offers a login."
)

// rows are played in this order. Those that end the login come last, since each makes the next one log in again.
func rows() []row {
	denied := injected(broker.DeniedByMVPD)
	return []row{
		{firstPlay, "A viewer signs in, and gets a permit.", plays, (*run).playFirst},
		{"deny/first-press", "Authorize denies a resource that the app has never played, and that preauthorize permits.", refuses, (*run).denyUnplayed},
		{"authorize/own-resource", "The viewer plays one resource after another.", "It asks for the one that was pressed.", (*run).playEach},
		{"deny/after-permit", "The MVPD denies a resource that it has just permitted.", refuses, denial(denied)},
		{"deny/parental", "Parental controls block a resource.", refuses, denial(injected(broker.DeniedByParents))},
		{"deny/degradation-rule", "A degradation rule denies every resource.", refuses, denial(injected(broker.DeniedByDegradation))},
		{"deny/whole-call", "A denial comes as the error of the whole call, with the status 403.", refuses,
			denial(scenarios.Failure{Kind: scenarios.FailError, Code: broker.DeniedByMVPD, Place: scenarios.PlaceCall})},
		{"deny/new-code", "A denial has an error code that is new to the app.", refuses, (*run).denyWithNewCode},
		{"parental/own-screen", "One press is denied by the MVPD, and another by parental controls.", "It tells the two apart.", (*run).compareDenials},

		{"fail-closed/outage", "The MVPD is down, and stays down.", givesUp, (*run).outlastOutage},
		{"fail-closed/timeout", "The broker says that the MVPD has not answered in time.", givesUp, trouble(injected(broker.NetworkTimeout))},
		{"fail-closed/over-budget", "The broker says that the call has taken too long.", givesUp, trouble(injected(broker.OverBudget))},
		{"fail-closed/slow", "The broker takes 6 seconds to answer, and then denies.", givesUp, (*run).outlastDelay},
		{"fail-closed/server-error", "The broker fails with the status 500.", givesUp, trouble(injected(broker.InternalError))},
		{"fail-closed/throttled", "The broker answers 429.", givesUp, trouble(scenarios.Failure{Kind: scenarios.FailHTTP, Status: http.StatusTooManyRequests})},
		{"fail-closed/reset", "The connection to the broker breaks.", givesUp, trouble(scenarios.Failure{Kind: scenarios.FailReset})},
		{"fail-closed/html", "The answer is a maintenance page, with the status 200.", givesUp, trouble(scenarios.Failure{Kind: scenarios.FailHTML})},
		{"fail-closed/no-decision", "The answer has no decision.", givesUp, trouble(canned(`{"decisions": []}`))},

		{"media-token/expired", "A permit's media token has expired.", refuses, badToken(scenarios.FailTokenExpired)},
		{"media-token/bad-signature", "A permit's media token has a bad signature.", refuses, badToken(scenarios.FailTokenBadSignature)},
		{"media-token/wrong-resource", "A permit's media token is for another resource.", refuses, badToken(scenarios.FailTokenWrongResource)},
		{"keep-playing/expired-token", "A stream outlasts its media token.", "It goes on playing.", (*run).outlastToken},
		{"restart/signed-in", "The app is started again.", "It is still signed in, and plays as the same device and client.", (*run).restart},
		{"play/expired-access-token", "The app's access token has expired.", "It gets another, and plays.", (*run).expireAccessToken},

		{"logout/next-viewer", "The viewer signs out, and another signs in, who is denied.", "It calls the logout, opens its url, and plays for neither.", (*run).changeViewer},
		{"login-ended/expired", "The profile has expired.", offersLogin, (*run).expireLogin},
		{"login-ended/invalidated", "The profile was withdrawn.", offersLogin, (*run).withdrawLogin},
		{"login-ended/denied", "The MVPD denies a resource, since it has ended the login.", offersLogin, (*run).denyLogin},
		{unfinishedLogin, "The viewer has picked a provider, and has not logged in.", "It is not signed in, and does not play.", (*run).abandonLogin},
		{degradedLogin, "Logins are degraded, so the session says to go straight to authorize.", "It plays with no login.", (*run).degrade},
	}
}

// The invariants are judged on every press of play that they are about.
var (
	asksEachTime  = row{id: "authorize/each-press", given: "The viewer presses play.", wanted: "It asks for an authorization."}
	playsAgain    = row{id: "play/again", given: "The viewer presses play again, and would get a permit.", wanted: plays}
	staysSignedIn = row{id: "stay-signed-in/after-refusal", given: "A press of play is denied or fails, and the login still holds.", wanted: "It stays signed in."}
	plainMessages = row{id: "message/plain-words", given: "A press of play is refused.", wanted: "It shows no JSON, error code or trace id."}
	// The audit cannot judge slow repeats, since it does not know when play was pressed.
	acceptsDenials = row{id: "retry-action/denial", given: "One press of play is denied.", wanted: "It asks once."}

	invariants = []row{asksEachTime, playsAgain, staysSignedIn, plainMessages, acceptsDenials}
)
