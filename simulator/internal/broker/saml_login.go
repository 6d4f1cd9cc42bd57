package broker

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func (c *Call) startSAML(state string, a *attempt) (string, error) {
	a.requestID = samlmsg.NewID()
	request := c.newSAMLRequest("AuthnRequest", a.requestID, "/saml/sso")
	request.CreateAttr("AssertionConsumerServiceURL", c.Site.BrowserURL(c.Request)+ConsumerPath)
	request.CreateAttr("ProtocolBinding", "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST")
	if c.provider.proxied {
		entry := request.CreateElement("samlp:Scoping").CreateElement("samlp:IDPList").CreateElement("samlp:IDPEntry")
		entry.CreateAttr("ProviderID", string(c.provider.ID))
	}
	return c.bindToRedirect(request, state)
}

func (c *Call) newSAMLRequest(kind, id, route string) *etree.Element {
	request := etree.NewElement("samlp:" + kind)
	request.CreateAttr("xmlns:samlp", samlmsg.ProtocolNamespace)
	request.CreateAttr("xmlns:saml", samlmsg.AssertionNamespace)
	request.CreateAttr("ID", id)
	request.CreateAttr("Version", "2.0")
	request.CreateAttr("IssueInstant", time.Now().UTC().Format(time.RFC3339))
	request.CreateAttr("Destination", c.browserURL(route))
	request.CreateElement("saml:Issuer").SetText(c.issuer())
	return request
}

// bindToRedirect returns the signed URL that carries a request to its destination.
func (c *Call) bindToRedirect(request *etree.Element, state string) (string, error) {
	var packed bytes.Buffer
	deflater, err := flate.NewWriter(&packed, flate.HuffmanOnly)
	if err != nil {
		return "", err
	}
	if _, err := deflater.Write(samlmsg.Marshal(request)); errors.Join(err, deflater.Close()) != nil {
		return "", errors.New("a SAML request could not be compressed")
	}
	parameters := url.Values{"SAMLRequest": {base64.StdEncoding.EncodeToString(packed.Bytes())}, "RelayState": {state}}
	query, err := samlmsg.Sealer{Keys: c.Keys}.SignRedirect(parameters.Encode())
	return request.SelectAttrValue("Destination", "") + "?" + query, err
}

// ConsumeAssertion takes an MVPD's SAML response from the browser.
func ConsumeAssertion(c *Call) error {
	form := c.form()
	return c.finishLogin(form.Get("RelayState"), func(a attempt) (Identity, error) {
		identity, err := c.readLogin(a.requestID, form.Get("SAMLResponse"))
		if _, declined := errors.AsType[declinedError](err); err != nil && !declined {
			err = fail(invalidSAMLResponse, "The response cannot be accepted: %v.", err)
		}
		return identity, err
	})
}

func (c *Call) readLogin(requestID, encoded string) (Identity, error) {
	document, err := decodeBase64(encoded)
	if err != nil {
		return Identity{}, errors.New("it is not base64")
	}
	want, err := c.expectLocal(requestID)
	if err != nil {
		return Identity{}, err
	}
	response, err := want.Open(document)
	if declined, ok := errors.AsType[samlmsg.StatusError](err); ok {
		return Identity{}, declinedError(declined.Error())
	}
	if err != nil {
		return Identity{}, err
	}
	a := &response.Assertion
	identity := Identity{NameID: strings.TrimSpace(a.NameID), Attributes: map[string][]string{}, SessionIndex: a.AuthnStatement.SessionIndex}
	if response.InResponseTo == "" || identity.NameID == "" {
		return Identity{}, errors.New("it lacks InResponseTo or a NameID")
	}
	if end := a.AuthnStatement.SessionNotOnOrAfter; !end.IsZero() {
		identity.Lifetime = max(end.Sub(a.IssueInstant).Round(time.Second), time.Second)
	}
	for _, attribute := range a.Attributes {
		identity.Attributes[attribute.Name] = append(identity.Attributes[attribute.Name], attribute.Values...)
	}
	return identity, nil
}
