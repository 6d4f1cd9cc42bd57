package audit

import (
	"fmt"
	"strconv"
	"sync"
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
	// breach says in a sentence how the call broke it.
	breach string
}

// keptIf is the verdict on a call that did not break the rule.
func keptIf(exercised bool) verdict { return verdict{exercised: exercised} }

func broken(format string, args ...any) verdict {
	return verdict{exercised: true, breach: fmt.Sprintf(format, args...)}
}

const (
	must   = client.AuditMust
	should = client.AuditShould

	ruleRegisterOnce client.AuditRuleID = "register-once"

	mandatory   = "Adobe's REST API V2 checklist, as mandatory"
	recommended = "Adobe's REST API V2 checklist, as recommended"
	ourLimit    = "; the threshold is our choice"
)

var rules = sync.OnceValue(func() []*rule {
	return []*rule{
		{ruleRegisterOnce, must, appCall, registerOnce, mandatory,
			"An app registers once, and keeps its credentials until they are refused.",
			"A profile belongs to a client, so the viewer is logged out at each registration."},
		{"token-reuse", must, appCall, tokenReuse, mandatory + ourLimit,
			"An app keeps an access token until it expires.",
			"Each needless token delays a call, and spends the viewer's allowance under the throttle."},
		{"refresh-on-401", should, appCall, refreshOn401, recommended + ourLimit,
			"After a 401, an app gets another access token before it calls again.",
			"Every call fails until the app is restarted."},
		{"poll-interval", must, appCall, pollInterval, mandatory + ourLimit,
			"An app polls a code no more often than every 3 seconds.",
			"The throttle answers 429 while the viewer is logging in."},
		{"poll-stop", must, appCall, pollStop, mandatory + ourLimit,
			"An app stops polling a code once it has given a profile, expired or been replaced.",
			"A television that is left on calls the broker for ever."},
		{"retry-action", must, appCall, retryAction, mandatory + ourLimit,
			"An app repeats a failed call only when the error's action is retry.",
			"The answer cannot change, so the viewer waits for a message that was there at once."},
		{"retry-limit", must, appCall | brokerQuery, retryLimit, mandatory + ourLimit + ", as is holding brokers to it",
			"A client retries at most three times, or backs off exponentially.",
			"In an outage the retries multiply the load, and keep the MVPD from recovering."},
		{"retry-after", must, appCall | brokerQuery | brokerLogin, retryAfter, mandatory + ", and RFC 9110 for Retry-After",
			"A client waits out Retry-After, and at least a second after a 429, before it repeats a call.",
			"The early call is refused too, and adds to the load that caused the refusal."},
		{"device-info", must, appCall, deviceInfo, mandatory,
			"An app that is no browser sends X-Device-Info, with model, version, osName, osVersion and connectionType.",
			"The broker cannot tell the platform, so logins and permits get the wrong lifetimes."},
		{"device-id", must, appCall, deviceID, mandatory,
			"An app sends AP-Device-Identifier as fingerprint and the base64 of the device's id.",
			"The broker refuses the call, or does not find the device's profile."},
		{"content-type", must, appCall, contentType, mandatory,
			"An app sends JSON to register and decisions, and a form to token and sessions, each under its Content-Type.",
			"The real service need not read a body that comes under another type."},
		{"pass-identity", must, appCall, passIdentity, mandatory,
			"An app sends AP-TempPass-Identity with each use of a promotional pass.",
			"The real service refuses the call, so the viewer cannot use the promotion."},
		{"media-token-once", must, verification, mediaTokenOnce, mandatory,
			"A media token is used for one playback.",
			"A token that is kept expires within minutes, and one that is accepted twice can be shared."},
		{"preauthorize-cache", should, appCall, preauthorizeCache, mandatory + "; the level and the threshold are our choice",
			"An app keeps the permits of preauthorize in memory.",
			"Each screen waits for the MVPD, which gets the same questions again."},
		{"configuration-cache", should, appCall, configurationCache, recommended + ourLimit,
			"An app fetches the configuration only to show the picker, and keeps it for some minutes.",
			"The list of all MVPDs is large, and delays the screen that waits for it."},
		{"legacy-api", must, appCall | stray, legacyAPI, mandatory,
			"An app calls REST API V2 alone, and neither V1 nor the routes of the older SDKs.",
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
	}
})

// Rules describes every rule.
func Rules() (all []client.AuditRule) {
	for _, r := range rules() {
		all = append(all, r.describe())
	}
	return all
}

func (r *rule) describe() client.AuditRule {
	return client.AuditRule{Rule: r.id, Level: r.level, Sentence: r.sentence, Source: r.source, Harm: r.harm}
}

// notChecked lists the checklist's items that show in no request, or look the same as what a viewer may do.
func notChecked() []string {
	return []string{
		"that credentials and the device's id outlast a restart of the app, unless your tests restart it",
		"that the configuration is fetched only to show the picker",
		"that nothing is played on the strength of preauthorize, and that authorize comes before every playback",
		"that the playback server verifies each media token, and uses it once if it verifies tokens itself",
		"that the app never logs a viewer out on its own initiative after a denial",
		"what the app tells the viewer about an error",
	}
}

func quote[T ~string](name T) string {
	const longest = 80
	return strconv.Quote(text.Clip(string(name), longest))
}

func rounded(d time.Duration) time.Duration { return d.Round(time.Millisecond) }
