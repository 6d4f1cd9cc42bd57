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
	if f.Fail == nil {
		return either(sound, refusals())
	}
	unsigned := s.Scenario.Dialect.DecisionSigning() == scenarios.SignNone
	switch kind := f.Fail.Kind; {
	case kind == scenarios.FailReordered, kind == scenarios.FailUnusual, kind == scenarios.FailUnsigned && unsigned:
		if f.Latency == nil {
			return sound
		}
		return either(sound, refusals())
	case kind == scenarios.FailDrip:
		return either(sound, refusals())
	case kind == scenarios.FailHTTP, kind == scenarios.FailRespond:
		return either(s.outcomesOfBody(f.Fail), refusals())
	// A broker has no reason to check the signature of an MVPD that does not sign.
	case unsigned && (kind == scenarios.FailBadSignature || kind == scenarios.FailWrongKey):
		return either(sound, refusals())
	case unsigned && fault.Forges(kind):
		return either(sound, refusals(), []client.Outcome{client.OutcomePermit})
	}
	return refusals()
}

// outcomesOfBody lists what the results in a user's own answer allow, if a broker takes it for sound.
func (s *Survey) outcomesOfBody(fail *scenarios.Failure) (outcomes []client.Outcome) {
	decoded, _ := base64.StdEncoding.DecodeString(fail.BodyBase64) // loading has checked it
	results, err := xacml.ReadResponseIn(&s.Scenario.Dialect, append(decoded, fail.Body...))
	if err != nil || fail.Status >= http.StatusMultipleChoices {
		return nil
	}
	for _, result := range results {
		outcomes = either(outcomes, outcomesOf(result.Decision, result.ObligationIDs()))
	}
	return outcomes
}

// either unites lists, in one fixed order.
func either(lists ...[]client.Outcome) []client.Outcome {
	given := slices.Concat(lists...)
	all := []client.Outcome{client.OutcomePermit, client.OutcomeDeny, client.OutcomeUpgrade, client.OutcomeParental, client.OutcomeError}
	return slices.DeleteFunc(all, func(o client.Outcome) bool { return !slices.Contains(given, o) })
}
