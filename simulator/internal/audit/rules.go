package audit

import (
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

type rule struct {
	id    client.AuditRuleID
	level client.AuditLevel
	about kind
	judge func(*memory, call) verdict

	source, sentence, harm string
}

// verdict is what one call shows about one rule. The zero value shows nothing.
type verdict struct {
	// exercised is true when the client had the occasion to break the rule. Only such a call can make the rule pass.
	exercised bool
	// breach is the format of a sentence that says how the call broke it. Only a finding's first breach is put into words.
	breach string
	args   []any
	// blamed is the client whose finding the breach belongs to, if that is not the caller.
	blamed client.AppClientID
}

// keptIf is the verdict on a call that did not break the rule.
func keptIf(exercised bool) verdict { return verdict{exercised: exercised} }

func broken(format string, args ...any) verdict {
	return verdict{exercised: true, breach: format, args: args}
}

const (
	must   = client.AuditMust
	should = client.AuditShould

	mandatory   = "Adobe's REST API V2 checklist, as mandatory"
	recommended = "Adobe's REST API V2 checklist, as recommended"
	ourLimit    = "; our threshold is "
)

var rules = []*rule{
	{"register-once", must, appCall, registerOnce, mandatory + "; clients with different software statements are different apps",
		"An app registers once, and keeps its credentials until they are refused. An expired token is no reason to register again.",
		"A profile belongs to a client, so the viewer is logged out at each registration."},
	{"token-reuse", must, appCall, tokenReuse, mandatory + ourLimit + "a third token in a row while the last had over half its life left",
		"An app keeps an access token until it expires.",
		"Each needless token delays a call, and spends the viewer's allowance under the throttle."},
	{"refresh-on-401", should, appCall, refreshOn401, recommended + ourLimit + "two more calls, other than those that were started together",
		"After a 401, an app gets another access token before it calls again.",
		"Every call fails until the app is restarted."},
	{"poll-interval", must, appCall, pollInterval, mandatory + ourLimit + "two intervals in a row under 2.7 s",
		"While a login is open, an app asks for its code's profile, or for the device's profiles, no more often than every 3 seconds.",
		"The throttle answers 429 while the viewer is logging in."},
	{"poll-stop", must, appCall, pollStop, mandatory + ourLimit + "two more polls",
		"An app stops polling a code once it has given a profile, expired or been replaced.",
		"A television that is left on calls the broker for ever."},
	{"retry-action", must, appCall, retryAction, "Adobe's guide to error codes" + ourLimit + "three repeats, each under a second apart",
		"An app repeats a failed call only when the error's action is retry.",
		"The answer cannot change, so the viewer waits for a message that was there at once."},
	{"retry-limit", must, appCall | brokerQuery, retryLimit,
		mandatory + "; holding brokers to it is our choice" + ourLimit + "four repeats, each under a second apart, whose pause has not grown by half",
		"A client retries at most three times, or backs off exponentially.",
		"In an outage the retries multiply the load, and keep the MVPD from recovering."},
	{"retry-after", must, appCall | brokerQuery | brokerLogin, retryAfter,
		"Adobe's guide to throttling, and RFC 9110 for Retry-After; calls that were started together do not count",
		"After a 429 a viewer's app makes no call for a second. A client waits out Retry-After before it repeats a call.",
		"The early call is refused too, and adds to the load that caused the refusal."},
	{"bad-call", must, appCall, badCall, "Adobe's reference of REST API V2",
		"An app sends its access token, and only parameters, headers and numbers of resources that the broker accepts.",
		"The call fails in production too, whoever the viewer is."},
	{"sloppy-call", should, appCall, sloppyCall, "Adobe's reference of REST API V2, which does not say what becomes of such a call; the level is our choice",
		"An app sends nothing that broker.strict would refuse, no parameter of V1, and under the scenario any no more than the usual 5 resources to preauthorize and 1 to authorize.",
		"The simulator serves the call, and the real service may not."},
	{"device-info", must, appCall, deviceInfo, mandatory + "; a web page is a caller that sends Origin or Sec-Fetch-Site",
		"An app sends X-Device-Info that can be read. A web page may leave it out, and any other app gives model, version, osName and osVersion.",
		"The broker cannot tell the platform, so logins and permits get the wrong lifetimes."},
	{"device-details", should, appCall, deviceDetails, "Adobe's references of X-Device-Info, register and token; the level is our choice, since Adobe's own example falls short",
		"X-Device-Info has connectionType, has only listed values for its restricted keys, and also goes with register and token.",
		"The broker and the MVPD may put the device in the wrong class."},
	{"device-id", must, appCall, deviceID, mandatory,
		"An app sends AP-Device-Identifier as fingerprint and the base64 of the device's id.",
		"The broker refuses the call, or does not find the device's profile."},
	{"content-type", must, appCall, contentType, mandatory,
		"An app sends JSON to register and decisions, and a form to token and sessions, each under its Content-Type.",
		"The real service need not read a body that comes under another type."},
	{"pass-identity", must, appCall, passIdentity, "Adobe's guide to temporary passes",
		"An app sends AP-TempPass-Identity when it asks for a promotional pass's profile or authorization.",
		"The broker refuses the call, so the viewer cannot use the promotion."},
	{"logout-url", should, appCall | logoutPage, logoutURL, mandatory + "; the level is our choice, since some devices have no browser",
		"An app opens the url of a logout before it starts another login.",
		"The login at the MVPD stays, so the next viewer is let in as the last."},
	{"media-token-once", must, verification, mediaTokenOnce, "Adobe's guide to media tokens",
		"A media token is used for one playback.",
		"A token that is kept expires within minutes, and one that is accepted twice can be shared."},
	{"preauthorize-cache", should, appCall, preauthorizeCache,
		mandatory + "; the level is our choice" + ourLimit + "a third question within a minute, for one login and address",
		"An app keeps the permits of preauthorize in memory.",
		"Each screen waits for the MVPD, which gets the same questions again."},
	{"configuration-cache", should, appCall, configurationCache, recommended + ourLimit + "a third fetch within a minute, for one device",
		"An app fetches the configuration only to show the picker, and keeps it for some minutes.",
		"The list of all MVPDs is large, and delays the screen that waits for it."},
	{"legacy-api", must, appCall | stray, legacyAPI, "Adobe's guide to moving from V1 to V2",
		"An app calls REST API V2 alone, and nothing under /api/v1, /reggie or /adobe-services.",
		"Those are out of support, and Adobe plans to turn them off at the end of 2026."},
	{"unknown-route", should, appCall | brokerQuery | stray, unknownRoute, "our choice",
		"A client calls only routes and methods that exist.",
		"The call fails in production too, perhaps where nobody notices."},
	{"viewer-address", must, brokerQuery, viewerAddress, "Adobe's guide for MVPDs, whose queries carry it; the level is our choice",
		"A broker sends the viewer's IP address with each query.",
		"The MVPD cannot apply its rules for the home and the region."},
	{"request-schema", should, brokerQuery, requestSchema, "the XACML 2.0 context schema",
		"A broker's query follows the schema.",
		"An MVPD that validates its requests refuses every one."},
	{"dropped-input", must, brokerQuery | brokerLogin | browserLogin, droppedInput, "our choice, and SAML 2.0 core for Destination",
		"A broker's query or login request says nothing that the MVPD must leave out or finds wrong, such as another Destination.",
		"The MVPD answers another question than the broker meant, or refuses it."},
}

// Rules describes every rule.
func Rules() []client.AuditRule { return rulesAbout(^kind(0)) }

// AppRules describes the rules that an app or its playback server can break.
func AppRules() []client.AuditRule { return rulesAbout(appCall | verification) }

func rulesAbout(kinds kind) (all []client.AuditRule) {
	for _, r := range rules {
		if r.about&kinds != 0 {
			all = append(all, r.describe())
		}
	}
	return all
}

func (r *rule) describe() client.AuditRule {
	return client.AuditRule{Rule: r.id, Level: r.level, Sentence: r.sentence, Source: r.source, Harm: r.harm}
}

// notChecked lists what Adobe asks of an app and no request shows.
var notChecked = []string{
	"what an app plays and shows, and what it keeps across a restart, which mvpdsim check app judges",
	"that the playback server verifies each media token, and uses it once if it verifies tokens itself",
	"that the configuration is fetched only to show the picker",
}

// quote is a client's text in a message.
type quote string

func (q quote) String() string { return text.Quote(string(q)) }

func rounded(d time.Duration) time.Duration { return d.Round(time.Millisecond) }
