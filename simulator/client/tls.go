package client

import (
	"context"
	"net/http"
)

// TLSCertificate returns, in PEM, the chain with which the simulator serves HTTPS.
func (c *Client) TLSCertificate(ctx context.Context) ([]byte, error) {
	return c.read(ctx, http.MethodGet, "/tls.pem", nil)
}

// TLSAuthority returns, in PEM, the CA that has signed the simulator's own HTTPS certificate.
func (c *Client) TLSAuthority(ctx context.Context) ([]byte, error) {
	return c.read(ctx, http.MethodGet, "/ca.pem", nil)
}
