package upstream

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// readAnswer returns the results of an answer, in the MVPD's order.
func (c *Client) readAnswer(q *query, r *reply) ([]broker.Ruling, error) {
	body, err := xacml.DecodeText(r.body, r.header.Get("Content-Type"))
	if err != nil {
		return nil, err
	}
	var validity time.Duration
	if q.id != "" {
		if body, validity, err = c.openDecision(q, body); err != nil {
			return nil, err
		}
	}
	results, err := xacml.ReadResponse(body)
	if err != nil {
		return nil, err
	}
	if len(results) > len(q.Resources) {
		return nil, errors.New("it has more results than the query has resources")
	}
	reasons := strings.Split(r.header.Get(exchange.ReasonHeader), ",")
	rulings, now := make([]broker.Ruling, len(results)), c.Clock.Now()
	for i, result := range results {
		rulings[i] = broker.Ruling{Result: result, At: now, Validity: validity}
		if len(reasons) == len(results) {
			rulings[i].Reason = scenarios.Reason(broker.Clip(strings.TrimSpace(reasons[i]), broker.LongestName))
		}
	}
	return rulings, nil
}

// openDecision checks a SAML answer, and returns only the part that passed.
func (c *Client) openDecision(q *query, body []byte) (checked []byte, validity time.Duration, err error) {
	want := c.expect(q.id)
	if c.MVPD.Settings.PDPURL == "" {
		if want, err = c.expectLocal(q.id, c.MVPD.Settings.Dialect.DecisionSigning()); err != nil {
			return nil, 0, err
		}
		// A proxy answers under its own name for a login that it does not know.
		want.Issuers = append(want.Issuers, c.MVPD.Settings.Host.EntityID)
	}
	response, err := want.Open(body)
	if err != nil {
		return nil, 0, err
	}
	return response.Checked, response.Assertion.Validity(), nil
}

// match finds each resource's result by its ResourceId. Results with none can only go by their
// order, and then none may be missing.
func match(resources []xacml.Asked, results []broker.Ruling) []broker.Ruling {
	rulings, whole := make([]broker.Ruling, len(resources)), len(results) == len(resources)
	for i, asked := range resources {
		name := strings.TrimSpace(xacml.ReadResource(asked.ID).Name())
		found := slices.IndexFunc(results, func(r broker.Ruling) bool {
			id := strings.TrimSpace(r.ResourceID)
			return id == "" && whole || id != "" && (strings.EqualFold(id, name) || id == strings.TrimSpace(asked.ID))
		})
		if found < 0 {
			rulings[i].Error = broker.Fail(broker.NetworkError, "The MVPD's answer has no result for this resource.")
			continue
		}
		rulings[i] = results[found]
		results = slices.Delete(results, found, found+1)
	}
	return rulings
}
