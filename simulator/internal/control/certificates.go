package control

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
)

var errNoTLS = notFound("this simulator serves no TLS: start it with --tls")

func signingCertificate(c *Call) (any, error) {
	pair, err := c.Process.Keys.Signing()
	if err != nil {
		return nil, err
	}
	return c.pem(pair.Certificate.Raw), nil
}

func tlsCertificate(c *Call) (any, error) {
	if chain := c.Process.TLSChain.Load(); chain != nil {
		return c.pem(*chain...), nil
	}
	return nil, errNoTLS
}

func tlsAuthority(c *Call) (any, error) {
	chain := c.Process.TLSChain.Load()
	if chain == nil {
		return nil, errNoTLS
	}
	last, err := x509.ParseCertificate((*chain)[len(*chain)-1])
	if err != nil || !last.IsCA || !bytes.Equal(last.RawIssuer, last.RawSubject) {
		return nil, notFound("this simulator's certificate comes without a CA: ask whoever issued it, or, if the simulator made it, let it write to its keys folder")
	}
	return c.pem(last.Raw), nil
}

func (c *Call) pem(chain ...[]byte) (text rawAnswer) {
	c.Writer.Header().Set("Content-Type", "application/x-pem-file")
	for _, der := range chain {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})...)
	}
	return text
}
