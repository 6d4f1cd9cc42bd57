package samlidp

import (
	"cmp"
	"errors"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

const startPath = "/saml/start"

// Start serves an IdP-initiated login: the provider gets a response for which it did not ask.
func Start(v *signin.Visit) {
	r, err := readStart(v)
	if err != nil {
		v.Reject(err)
		return
	}
	r.logIn()
}

func readStart(v *signin.Visit) (*authnRequest, error) {
	r := &authnRequest{
		request: &request{Visit: v, issuer: v.Get("service_provider")},
		message: &saml.AuthnRequest{AssertionConsumerServiceURL: v.Get("acs_url")},
	}
	listed := v.Scenario.Login.ServiceProviders
	if r.issuer == "" && len(listed) == 1 {
		r.issuer = listed[0].EntityID
	}
	if r.issuer == "" {
		return nil, errors.New("there is no service_provider: give the entity id of the provider to log in to")
	}
	if err := cmp.Or(signin.Limit("service_provider", r.issuer, longestName), signin.Limit("RelayState", v.Get("RelayState"), longestRelayState)); err != nil {
		return nil, err
	}
	if err := r.findListed(); err != nil {
		v.Guarded()
		return nil, err
	}
	if v.Get("acs_url") == "" && (r.listed == nil || len(r.listed.ACSURLs) == 0) {
		return nil, errors.New("there is no acs_url: send one, or give acs_urls in login.service_providers")
	}
	r.nameRequestor()
	return r, r.prepare(startPath)
}
