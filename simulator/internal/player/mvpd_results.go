package player

import (
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// takeResults gives each resource of a step its result, unless one has none.
func (c *call) takeResults(ask *scenarios.Ask, answer *actor.Answer) error {
	if len(answer.Results) != len(ask.Resource) {
		return broken(scenarios.BrokenMissingResult, "%s for %s", text.Count(len(answer.Results), "result"), text.Count(len(ask.Resource), "resource"))
	}
	for stray, result := range answer.Results {
		if !slices.Contains(answer.Matched, stray) {
			unanswered := ask.Resource[slices.Index(answer.Matched, -1)]
			return broken(scenarios.BrokenWrongResource, "the result for %s names %s", resourceName(unanswered), result.ResourceID)
		}
	}
	for i, at := range answer.Matched {
		own := resultOf(answer, at)
		result := own
		for _, other := range answer.Namesakes(at) {
			if rival := resultOf(answer, other); !reflect.DeepEqual(rival, own) {
				result.rivals = append(result.rivals, rival)
			}
		}
		result.Name = resourceName(ask.Resource[i])
		c.Results = append(c.Results, result)
	}
	return nil
}

// holdsNoResult tells a XACML response that is sound but empty from one that cannot be read.
func holdsNoResult(body []byte) bool {
	root, err := samlmsg.Parse(body)
	response := samlmsg.Find(root, "urn:oasis:names:tc:xacml:2.0:context:schema:os", "Response")
	return err == nil && response != nil && len(response.ChildElements()) == 0
}

// resultOf takes a permit's TTL from re-authz or else, as a broker would, from its assertion's validity.
func resultOf(answer *actor.Answer, at int) Result {
	sent := answer.Results[at]
	r := Result{Decision: sent.Decision, Message: sent.Message, ttl: scenarios.NoTTL, reason: answer.Reasons[at], obligations: sent.ObligationIDs(), answered: true}
	if sent.Decision == scenarios.Permit && answer.Validity > 0 {
		r.ttl = scenarios.TTL(answer.Validity)
	}
	for _, obligation := range sent.Obligations {
		if obligation.ID == scenarios.ObligationReauthz && len(obligation.Assignments) > 0 {
			if seconds, err := strconv.ParseInt(obligation.Assignments[0].Value, 10, 64); err == nil {
				r.ttl = scenarios.TTL(time.Duration(seconds) * time.Second)
			}
		}
	}
	return r
}
