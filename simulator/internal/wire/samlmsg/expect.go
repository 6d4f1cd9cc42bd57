package samlmsg

import (
	"cmp"
	"crypto/x509"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// ErrNoResponse is returned by Open for a document that holds no samlp:Response.
var ErrNoResponse = errors.New("it has no SAML Response")

// StatusError is a sound response that says no.
type StatusError struct {
	Code    StatusCode
	Message string
}

func (e StatusError) Error() string {
	return fmt.Sprintf("its status is %.100q: %.300q", e.Code, e.Message)
}

// Expectation is what a careful receiver asks of a response.
type Expectation struct {
	RequestID string
	// ConsumerURL is set for a login. Its response must be addressed there, with a live confirmation and an audience.
	ConsumerURL string
	// Audiences are the receiver's names, and Issuers the sender's. With none, any will do.
	Audiences, Issuers []string
	// Signed must bear a signature by one of Certificates. With no certificate, no signature is checked.
	// When it is empty the sender has not said what it signs, and either the response or its assertion will do.
	Signed       scenarios.SignaturePlacement
	Certificates []*x509.Certificate
	// Now is the receiver's time, and Skew how far the sender's may be from it. The zero time
	// stands for the assertion's own IssueInstant, for a receiver whose clock need not agree.
	Now  time.Time
	Skew time.Duration
}

// Received is a response that met an Expectation.
type Received struct {
	InResponseTo string
	Assertion    Assertion
	// Checked is the response without whatever its signatures leave out.
	Checked []byte
}

// Assertion is what receivers read of one. Missing times are zero.
type Assertion struct {
	IssueInstant  time.Time `xml:",attr"`
	Issuer        string
	NameID        string `xml:"Subject>NameID"`
	Confirmations []struct {
		Recipient    string    `xml:",attr"`
		NotOnOrAfter time.Time `xml:",attr"`
	} `xml:"Subject>SubjectConfirmation>SubjectConfirmationData"`
	Conditions struct {
		NotBefore    time.Time `xml:",attr"`
		NotOnOrAfter time.Time `xml:",attr"`
		Restrictions []struct {
			Audiences []string `xml:"Audience"`
		} `xml:"AudienceRestriction"`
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

// Validity returns how long the assertion holds from its issue, or 0 when it sets no end.
func (a *Assertion) Validity() time.Duration {
	if a.Conditions.NotOnOrAfter.IsZero() {
		return 0
	}
	return a.Conditions.NotOnOrAfter.Sub(cmp.Or(a.IssueInstant, time.Now())).Round(time.Second)
}

// Open reads and checks a response, in a SOAP envelope or not.
func (e *Expectation) Open(document []byte) (*Received, error) {
	root, err := Parse(document)
	if err != nil {
		return nil, err
	}
	element := Find(root, ProtocolNamespace, "Response")
	if element == nil {
		return nil, ErrNoResponse
	}
	if count := countAssertions(root); count > 1 {
		return nil, fmt.Errorf("it has %d assertions, not one", count)
	}
	if len(e.Certificates) > 0 {
		if element, err = e.verify(element); err != nil {
			return nil, err
		}
	}
	var r struct {
		InResponseTo string `xml:",attr"`
		Destination  string `xml:",attr"`
		Status       struct {
			StatusCode struct {
				Value StatusCode `xml:",attr"`
			}
			StatusMessage string
		}
		Assertions []Assertion `xml:"Assertion"`
	}
	checked := Marshal(element)
	if err := xml.Unmarshal(checked, &r); err != nil {
		return nil, err
	}
	switch {
	case r.InResponseTo != "" && r.InResponseTo != e.RequestID:
		return nil, fmt.Errorf("it is in response to %.100q, and the request was %q", r.InResponseTo, e.RequestID)
	case r.Destination != "" && e.ConsumerURL != "" && r.Destination != e.ConsumerURL:
		return nil, fmt.Errorf("its Destination is %.200q, not %q", r.Destination, e.ConsumerURL)
	case r.Status.StatusCode.Value != Success:
		return nil, StatusError{r.Status.StatusCode.Value, r.Status.StatusMessage}
	case len(r.Assertions) != 1:
		return nil, fmt.Errorf("it has %d assertions, not one", len(r.Assertions))
	}
	if err := cmp.Or(e.check(&r.Assertions[0]), e.checkLogin(&r.Assertions[0])); err != nil {
		return nil, err
	}
	return &Received{InResponseTo: r.InResponseTo, Assertion: r.Assertions[0], Checked: checked}, nil
}

// countAssertions counts them wherever they hide, so that the one that is verified is the one that is read.
// An assertion's Advice may hold others.
func countAssertions(root *etree.Element) (count int) {
	walk(root, func(el *etree.Element) {
		if el.Tag == "Assertion" && (el.Parent() == nil || el.Parent().Tag != "Advice") {
			count++
		}
	})
	return count
}

// verify returns the response with only what is signed, whether that is all of it or its assertion.
// A signature that is there must hold, also where none is asked for.
func (e *Expectation) verify(response *etree.Element) (*etree.Element, error) {
	assertion := Find(response, AssertionNamespace, "Assertion")
	onResponse := e.Signed == scenarios.SignResponse || e.Signed == scenarios.SignBoth || assertion == nil && e.Signed != scenarios.SignNone

	whole, err := Verify(response, e.Certificates)
	if err != nil && (onResponse || !errors.Is(err, ErrUnsigned)) {
		return nil, err
	}
	if assertion == nil {
		return cmp.Or(whole, response), nil
	}
	onAssertion := e.Signed == scenarios.SignAssertion || e.Signed == scenarios.SignBoth || e.Signed == "" && whole == nil
	part, err := Verify(assertion, e.Certificates)
	if err != nil && (onAssertion || !errors.Is(err, ErrUnsigned)) {
		return nil, err
	}
	if whole == nil && part != nil {
		for _, unchecked := range response.SelectElements("Assertion") {
			response.RemoveChild(unchecked)
		}
		response.AddChild(part)
	}
	return cmp.Or(whole, response), nil
}

func (e *Expectation) check(a *Assertion) error {
	now, conditions := cmp.Or(e.Now, a.IssueInstant), &a.Conditions
	isOurs := func(audience string) bool { return slices.Contains(e.Audiences, strings.TrimSpace(audience)) }
	switch {
	case len(e.Issuers) > 0 && !slices.Contains(e.Issuers, strings.TrimSpace(a.Issuer)):
		return fmt.Errorf("its issuer is %.200q, not %q", a.Issuer, e.Issuers[0])
	case conditions.NotBefore.After(now.Add(e.Skew)):
		return fmt.Errorf("it is not valid before %s", conditions.NotBefore.Format(time.RFC3339))
	case !conditions.NotOnOrAfter.IsZero() && !conditions.NotOnOrAfter.After(now.Add(-e.Skew)):
		return fmt.Errorf("it expired at %s", conditions.NotOnOrAfter.Format(time.RFC3339))
	}
	// The receiver must be named in each restriction.
	for _, restriction := range conditions.Restrictions {
		if len(e.Audiences) > 0 && len(restriction.Audiences) > 0 && !slices.ContainsFunc(restriction.Audiences, isOurs) {
			return fmt.Errorf("its audience is %.200q, not %q", restriction.Audiences[0], e.Audiences[0])
		}
	}
	return nil
}

func (e *Expectation) checkLogin(a *Assertion) error {
	if e.ConsumerURL == "" {
		return nil
	}
	if restrictions := a.Conditions.Restrictions; len(restrictions) == 0 || len(restrictions[0].Audiences) == 0 {
		return errors.New("it has no audience")
	}
	for _, confirmation := range a.Confirmations {
		if confirmation.Recipient == e.ConsumerURL && confirmation.NotOnOrAfter.After(cmp.Or(e.Now, a.IssueInstant).Add(-e.Skew)) {
			return nil
		}
	}
	return fmt.Errorf("it has no SubjectConfirmation that is for the Recipient %q and has not expired", e.ConsumerURL)
}
