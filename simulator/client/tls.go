package client

import (
	"context"
	"net/http"
)

// TLSCertificate returns, in PEM, the chain with which the simulator serves HTTPS.
func (c *Client) TLSCertificate(ctx context.Context) ([]byte, error) {
	return c.read(ctx, http.MethodGet, "/tls.pem", nil)
}
