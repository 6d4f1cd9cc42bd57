package samlidp

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// PartnerRequest is an AuthnRequest that a partner's framework brings to the MVPD, with no browser.
type PartnerRequest struct{ root *etree.Element }

// ReadPartnerRequest reads the base64 of an AuthnRequest.
func ReadPartnerRequest(encoded string) (PartnerRequest, error) {
	root, err := decode(encoded, "AuthnRequest")
	return PartnerRequest{root}, err
}

// ID is the request's id.
func (p PartnerRequest) ID() string { return p.root.SelectAttrValue("ID", "") }

// Answer logs a subscriber in and returns the response that a browser would have carried. No fault applies.
func (p PartnerRequest) Answer(
	host *exchange.Host, carrier *http.Request, mvpd *exchange.Target, logins *idp.Provider, subscriber *subscribers.Subscriber,
) ([]byte, error) {
	x := &exchange.Exchange{Host: host}
	x.Request, x.MVPD, x.Now, x.Entry = carrier, mvpd, host.Clock.Now(), &client.Entry{}
	received := &request{Visit: &signin.Visit{Exchange: x, Logins: logins, Scenario: mvpd.Scenario}}
	if err := cmp.Or(received.identify(p.root), received.read()); err != nil {
		return nil, err
	}
	r, err := received.prepare(ssoPath)
	if err != nil {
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
