package control

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"net/http"
)

// SigningCertificate gives the certificate of SAML messages and media tokens.
func SigningCertificate(c *Call) error {
	pair, err := c.Process.Keys.Signing()
	if err != nil {
		return err
	}
	return c.certificates(pair.Certificate.Raw)
}

// TLSCertificate gives the listener's certificate chain.
func TLSCertificate(c *Call) error {
	chain := c.Process.TLSChain.Load()
	if chain == nil {
		return problem(http.StatusNotFound, "this simulator serves no TLS: start it with --tls")
	}
	return c.certificates(*chain...)
}

// TLSAuthority gives the root CA that ends the listener's chain.
func TLSAuthority(c *Call) error {
	chain := c.Process.TLSChain.Load()
	if chain == nil {
		return TLSCertificate(c)
	}
	last, err := x509.ParseCertificate((*chain)[len(*chain)-1])
	if err != nil || !last.IsCA || !bytes.Equal(last.RawIssuer, last.RawSubject) {
		return problem(http.StatusNotFound, "this simulator's certificate comes without a CA: ask whoever issued it, or, if the simulator made it, let it write to its keys folder")
	}
	return c.certificates(last.Raw)
}

func (c *Call) certificates(chain ...[]byte) error {
	c.Writer.Header().Set("Content-Type", "application/x-pem-file")
	for _, der := range chain {
		_ = pem.Encode(c.Writer, &pem.Block{Type: "CERTIFICATE", Bytes: der}) // a client that has left is owed nothing
	}
	return nil
}
