package upstream

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// readAnswer returns one ruling for each resource of the query.
func (c *Client) readAnswer(q *query, r *reply) ([]broker.Ruling, error) {
	problem := fmt.Sprintf("The MVPD answered with HTTP status %d.", r.status)
	if r.status == http.StatusOK {
		results, err := c.readResults(q, r)
		if err == nil {
			return match(q.Resources, results), nil
		}
		problem = fmt.Sprintf("The MVPD's answer cannot be accepted: %v.", err)
	}
	_, err := xacml.ReadResponse(r.body)
	if fault, ok := errors.AsType[xacml.FaultError](err); ok {
		problem = fmt.Sprintf("The MVPD answered with HTTP status %d and a SOAP fault: %s", r.status, string(fault))
	}
	return nil, &broker.Error{Code: broker.NetworkError, Cause: problem}
}

// readResults returns the results of an answer, in the MVPD's order.
func (c *Client) readResults(q *query, r *reply) ([]broker.Ruling, error) {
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
	} else if entityID, certificates := c.MVPD.Settings.PDPSigner(); entityID != "" {
		want.Certificates, want.Issuers = certificates, []string{entityID}
		if c.MVPD.Proxied {
			want.Issuers = append(want.Issuers, c.MVPD.EntityID, string(c.MVPD.ID))
		}
	}
	open := want.Open
	if c.MVPD.Settings.PDPURL != "" {
		// Metadata does not say what an outside PDP signs.
		open = want.OpenSignedAnywhere
	}
	response, err := open(body)
	if err != nil {
		return nil, 0, err
	}
	if a := &response.Assertion; !a.Conditions.NotOnOrAfter.IsZero() {
		// An assertion that ends at once must not pass for one that sets no end, and get the fallback TTL.
		validity = max(a.Validity(), time.Millisecond)
	}
	return response.Checked, validity, nil
}

// match gives each resource its result.
func match(resources []xacml.Asked, rulings []broker.Ruling) []broker.Ruling {
	results := make([]xacml.Result, len(rulings))
	for i := range rulings {
		results[i] = rulings[i].Result
	}
	matched := make([]broker.Ruling, len(resources))
	for i, at := range xacml.Match(resources, results) {
		switch {
		case at < 0:
			matched[i].Error = broker.Fail(broker.NetworkError, "The MVPD's answer has no result for this resource.")
		case isContradicted(&results[at], results):
			matched[i].Error = broker.Fail(broker.NetworkError, "The MVPD's answer has results that differ, and no ResourceId tells them apart.")
		default:
			matched[i] = rulings[at]
		}
		matched[i].ResourceID = nameOf(resources[i])
	}
	return matched
}

// isContradicted reports whether a result with the same ResourceId rules otherwise, so that either
// could be meant. A PDP that sends no ResourceId at all is taken to keep the order.
func isContradicted(result *xacml.Result, all []xacml.Result) bool {
	return strings.TrimSpace(result.ResourceID) != "" && slices.ContainsFunc(all, func(other xacml.Result) bool {
		return strings.TrimSpace(other.ResourceID) == strings.TrimSpace(result.ResourceID) &&
			(other.Decision != result.Decision || !slices.Equal(other.ObligationIDs(), result.ObligationIDs()))
	})
}
