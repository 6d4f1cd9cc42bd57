package broker

import (
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// These are the rules that logic names. A trial may spell out any rule, since a test checks that it exists.
const (
	ruleTTL         report.RuleID = "ttl"
	ruleCacheKey    report.RuleID = "cache-key"
	ruleConcurrency report.RuleID = "concurrency"
	ruleRetryLimit  report.RuleID = "retry-limit"
	ruleRetryAfter  report.RuleID = "retry-after"
	ruleRecovery    report.RuleID = "recovery"
	ruleSignature   report.RuleID = "signature"
	ruleAssertion   report.RuleID = "assertion"
	ruleIdentity    report.RuleID = "identity"
	ruleClockSkew   report.RuleID = "clock-skew"
	ruleOAuth       report.RuleID = "oauth"
)

// Rules lists the rules that a broker is held to.
func Rules() []report.Rule {
	const (
		enforcement = "XACML 2.0, on the policy enforcement point"
		guide       = "Adobe's guide to MVPD authorization"
		ours        = "our choice"
	)
	return []report.Rule{
		judge.Rule("permit", report.Must, enforcement,
			"The broker permits on a Permit, with or without the well-known obligations.",
			"Paying subscribers are locked out."),
		judge.Rule("deny", report.Must, enforcement,
			"The broker refuses on a Deny, a NotApplicable and an Indeterminate.",
			"Viewers watch what their provider has not permitted."),
		judge.Rule("deny-obligations", report.Must, guide,
			"The broker gives parental for restrict-pc.",
			"The app cannot say that parental controls block the show, and may offer a child a way to buy it."),
		judge.Rule("upgrade", report.Should, guide,
			"The broker gives upgrade for the upgrade obligation.",
			"The viewer is not told that another package has the channel, and the sale is lost."),
		judge.Rule("plain-deny", report.Should, ours,
			"The broker gives neither parental nor upgrade for a Deny without their obligations.",
			"A viewer whose account is suspended is sent to the parental controls, or offered a package that will not help."),
		judge.Rule("unknown-obligation", report.Must, enforcement,
			"The broker refuses a Permit whose obligation it cannot know.",
			"The MVPD permitted on a condition, such as a limit on streams, and nobody enforces it."),
		judge.Rule("log", report.Must, guide,
			"The broker fulfils log when the MVPD sends it.",
			"Viewings are missing from the reports that the MVPD was promised."),
		judge.Rule("request", report.Must, guide,
			"The broker sends the subject, each resource intact, the action and the viewer's address.",
			"The MVPD decides another question than the viewer's, or none. Blackouts and in-home rules need the address."),
		judge.Rule("request-schema", report.Should, "the context schema of XACML 2.0",
			"The broker sends no departure from the schema.",
			"An MVPD that validates requests refuses every one."),
		judge.Rule(ruleTTL, report.Must, guide,
			"The broker asks again once the TTL has passed, whether re-authz or NotOnOrAfter gave it, and does not cache a Permit whose TTL is 0, negative or no number.",
			"A subscriber who has cancelled goes on watching."),
		judge.Rule("fallback-ttl", report.Should, guide,
			"The broker permits when there is no TTL.",
			"Every subscriber of an MVPD that sends no TTL is locked out."),
		judge.Rule(ruleCacheKey, report.Must, ours,
			"The broker never gives one subscriber's or resource's permit to another, nor one MRSS item's if it sends items as different resources.",
			"One permit opens a channel to those who have not paid for it."),
		judge.Rule(ruleConcurrency, report.Must, ours,
			"With many questions under way, every permit rests on an unexpired Permit that the MVPD sent for that subscriber and that resource.",
			"Under load, one viewer gets another's permit."),
		judge.Rule("denial-cache", report.Should, ours,
			"The broker permits at once after an upgrade.",
			"A viewer who has just paid is still refused, and calls support."),
		judge.Rule("results", report.Must, "XACML 2.0, on Result and its ResourceId",
			"The broker matches results by ResourceId, and refuses a resource whose results disagree.",
			"One channel gets the decision of another."),
		judge.Rule("xml", report.Must, "XML 1.0, Namespaces in XML, and HTTP/1.1",
			"The broker reads every valid spelling of an answer, and of its obligations.",
			"An MVPD changes its XML library, and decisions or obligations are misread."),
		judge.Rule("fail-closed", report.Must, enforcement,
			"The broker refuses on every refused or broken connection, HTTP error and unreadable answer.",
			"Whenever the MVPD is in trouble, anyone can watch anything."),
		judge.Rule("timeout", report.Must, ours,
			"The broker answers, with a refusal, within five of its timeouts and a second when the MVPD hangs or drips.",
			"One slow MVPD uses up the broker's threads and connections, and takes the other MVPDs' viewers down with it."),
		judge.Rule(ruleRetryLimit, report.Must, ours,
			"The broker sends at most four requests for one resource of a question.",
			"Retries multiply the load on an MVPD that is already failing, and keep it down."),
		judge.Rule(ruleRetryAfter, report.Should, "RFC 9110, on Retry-After",
			"The broker does not retry a question before Retry-After.",
			"An MVPD that has asked for a pause gets more load, and may block the broker."),
		judge.Rule(ruleRecovery, report.Must, ours,
			"The broker does not cache an error.",
			"Viewers stay locked out long after a short outage has ended."),
		judge.Rule(ruleSignature, report.Must, "SAML 2.0 Core, on XML signatures",
			"The broker refuses a SAML answer that is unsigned, badly signed, signed by another key or changed after signing, and believes no forged part that is wrapped round or set beside the signed one.",
			"Whoever can reach the connection or the browser can forge a permit or a login."),
		judge.Rule(ruleAssertion, report.Must, "SAML 2.0 Core, on conditions and responses",
			"The broker refuses a SAML answer that is expired, early, for another audience, from another issuer, for another query, or not a success. In a login it also refuses a replay, a wrong Recipient or Destination, an expired confirmation and no audience.",
			"An old answer, or one that was meant for someone else, can be replayed."),
		judge.Rule(ruleIdentity, report.Must, "SAML 2.0 Core, on subjects, and XML canonicalization without comments",
			"The broker lets in exactly the signed subject, also with a comment inside the NameID.",
			"A subscriber logs in as another."),
		judge.Rule(ruleClockSkew, report.Should, "SAML 2.0 errata E92, on clock skew",
			"The broker accepts a login that begins 20 seconds from now.",
			"Nobody can log in while the MVPD's clock is a little ahead."),
		judge.Rule(ruleOAuth, report.Must, "RFC 6749, on state and the authorization code",
			"The broker refuses a redirect with a wrong or missing state, with that of another pending login, or with a code that the MVPD will not exchange.",
			"A link logs the viewer in as someone else, or a made-up code lets anyone in."),
	}
}
