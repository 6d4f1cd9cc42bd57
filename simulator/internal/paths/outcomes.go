package paths

import (
	"encoding/base64"
	"net/http"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// refusals are all outcomes but permit. As in the broker check, a broker that must refuse may give any of them.
func refusals() []client.Outcome {
	return []client.Outcome{client.OutcomeDeny, client.OutcomeUpgrade, client.OutcomeParental, client.OutcomeError}
}

// outcomesOf lists what a correct broker may make of a sound answer.
func outcomesOf(decision scenarios.Decision, obligations []scenarios.ObligationID) []client.Outcome {
	unknown := func(id scenarios.ObligationID) bool {
		return id != scenarios.ObligationLog && id != scenarios.ObligationReauthz
	}
	switch {
	case decision == scenarios.Permit && !slices.ContainsFunc(obligations, unknown):
		return []client.Outcome{client.OutcomePermit}
	case decision == scenarios.Deny && slices.Contains(obligations, scenarios.ObligationRestrictPC):
		return []client.Outcome{client.OutcomeParental}
	}
	return refusals()
}

// outcomesUnder lists what it may make of that answer under a fault. A broker may always give up on a slow one.
func (s *Survey) outcomesUnder(f *scenarios.Fault, sound []client.Outcome) []client.Outcome {
	kind, unsigned := failureOf(f).Kind, s.Scenario.Dialect.DecisionSigning() == scenarios.SignNone
	harmless := kind == scenarios.FailReordered || kind == scenarios.FailUnusual || kind == scenarios.FailUnsigned && unsigned
	// A broker has no reason to check the signature of an MVPD that does not sign.
	unnoticed := unsigned && (kind == scenarios.FailBadSignature || kind == scenarios.FailWrongKey)
	mayPermit := unsigned && fault.Forges(kind)
	switch {
	case harmless && f.Latency == nil:
		return sound
	case harmless, unnoticed, kind == "", kind == scenarios.FailDrip:
		mayPermit = slices.Contains(sound, client.OutcomePermit)
	case kind == scenarios.FailHTTP, kind == scenarios.FailRespond:
		mayPermit = s.bodyPermits(f.Fail)
	}
	if mayPermit {
		return slices.Insert(refusals(), 0, client.OutcomePermit)
	}
	return refusals()
}

// bodyPermits reports whether a broker may take a user's own answer for a permit.
func (s *Survey) bodyPermits(fail *scenarios.Failure) bool {
	decoded, _ := base64.StdEncoding.DecodeString(fail.BodyBase64) // loading has checked it
	results, err := xacml.ReadResponseIn(&s.Scenario.Dialect, append(decoded, fail.Body...))
	return err == nil && fail.Status < http.StatusMultipleChoices && slices.ContainsFunc(results, func(r xacml.Result) bool {
		return slices.Contains(outcomesOf(r.Decision, r.ObligationIDs()), client.OutcomePermit)
	})
}
