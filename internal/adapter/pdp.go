package adapter

import (
	"crypto/tls"
	"crypto/x509"
	"time"
)

// PDP says how to reach an MVPD's authorization endpoint, which needs no adapter.
type PDP struct {
	URL string
	// Form is how to ask: xacml, soap or rest.
	Form string
	// Timeout is for each answer.
	Timeout time.Duration
	// TLS says whom to trust at an https URL, and which certificate to show there.
	TLS *tls.Config

	// Certificates are those that may sign answers over SOAP. With none, signatures are not judged.
	Certificates []*x509.Certificate
	// Issuer is that of SAML queries. Default: the simulator's broker.
	Issuer string
	// KeysDir is a simulator's keys folder, whose key signs SAML queries. Default: a key for this run alone.
	KeysDir string
}
