package broker

import (
	"crypto/x509"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/samlmsg"
)

// clockSkew is how far an MVPD's clock may be from ours.
const clockSkew = 3 * time.Minute

// expectation is what a careful broker asks of a SAML response.
type expectation struct {
	audience, requestID string
	// issuers and certificates are empty for an outside PDP, of which the broker knows neither.
	issuers      []string
	certificates []*x509.Certificate
	mustBeSigned bool
}

func (c *Call) expectLocal(requestID string) (expectation, error) {
	pair, err := c.Keys.Signing()
	want := expectation{
		audience: c.issuer(), requestID: requestID, issuers: []string{c.provider.EntityID},
		certificates: []*x509.Certificate{pair.Certificate}, mustBeSigned: c.MVPD.Scenario.Dialect.Sign != scenarios.SignNone,
	}
	if c.provider.proxied {
		want.issuers = append(want.issuers, string(c.provider.ID))
	}
	return want, err
}

// samlResponse is what the broker reads of a response.
type samlResponse struct {
	InResponseTo string `xml:",attr"`
	Issuer       string
	Status       struct {
		StatusCode struct {
			Value string `xml:",attr"`
		}
		StatusMessage string
	}
	Assertions []samlAssertion `xml:"Assertion"`

	assertion *samlAssertion
	// checked is the response without whatever its signatures leave out.
	checked []byte
}

type samlAssertion struct {
	IssueInstant time.Time `xml:",attr"`
	Issuer       string
	NameID       string `xml:"Subject>NameID"`
	Conditions   struct {
		NotBefore    time.Time `xml:",attr"`
		NotOnOrAfter time.Time `xml:",attr"`
		Audiences    []string  `xml:"AudienceRestriction>Audience"`
	}
	AuthnStatement struct {
		SessionIndex        string    `xml:",attr"`
		SessionNotOnOrAfter time.Time `xml:",attr"`
	}
	Attributes []struct {
		Name   string   `xml:",attr"`
		Values []string `xml:"AttributeValue"`
	} `xml:"AttributeStatement>Attribute"`
}

// declinedError is a sound response that says no.
type declinedError string

func (e declinedError) Error() string { return string(e) }

// open reads and checks a response, in a SOAP envelope or not.
func (e *expectation) open(document []byte) (*samlResponse, error) {
	root, err := samlmsg.Parse(document)
	if err != nil {
		return nil, err
	}
	element := samlmsg.Find(root, samlmsg.ProtocolNamespace, "Response")
	if element == nil {
		return nil, errors.New("it has no SAML Response")
	}
	if len(e.certificates) > 0 {
		if element, err = e.verify(element); err != nil {
			return nil, err
		}
	}
	r := &samlResponse{checked: samlmsg.Marshal(element)}
	if err := xml.Unmarshal(r.checked, r); err != nil {
		return nil, err
	}
	switch {
	case r.InResponseTo != "" && r.InResponseTo != e.requestID:
		return nil, fmt.Errorf("it is in response to %.100q, and the request was %q", r.InResponseTo, e.requestID)
	case r.Status.StatusCode.Value != string(samlmsg.Success):
		return nil, declinedError(fmt.Sprintf("its status is %.100q: %.300q", r.Status.StatusCode.Value, r.Status.StatusMessage))
	case len(r.Assertions) != 1:
		return nil, fmt.Errorf("it has %d assertions, not one", len(r.Assertions))
	}
	r.assertion = &r.Assertions[0]
	return r, e.checkAssertion(r.assertion)
}

// verify returns the response with only what is signed, whether that is all of it or its assertion.
func (e *expectation) verify(response *etree.Element) (*etree.Element, error) {
	signed, err := samlmsg.Verify(response, e.certificates)
	if !errors.Is(err, samlmsg.ErrUnsigned) {
		return signed, err
	}
	if assertion := samlmsg.Find(response, samlmsg.AssertionNamespace, "Assertion"); assertion != nil {
		if signed, err = samlmsg.Verify(assertion, e.certificates); err == nil {
			for _, unchecked := range response.SelectElements("Assertion") {
				response.RemoveChild(unchecked)
			}
			response.AddChild(signed)
		}
	}
	if errors.Is(err, samlmsg.ErrUnsigned) && !e.mustBeSigned {
		err = nil
	}
	return response, err
}

func (e *expectation) checkAssertion(a *samlAssertion) error {
	now, conditions := time.Now(), &a.Conditions
	switch {
	case len(e.issuers) > 0 && !slices.Contains(e.issuers, strings.TrimSpace(a.Issuer)):
		return fmt.Errorf("its issuer is %.200q, not %q", a.Issuer, e.issuers[0])
	case conditions.NotBefore.After(now.Add(clockSkew)):
		return fmt.Errorf("it is not valid before %s", conditions.NotBefore.Format(time.RFC3339))
	case !conditions.NotOnOrAfter.IsZero() && conditions.NotOnOrAfter.Before(now.Add(-clockSkew)):
		return fmt.Errorf("it expired at %s", conditions.NotOnOrAfter.Format(time.RFC3339))
	case len(conditions.Audiences) > 0 && !slices.ContainsFunc(conditions.Audiences, e.isAudience):
		return fmt.Errorf("its audience is %.200q, not %q", conditions.Audiences[0], e.audience)
	}
	return nil
}

// isAudience takes the broker's name with or without the programmer's.
func (e *expectation) isAudience(audience string) bool {
	audience = strings.TrimSpace(audience)
	return audience == e.audience || audience == exchange.OwnBroker
}
