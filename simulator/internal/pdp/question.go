package pdp

import (
	"fmt"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Decide answers a question as the endpoints would for the subscriber's static token, with no faults.
// The error is that of an address that cannot be read.
func Decide(scenario *scenarios.Scenario, question client.Question, now time.Time) (scenarios.Verdict, error) {
	resource := xacml.ReadResource(question.Resource)
	resource.AddRating(question.Rating)
	query := policy.Query{
		Subject:  policy.Subject{Named: strings.TrimSpace(string(question.Subscriber))},
		Resource: resourceOf(resource),
		Action:   question.Action, Requestor: question.Requestor, Now: now,
	}
	if subscriber, ok := scenario.Subscribers.ByID(subscribers.ID(query.Subject.Named)); ok {
		query.Subject.Subscriber = &subscriber
	}
	if question.IP != "" {
		var ok bool
		if query.IP, ok = xacml.ParseAddress(question.IP); !ok {
			return scenarios.Verdict{}, fmt.Errorf("ip: %q is not an IP address, such as 192.0.2.4", question.IP)
		}
	}
	return policy.Decide(scenario, query).Verdict, nil
}
