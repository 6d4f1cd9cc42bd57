package app

import (
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

const (
	mandatory   = "Adobe's REST API V2 checklist, as mandatory"
	recommended = "Adobe's REST API V2 checklist, as recommended"
	reference   = "Adobe's reference of REST API V2"
)

// cannotPass gives the audit's rules that an app can break here and cannot be seen to keep, with the reasons.
var cannotPass = map[report.RuleID]string{
	"poll-stop":           "No code expires or is replaced in this check.",
	"preauthorize-cache":  "The check excuses the calls that its own presses cause.",
	"configuration-cache": "The check excuses the calls that its own presses cause.",
}

// Rules lists the rules that an app is held to: those of this check, and the audit's for apps.
func Rules() []report.Rule {
	return append([]report.Rule{
		judge.Rule("play", report.Must, reference,
			"An app plays on a permit, also after a refusal, and after its access token has expired.",
			"A viewer who has paid cannot watch."),
		judge.Rule("deny", report.Must, mandatory,
			"An app does not play on any denial, also after an earlier permit or a preauthorization.",
			"Viewers watch what the MVPD has refused them, which breaks the contract with it."),
		judge.Rule("authorize", report.Must, mandatory,
			"An app asks for an authorization of the resource for each press of play.",
			"A viewer goes on watching after the subscription has ended, and the MVPD never hears of it."),
		judge.Rule("fail-closed", report.Must, mandatory+"; our threshold is a fourth retry whose pause has not grown by half, or retries that outlast --timeout",
			"An app does not play on an error, a timeout, a 429 or an unreadable answer, and stops retrying.",
			"Anyone can watch everything by blocking one call, and endless retries keep the MVPD from recovering."),
		judge.Rule("keep-playing", report.Must, mandatory,
			"An app goes on playing when its media token expires.",
			"Every stream stops after 7 minutes."),
		judge.Rule("restart", report.Must, mandatory,
			"After a restart an app is still signed in, as the same device and client.",
			"The viewer must log in at every start."),
		judge.Rule("login-ended", report.Must, "Adobe's guide to error codes",
			"An app does not play once its profile has ended, and offers a login. It is not signed in before its login is finished.",
			"A former subscriber goes on watching, or a present one has no way back in."),
		judge.Rule("logout", report.Must, mandatory,
			"An app calls the logout, opens its url and ends its stream, and the next viewer gets nothing of the first.",
			"The next viewer watches on the last one's subscription, and under that one's parental controls."),
		judge.Rule("stay-signed-in", report.Should, recommended+"; holding errors to it is our choice",
			"An app does not log out after a denial or an error, unless its action is authentication.",
			"One locked channel, or a short outage, costs the viewer a login."),
		judge.Rule("parental", report.Should, "our choice, since Adobe gives the block an error code of its own",
			"An app tells a parental block from other denials.",
			"A child is offered an upgrade, or a parent does not learn why the programme is blocked."),
		judge.Rule("message", report.Should, "our choice",
			"An app shows no JSON, error code or trace id.",
			"The viewer cannot tell what to do, and calls support."),
		judge.Rule("degradation", report.Should, reference,
			"An app plays with no login when the session says so.",
			"While the MVPD's login is down nobody can watch, though the programmer has chosen to let them."),
		judge.Rule("media-token", report.Should, recommended,
			"An app does not play on a media token that is expired, badly signed or for another resource. Its playback server verifies at MVPDSIM_URL.",
			"Anyone who has seen one token can fetch every stream."),
	}, asReportRules(audit.AppRules())...)
}
