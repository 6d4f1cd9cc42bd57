package script

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/xacml"
)

// trust checks a SAML answer as a careful broker would. It returns how long the assertion holds, or 0 when it sets no end.
func (c *call) trust(ctx context.Context, body []byte, query xacml.Query) (time.Duration, error) {
	root, err := samlmsg.Parse(body)
	response, assertion := samlmsg.Find(root, samlmsg.ProtocolNamespace, "Response"), samlmsg.Find(root, samlmsg.AssertionNamespace, "Assertion")
	if err != nil || response == nil || assertion == nil {
		return 0, broken(scenarios.BrokenUnreadable, "the answer holds no SAML assertion")
	}
	certificate, err := c.signingCertificate(ctx)
	if err != nil {
		return 0, err
	}
	signed := map[scenarios.SignaturePlacement][]*etree.Element{
		scenarios.SignResponse: {response}, scenarios.SignAssertion: {assertion}, scenarios.SignBoth: {response, assertion},
	}
	for _, part := range signed[c.scenario.Dialect.Sign] {
		if _, err := samlmsg.Verify(part, []*x509.Certificate{certificate}); err != nil {
			return 0, broken(scenarios.BrokenUntrusted, "%v", err)
		}
	}
	if id := response.SelectAttrValue("InResponseTo", query.ID); id != query.ID {
		return 0, broken(scenarios.BrokenUntrusted, "it answers another query")
	}
	if issuer := textAt(assertion, "Issuer"); issuer != c.scenario.MVPD.EntityID {
		return 0, broken(scenarios.BrokenUntrusted, "its issuer is %s", issuer)
	}
	if audience := textAt(assertion, "Conditions/AudienceRestriction/Audience"); audience != query.Issuer {
		return 0, broken(scenarios.BrokenUntrusted, "it is meant for %s", audience)
	}
	// The times are compared with the answer's own, so that the player's clock need not agree with the simulator's.
	conditions := assertion.SelectElement("Conditions")
	issued, from, until := timeAt(assertion, "IssueInstant"), timeAt(conditions, "NotBefore"), timeAt(conditions, "NotOnOrAfter")
	switch {
	case from.After(issued):
		return 0, broken(scenarios.BrokenUntrusted, "it is not yet valid")
	case until.IsZero():
		return 0, nil
	case !until.After(issued):
		return 0, broken(scenarios.BrokenUntrusted, "it has expired")
	}
	return until.Sub(issued).Round(time.Second), nil
}

func (s *stage) signingCertificate(ctx context.Context) (*x509.Certificate, error) {
	text, err := s.control.Certificate(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the signing certificate: %w", err)
	}
	block, _ := pem.Decode(text)
	if block == nil {
		return nil, errors.New("the simulator's signing certificate is not PEM")
	}
	return x509.ParseCertificate(block.Bytes)
}

func textAt(parent *etree.Element, path string) string {
	if found := parent.FindElement(path); found != nil {
		return found.Text()
	}
	return ""
}

// timeAt gives the zero time for an attribute that is missing.
func timeAt(element *etree.Element, attribute string) time.Time {
	t, _ := time.Parse(time.RFC3339, element.SelectAttrValue(attribute, ""))
	return t
}
