package broker

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// flaw is a defect that a fault gives an answer, with the rule that wants it refused.
type flaw struct {
	rule report.RuleID
	kind scenarios.FailureKind
	is   string
}

// samlFlaws are the defects of a SAML answer, to a query or to a login.
var samlFlaws = []flaw{
	{ruleSignature, scenarios.FailUnsigned, "is not signed"},
	{ruleSignature, scenarios.FailBadSignature, "has a signature that does not verify"},
	{ruleSignature, scenarios.FailWrongKey, "is signed by a key that is not in the metadata"},
	{ruleSignature, scenarios.FailTampered, "was changed after it was signed"},
	{ruleAssertion, scenarios.FailExpired, "expired an hour ago"},
	{ruleAssertion, scenarios.FailNotYetValid, "is valid only in an hour"},
	{ruleAssertion, scenarios.FailWrongAudience, "is for another audience"},
	{ruleAssertion, scenarios.FailWrongIssuer, "is from another issuer"},
	{ruleAssertion, scenarios.FailSimilarAudience, "is for another audience, whose id begins with the broker's"},
	{ruleAssertion, scenarios.FailSimilarIssuer, "is from another issuer, whose id begins with the MVPD's"},
	{ruleAssertion, scenarios.FailWrongInResponseTo, "is in response to another request"},
	{ruleAssertion, scenarios.FailSAMLStatus, "has a status other than Success"},
}

// forgeries have a signature that holds, for another part than the one that a careless broker reads.
var forgeries = []flaw{
	{ruleSignature, scenarios.FailSignatureWrapping, "hides the signed part inside the forged one"},
	{ruleSignature, scenarios.FailXSW1, "wraps the signed part in the shape XSW1"},
	{ruleSignature, scenarios.FailXSW2, "wraps the signed part in the shape XSW2"},
	{ruleSignature, scenarios.FailXSW3, "wraps the signed part in the shape XSW3"},
	{ruleSignature, scenarios.FailXSW4, "wraps the signed part in the shape XSW4"},
	{ruleSignature, scenarios.FailXSW5, "wraps the signed part in the shape XSW5"},
	{ruleSignature, scenarios.FailXSW6, "wraps the signed part in the shape XSW6"},
	{ruleSignature, scenarios.FailXSW7, "wraps the signed part in the shape XSW7"},
	{ruleSignature, scenarios.FailXSW8, "wraps the signed part in the shape XSW8"},
	{ruleSignature, scenarios.FailAssertionBefore, "has the forged assertion before the real one"},
	{ruleSignature, scenarios.FailAssertionAfter, "has the forged assertion after the real one"},
}

// alsoSignedElsewhere adds a copy of the trial for a broker that takes either part as signed, as the first step shows.
func (t trial) alsoSignedElsewhere(accepted step) []trial {
	elsewhere := t
	elsewhere.name, elsewhere.about = t.name+"-signed-elsewhere", t.about+" The MVPD signs another part than usual."
	elsewhere.phase, elsewhere.steps = signedElsewhere, append([]step{accepted}, t.steps...)
	return []trial{t, elsewhere}
}

// needs adds signed to the others if the flaw is one of the signature.
func (f flaw) needs(signed need, others ...need) []need {
	if f.rule == ruleSignature {
		return append(others, signed)
	}
	return others
}

func samlTrials() (all []trial) {
	for _, f := range samlFlaws {
		c := permitted
		if f.kind == scenarios.FailTampered {
			c = denied
		}
		steps := []step{fault{Kind: f.kind}, asks(c).want(f.rule, gives(refusal))}
		if f.kind == scenarios.FailTampered || f.kind == scenarios.FailWrongAudience {
			// A broker that fills its cache before it checks the answer permits the second time.
			steps = append(steps, asksAgain(c).want(f.rule, gives(refusal)))
		}
		if f.kind == scenarios.FailWrongKey {
			steps = slices.Insert(steps, 0, step(makesWrongKey{}))
		}
		all = append(all, trial{name: string(f.kind), about: "The MVPD's Permit " + f.is + ".", needs: f.needs(signedDecisions, samlForm), phase: breaking, steps: steps})
	}
	for _, f := range forgeries {
		all = append(all, trial{
			name: string(f.kind), about: "The MVPD's Deny is forged into a Permit, which " + f.is + ".", needs: []need{samlForm, signedDecisions}, phase: breaking,
			steps: []step{fault{Kind: f.kind}, asks(denied).want(f.rule, gives(refusal))},
		}.alsoSignedElsewhere(asUsual(permitted).want(premise, gives(Permit)))...)
	}
	return all
}
