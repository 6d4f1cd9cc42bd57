package upstream

import (
	"bytes"
	"compress/flate"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// clockSkew is how far an MVPD's clock may be from ours.
const clockSkew = 3 * time.Minute

// PartnerRequest returns the SAML request that an app hands to Apple's framework, and what its answer must match.
func (c *Client) PartnerRequest() (document []byte, challenge broker.Challenge) {
	document = samlmsg.Marshal(c.newAuthnRequest(&challenge))
	return document, challenge
}

// newAuthnRequest also fills in the challenge.
func (c *Client) newAuthnRequest(challenge *broker.Challenge) *etree.Element {
	challenge.RequestID, challenge.Callback = samlmsg.NewID(), c.browserURL()+ConsumerPath
	request := c.newSAMLRequest("AuthnRequest", challenge.RequestID, "/saml/sso")
	request.CreateAttr("AssertionConsumerServiceURL", challenge.Callback)
	request.CreateAttr("ProtocolBinding", "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST")
	if c.MVPD.Aliased() {
		// To the app each alias is an MVPD of its own, so a browser's login at another must not count.
		request.CreateAttr("ForceAuthn", "true")
	}
	if c.MVPD.Proxied {
		entry := request.CreateElement("samlp:Scoping").CreateElement("samlp:IDPList").CreateElement("samlp:IDPEntry")
		entry.CreateAttr("ProviderID", string(c.MVPD.ID))
	}
	return request
}

func (c *Client) samlLogoutURL(logout broker.PendingLogout, back string) (string, error) {
	request := c.newSAMLRequest("LogoutRequest", samlmsg.NewID(), "/saml/slo")
	request.CreateElement("saml:NameID").SetText(string(logout.Subscriber))
	if logout.SessionIndex != "" {
		request.CreateElement("samlp:SessionIndex").SetText(logout.SessionIndex)
	}
	// The MVPD has no metadata of the broker, and answers to the URL in RelayState.
	return c.bindToRedirect(request, back)
}

func (c *Client) newSAMLRequest(kind, id, route string) *etree.Element {
	request := etree.NewElement("samlp:" + kind)
	request.CreateAttr("xmlns:samlp", samlmsg.ProtocolNamespace)
	request.CreateAttr("xmlns:saml", samlmsg.AssertionNamespace)
	request.CreateAttr("ID", id)
	request.CreateAttr("Version", "2.0")
	request.CreateAttr("IssueInstant", samlmsg.Timestamp(time.Now()))
	request.CreateAttr("Destination", c.browserURL()+c.path(route))
	request.CreateElement("saml:Issuer").SetText(c.issuer())
	return request
}

// bindToRedirect returns the signed URL that carries a request to its destination.
func (c *Client) bindToRedirect(request *etree.Element, state string) (string, error) {
	var packed bytes.Buffer
	deflater, _ := flate.NewWriter(&packed, flate.HuffmanOnly) // the level is valid, and a buffer takes every write
	_, _ = deflater.Write(samlmsg.Marshal(request))
	_ = deflater.Close()
	parameters := url.Values{"SAMLRequest": {base64.StdEncoding.EncodeToString(packed.Bytes())}, "RelayState": {state}}
	query, err := samlmsg.Sealer{Keys: c.Call.Keys}.SignRedirect(parameters.Encode())
	return request.SelectAttrValue("Destination", "") + "?" + query, err
}

// ReadAssertion checks the SAML response to a login, and returns whom it names.
func (c *Client) ReadAssertion(challenge broker.Challenge, document []byte) (broker.Identity, error) {
	pair, err := c.Call.Keys.Signing()
	if err != nil {
		return broker.Identity{}, err
	}
	want := c.expect(c.MVPD.EntityID, pair.Certificate)
	want.Signed, want.RequestID, want.ConsumerURL = c.MVPD.Settings.Dialect.LoginSigning(), challenge.RequestID, challenge.Callback
	response, err := want.Open(document)
	if status, ok := errors.AsType[samlmsg.StatusError](err); ok {
		return broker.Identity{}, declined(status.Error())
	}
	if err == nil && (response.InResponseTo == "" || strings.TrimSpace(response.Assertion.NameID) == "") {
		err = errors.New("it lacks InResponseTo or a NameID")
	}
	if err != nil {
		return broker.Identity{}, broker.Fail(broker.InvalidSAMLResponse, "The response cannot be accepted: %v.", err)
	}
	a, attributes := &response.Assertion, map[string][]string{}
	for _, attribute := range a.Attributes {
		attributes[attribute.Name] = append(attributes[attribute.Name], attribute.Values...)
	}
	identity := broker.NewIdentity(c.MVPD.Settings.Dialect, strings.TrimSpace(a.NameID), attributes)
	identity.SessionIndex = a.AuthnStatement.SessionIndex
	if end := a.AuthnStatement.SessionNotOnOrAfter; !end.IsZero() {
		identity.Lifetime = max(end.Sub(a.IssueInstant).Round(time.Second), time.Second)
	}
	return identity, nil
}

// expect is what the broker asks of a SAML answer. With no issuer, it knows neither the sender's name nor its key.
func (c *Client) expect(issuer string, certificates ...*x509.Certificate) *samlmsg.Expectation {
	want := &samlmsg.Expectation{Audiences: []string{c.issuer(), exchange.OwnBroker}, Now: time.Now(), Skew: clockSkew}
	if issuer != "" {
		want.Issuers, want.Certificates = []string{issuer}, certificates
	}
	if issuer != "" && c.MVPD.Proxied {
		want.Issuers = append(want.Issuers, c.MVPD.EntityID, string(c.MVPD.ID))
	}
	return want
}
