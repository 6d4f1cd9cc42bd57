package samlidp

import (
	"errors"
	"net/http"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// PartnerRequest is an AuthnRequest that a partner's framework brings to the MVPD, with no browser.
type PartnerRequest struct {
	message *saml.AuthnRequest
	issuer  string
}

// ReadPartnerRequest reads the base64 of an AuthnRequest.
func ReadPartnerRequest(encoded string) (r PartnerRequest, err error) {
	root, err := decode(encoded, "AuthnRequest")
	if err != nil {
		return r, err
	}
	if r.issuer, err = issuerOf(root); err != nil {
		return r, err
	}
	r.message, err = unmarshal[saml.AuthnRequest](root)
	return r, err
}

// ID is the request's id.
func (p PartnerRequest) ID() string { return p.message.ID }

// Answer logs a subscriber in and returns the response that a browser would have carried. No fault applies.
func (p PartnerRequest) Answer(
	host *exchange.Host, carrier *http.Request, mvpd *exchange.Target, logins *idp.Provider, subscriber *subscribers.Subscriber,
) ([]byte, error) {
	x := &exchange.Exchange{Host: host}
	x.Request, x.MVPD, x.Now = carrier, mvpd, host.Clock.Now()
	visit := &signin.Visit{Exchange: x, Logins: logins, Scenario: mvpd.Scenario}
	r := &authnRequest{request: &request{Visit: visit, id: p.ID(), issuer: p.issuer}, message: p.message}
	if err := signin.Limit("the Issuer", r.issuer, longestName); err != nil {
		return nil, err
	}
	if err := r.prepare(ssoPath); err != nil {
		return nil, err
	}
	if r.refusal.Code != "" {
		return nil, errors.New(r.refusal.Message)
	}
	if !r.demand.Admits(mvpd.Scenario.MVPD.ID, subscriber) {
		return r.response(signin.Outcome{Failure: signin.OtherViewer})
	}
	login := logins.Start(mvpd.Scenario, subscriber.ID, idp.Manner{Issuer: r.demand.Issuer(), Client: r.issuer}, x.Now)
	return r.response(signin.Outcome{Login: login, Subscriber: *subscriber})
}
