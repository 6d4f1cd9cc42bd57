package script

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// trust checks a SAML answer as a careful broker would. It returns how long the assertion holds, or 0 when it sets no end.
func (c *call) trust(ctx context.Context, body []byte, query xacml.Query) (time.Duration, error) {
	// It has no Now, so that the player's clock need not agree with the MVPD's.
	want := &samlmsg.Expectation{RequestID: query.ID, Audiences: []string{query.Issuer}}
	open := want.Open
	if c.hasOutsidePDP() {
		open = want.OpenSignedAnywhere
		if issuer, certificates := c.scenario.Broker.PDPSigner(); issuer != "" {
			want.Issuers, want.Certificates = []string{issuer}, certificates
		}
	} else {
		certificate, err := c.signingCertificate(ctx)
		if err != nil {
			return 0, err
		}
		want.Issuers, want.Certificates = []string{c.scenario.MVPD.EntityID}, []*x509.Certificate{certificate}
		want.Signed = samlmsg.Placement(c.scenario.Dialect.DecisionSigning())
	}
	response, err := open(body)
	switch {
	case errors.Is(err, samlmsg.ErrNoResponse):
		return 0, broken(scenarios.BrokenUnreadable, "%v", err)
	case err != nil:
		return 0, broken(scenarios.BrokenUntrusted, "%v", err)
	}
	return response.Assertion.Validity(), nil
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
