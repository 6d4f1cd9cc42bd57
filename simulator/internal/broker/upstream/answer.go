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
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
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
	response, err := want.Open(body)
	if errors.Is(err, samlmsg.ErrUnsigned) && c.MVPD.Settings.PDPURL != "" {
		// Metadata does not say what an outside PDP signs, and either will do.
		want.Signed = samlmsg.SignAssertion
		response, err = want.Open(body)
	}
	if err != nil {
		return nil, 0, err
	}
	if a := &response.Assertion; !a.Conditions.NotOnOrAfter.IsZero() {
		// An assertion that ends at once must not pass for one that sets no end, and get the fallback TTL.
		validity = max(a.Validity(), time.Millisecond)
	}
	return response.Checked, validity, nil
}

// match finds each resource's result by its ResourceId. The closest spellings pair off first, so that a
// result cannot go to a resource whose name is merely alike. Results with no ResourceId can only go by
// their order, and then none may be missing.
func match(resources []xacml.Asked, results []broker.Ruling) []broker.Ruling {
	rulings, whole := make([]broker.Ruling, len(resources)), len(results) == len(resources)
	names := make([]string, len(resources))
	for i, asked := range resources {
		names[i] = strings.TrimSpace(xacml.ReadResource(asked.ID).Name())
	}
	for _, fits := range [...]func(id string, i int) bool{
		func(id string, i int) bool { return id == strings.TrimSpace(resources[i].ID) },
		func(id string, i int) bool { return id != "" && id == names[i] },
		func(id string, i int) bool { return id != "" && strings.EqualFold(id, names[i]) },
		func(id string, _ int) bool { return id == "" && whole },
	} {
		for i := range rulings {
			if rulings[i].Decision != "" {
				continue
			}
			if found := slices.IndexFunc(results, func(r broker.Ruling) bool { return fits(strings.TrimSpace(r.ResourceID), i) }); found >= 0 {
				rulings[i] = results[found]
				results = slices.Delete(results, found, found+1)
			}
		}
	}
	for i := range rulings {
		rulings[i].ResourceID = names[i]
		if rulings[i].Decision == "" {
			rulings[i].Error = broker.Fail(broker.NetworkError, "The MVPD's answer has no result for this resource.")
		}
	}
	return rulings
}
