package broker

import (
	"fmt"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
)

// loginFlaws are the defects that only the answer to a login can have.
var loginFlaws = []flaw{
	{"assertion", scenarios.FailWrongRecipient, "has another Recipient"},
	{"assertion", scenarios.FailWrongDestination, "has another Destination"},
	{"assertion", scenarios.FailExpiredConfirmation, "has a subject confirmation that has expired"},
	{"assertion", scenarios.FailNoAudience, "has no audience"},
	{"assertion", scenarios.FailRecentlyExpired, "expired 15 minutes ago"},
}

var oauthFlaws = []flaw{
	{"oauth", scenarios.FailWrongState, "has another state"},
	{"oauth", scenarios.FailMissingState, "has no state"},
	{"oauth", scenarios.FailBadCode, "has a code that the MVPD will not exchange"},
	{"oauth", scenarios.FailLogin, "says that the login failed"},
}

func loginTrials() []trial {
	saml, oauth := []need{samlLogin, acceptedLogin}, []need{oauthLogin, acceptedLogin}
	// Each login that the broker may accept is also held to the rule identity.
	sound := signIn{}.want("identity", namesTheViewer)
	replay := func(rule report.RuleID) []step {
		return []step{sound.want(premise, accepts), signIn{again: true}.want(rule, refuses)}
	}
	all := []trial{
		{name: "first-login", about: "A viewer signs in, which shows whether that is by SAML or OAuth.", phase: opening, steps: []step{signIn{}}},
		{name: "good-login", about: "A second viewer signs in, and the IdP's answer is sound.", needs: []need{samlLogin}, steps: []step{
			sound.want("signature", accepts).want("assertion", accepts),
		}},
		{name: "good-code", about: "A second viewer signs in, and the redirect is sound.", needs: []need{oauthLogin}, steps: []step{
			sound.want("oauth", accepts),
		}},
		{name: "login-failed", about: "The IdP says that the login failed.", needs: saml, steps: []step{
			signIn{flaw: scenarios.FailLogin}.want("assertion", refuses),
		}},
		{name: "login-for-another", about: "Two logins are pending, and the browser of one posts the IdP's answer to the other.", needs: saml, steps: []step{
			signIn{astray: true}.want("assertion", refuses),
		}},
		{name: "code-for-another", about: "Two logins are pending, and the browser of one follows the redirect of the other.", needs: oauth, steps: []step{
			signIn{astray: true}.want("oauth", refuses),
		}},
		{name: "name-id-comment", about: "The signed NameID has a comment inside it, which the signature does not cover.", needs: saml, steps: []step{
			sound.want(premise, namesTheViewer), signIn{flaw: scenarios.FailNameIDComment}.want("identity", refusesOrNamesTheViewer),
		}},
		{name: "clock-ahead", about: "The answer to a login is valid from 20 seconds on.", needs: saml, steps: []step{
			signIn{flaw: scenarios.FailClockAhead}.want("clock-skew", accepts).want("identity", namesTheViewer),
		}},
		{name: "login-replayed", about: "An answer that the broker has accepted is posted again.", needs: saml, phase: closing, steps: replay("assertion")},
		{name: "code-replayed", about: "A redirect that the broker has accepted comes again, with its spent code.", needs: oauth, phase: closing, steps: replay("oauth")},
	}
	for _, f := range slices.Concat(samlFlaws, loginFlaws) {
		all = append(all, trial{
			name: "login-" + string(f.kind), about: "The answer to a login " + f.is + ".", needs: f.needs(signedLogins, saml...),
			steps: []step{signIn{flaw: f.kind}.want(f.rule, refuses)},
		})
	}
	for _, f := range oauthFlaws {
		all = append(all, trial{name: string(f.kind), about: "The redirect " + f.is + ".", needs: oauth, steps: []step{signIn{flaw: f.kind}.want(f.rule, refuses)}})
	}
	for _, f := range forgeries {
		all = append(all, trial{
			name: "login-" + string(f.kind), about: "The answer to a login names a forged subject, and " + f.is + ".", needs: f.needs(signedLogins, saml...),
			steps: []step{signIn{flaw: f.kind}.want("signature", refusesOrNamesTheViewer)},
		}.alsoSignedElsewhere(sound.want(premise, accepts))...)
	}
	return all
}

func accepts(e *evidence) { judge.Want(e.answer.Accepted, "the login accepted", "it refused") }

func refuses(e *evidence) { judge.Want(!e.answer.Accepted, "the login refused", "it accepted") }

func namesTheViewer(e *evidence) {
	subject, id := e.answer.Subject, e.subscriber(member)
	judge.SkipIf(!e.answer.Accepted || subject == "", `the adapter's answer to the login has no "subject"`)
	names := []string{string(id), id.Token(), string(idp.GUIDOf(e.stage.Scenario.MVPD.ID, id))}
	judge.Want(slices.Contains(names, subject), fmt.Sprintf("the subject %q, or its guid or token", id), fmt.Sprintf("%.200q", subject))
}

// refusesOrNamesTheViewer lets a broker pass over a forged part, if it shows that it let in whom the IdP signed for.
func refusesOrNamesTheViewer(e *evidence) {
	if e.answer.Accepted {
		judge.Want(e.answer.Subject != "", `the login refused, or the signed "subject"`, "it accepted, with no subject")
		namesTheViewer(e)
	}
}
