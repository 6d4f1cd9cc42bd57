package broker

import (
	"crypto/x509"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// clockSkew is how far an MVPD's clock may be from ours.
const clockSkew = 3 * time.Minute

// declinedError is a sound answer to a login that says no.
type declinedError string

func (e declinedError) Error() string { return string(e) }

// expect is all that the broker can ask of an outside PDP, of which it knows neither name nor key.
func (c *Call) expect(requestID string) samlmsg.Expectation {
	return samlmsg.Expectation{RequestID: requestID, Audiences: []string{c.issuer(), exchange.OwnBroker}, Now: time.Now(), Skew: clockSkew}
}

func (c *Call) expectLocal(requestID string) (samlmsg.Expectation, error) {
	pair, err := c.Keys.Signing()
	want := c.expect(requestID)
	want.Certificates, want.Signed = []*x509.Certificate{pair.Certificate}, samlmsg.Placement(c.MVPD.Scenario.Dialect.Sign)
	want.Issuers = []string{c.provider.EntityID}
	if c.provider.proxied {
		want.Issuers = append(want.Issuers, string(c.provider.ID))
	}
	return want, err
}
