package simulator

import (
	"bytes"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// VerifyToken checks a media token and, unless it is empty, its resource, as POST /_sim/tokens/verify
// does. Finding it valid counts as its use. A bad token is a result, not an error.
func (s *Simulator) VerifyToken(token, resource string) (client.TokenCheck, error) {
	return s.process.Root.Snapshot().VerifyToken(token, resource)
}

// VerifyToken checks a media token against the PEM certificate of the simulator that issued it, with no
// server, and so cannot tell a second use. The error is that of a certificate that cannot be used.
func VerifyToken(certificatePEM []byte, token, resource string, now time.Time) (client.TokenCheck, error) {
	block, rest := pem.Decode(bytes.TrimPrefix(certificatePEM, []byte("\ufeff")))
	for block != nil && block.Type != "CERTIFICATE" {
		block, rest = pem.Decode(rest)
	}
	if block == nil {
		return client.TokenCheck{}, errors.New("there is no PEM certificate in it: get one from /_sim/certificate.pem")
	}
	certificate, err := x509.ParseCertificate(block.Bytes)
	if err != nil {
		return client.TokenCheck{}, fmt.Errorf("the certificate cannot be read: %w", err)
	}
	key, ok := certificate.PublicKey.(*rsa.PublicKey)
	if !ok {
		return client.TokenCheck{}, errors.New("the certificate has no RSA key: get the signing one from /_sim/certificate.pem")
	}
	var check broker.TokenCheck
	check.Token, check.Status = mediatoken.Verify(token, key, resource, now)
	return state.DescribeToken(check), nil
}
