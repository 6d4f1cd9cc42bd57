package upstream

import (
	"errors"
	"net/http"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// unusable is the app's error for an answer that gives no results.
func unusable(x *actor.Exchange, cause error) *broker.Error {
	_, err := xacml.ReadResponse(x.Body)
	if fault, ok := errors.AsType[xacml.FaultError](err); ok {
		return broker.Fail(broker.NetworkError, "The MVPD answered with HTTP status %d and a SOAP fault: %s", x.Status, string(fault))
	}
	if x.Status != http.StatusOK {
		return broker.Fail(broker.NetworkError, "The MVPD answered with HTTP status %d.", x.Status)
	}
	return broker.Fail(broker.NetworkError, "The MVPD's answer cannot be accepted: %v.", cause)
}

// rulings gives each resource of a query its result.
func (c *Client) rulings(query *actor.Query, answer *actor.Answer) []broker.Ruling {
	rulings, now := make([]broker.Ruling, len(query.Resources)), c.Call.Clock.Now()
	for i, at := range answer.Matched {
		switch {
		case at < 0:
			rulings[i].Error = broker.Fail(broker.NetworkError, "The MVPD's answer has no result for this resource.")
		case isContradicted(answer, at):
			rulings[i].Error = broker.Fail(broker.NetworkError, "The MVPD's answer has results that differ, and no ResourceId tells them apart.")
		default:
			reason := scenarios.Reason(broker.Clip(string(answer.Reasons[at]), broker.LongestName))
			rulings[i] = broker.Ruling{Result: answer.Results[at], Reason: reason, At: now, Validity: answer.Validity}
		}
	}
	return rulings
}

// isContradicted reports whether a result with the same ResourceId rules otherwise, so that either could be meant.
func isContradicted(answer *actor.Answer, at int) bool {
	result := &answer.Results[at]
	return slices.ContainsFunc(answer.Namesakes(at), func(i int) bool {
		other := &answer.Results[i]
		return other.Decision != result.Decision || !slices.Equal(other.ObligationIDs(), result.ObligationIDs())
	})
}
