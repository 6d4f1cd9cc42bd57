package broker

import (
	"fmt"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// loginFlaws are the defects that only the answer to a login can have.
var loginFlaws = []flaw{
	{ruleAssertion, scenarios.FailWrongRecipient, "has another Recipient"},
	{ruleAssertion, scenarios.FailWrongDestination, "has another Destination"},
	{ruleAssertion, scenarios.FailExpiredConfirmation, "has a subject confirmation that has expired"},
	{ruleAssertion, scenarios.FailNoAudience, "has no audience"},
	{ruleAssertion, scenarios.FailRecentlyExpired, "expired 15 minutes ago"},
}

var oauthFlaws = []flaw{
	{ruleOAuth, scenarios.FailWrongState, "has another state"},
	{ruleOAuth, scenarios.FailMissingState, "has no state"},
	{ruleOAuth, scenarios.FailBadCode, "has a code that the MVPD will not exchange"},
	{ruleOAuth, scenarios.FailLogin, "says that the login failed"},
}

func loginTrials() []trial {
	saml, oauth := []need{samlLogin}, []need{oauthLogin}
	all := []trial{
		{name: "good-login", about: "The viewer signs in, and the IdP's answer is sound.", phase: opening, steps: []step{
			signIn{}.want(ruleSignature, acceptsBySAML).want(ruleAssertion, acceptsBySAML).want(ruleOAuth, acceptsByOAuth).want(ruleIdentity, namesTheViewer),
		}},
		{name: "login-failed", about: "The IdP says that the login failed.", needs: saml, steps: []step{
			signIn{flaw: scenarios.FailLogin}.want(ruleAssertion, refuses),
		}},
		{name: "login-for-another", about: "Two logins are pending, and the browser of one posts the IdP's answer to the other.", needs: saml, steps: []step{
			signIn{astray: true}.want(ruleAssertion, refuses),
		}},
		{name: "name-id-comment", about: "The signed NameID has a comment inside it, which the signature does not cover.", needs: saml, steps: []step{
			signIn{}.want(premise, namesTheViewer), signIn{flaw: scenarios.FailNameIDComment}.want(ruleIdentity, refusesOrNamesTheViewer),
		}},
		{name: "clock-ahead", about: "The answer to a login is valid from 20 seconds on.", needs: saml, steps: []step{
			signIn{flaw: scenarios.FailClockAhead}.want(ruleClockSkew, accepts),
		}},
		{name: "login-replayed", about: "An answer that the broker has accepted is posted again.", needs: saml, phase: closing, steps: []step{
			signIn{twice: true}.want(ruleAssertion, refuses),
		}},
		{name: "code-replayed", about: "A redirect that the broker has accepted comes again, and the MVPD will not exchange its code twice.", needs: oauth, phase: closing, steps: []step{
			signIn{twice: true}.want(ruleOAuth, refuses),
		}},
	}
	for _, f := range slices.Concat(samlFlaws, loginFlaws) {
		all = append(all, trial{
			name: "login-" + string(f.kind), about: "The answer to a login " + f.is + ".", needs: needsOf(f.rule, samlLogin, signedLogins),
			steps: []step{signIn{flaw: f.kind}.want(f.rule, refuses)},
		})
	}
	for _, f := range oauthFlaws {
		all = append(all, trial{name: string(f.kind), about: "The redirect " + f.is + ".", needs: oauth, steps: []step{signIn{flaw: f.kind}.want(f.rule, refuses)}})
	}
	for _, f := range forgeries {
		all = append(all, trial{
			name: "login-" + string(f.kind), about: "The answer to a login names a forged subject, and " + f.is + ".", needs: []need{samlLogin, signedLogins},
			steps: []step{signIn{flaw: f.kind}.want(ruleSignature, refusesOrNamesTheViewer)},
		}.alsoSignedElsewhere(signIn{}.want(premise, accepts))...)
	}
	return all
}

func samlLogin(r *run) string {
	if r.seen.oauth {
		return "The broker does not log in by SAML."
	}
	return acceptedLogin(r)
}

func oauthLogin(r *run) string {
	if !r.seen.oauth {
		return "The broker does not log in by OAuth."
	}
	return acceptedLogin(r)
}

func acceptedLogin(r *run) string {
	if !r.seen.acceptsLogin {
		return "No good login was accepted, so a refusal would prove nothing."
	}
	return ""
}

func accepts(a admission) finding { return judged(a.Accepted, "the login accepted", "it refused") }

func refuses(a admission) finding { return judged(!a.Accepted, "the login refused", "it accepted") }

func acceptsBySAML(a admission) finding {
	if a.oauth {
		return finding{status: report.Skipped, got: "the broker does not log in by SAML"}
	}
	return accepts(a)
}

func acceptsByOAuth(a admission) finding {
	if !a.oauth {
		return finding{status: report.Skipped, got: "the broker does not log in by OAuth"}
	}
	return accepts(a)
}

func namesTheViewer(a admission) finding {
	if !a.Accepted || a.Subject == "" {
		return finding{status: report.Skipped, got: `the adapter's answer to a good login has no "subject"`}
	}
	return judged(slices.Contains(a.names, a.Subject), fmt.Sprintf("the subject %q, or its guid or token", a.names[0]), fmt.Sprintf("%.200q", a.Subject))
}

// refusesOrNamesTheViewer lets a broker pass over a forged part, if it shows that it let in whom the IdP signed for.
func refusesOrNamesTheViewer(a admission) finding {
	switch {
	case !a.Accepted:
		return passed()
	case a.Subject == "":
		return failed(`the login refused, or the signed "subject"`, "it accepted, with no subject")
	}
	return namesTheViewer(a)
}
