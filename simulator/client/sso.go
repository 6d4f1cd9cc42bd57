package client

import (
	"context"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// SSOHeader is a header for an app to send, in place of one that a device would supply.
type SSOHeader struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// SSOTokenRequest is the body of POST /_sim/sso/token.
type SSOTokenRequest struct {
	// Kind is platform or service-token.
	Kind scenarios.SSOKind `json:"kind"`
	// User is the token's sub. Tokens of one kind, issuer and user are one identity.
	User string `json:"user"`
	// Issuer is mvpdsim when empty.
	Issuer string `json:"issuer,omitempty"`
	// Platform chooses the header of a platform identity: firetv, which is the default, or roku.
	Platform scenarios.Platform `json:"platform,omitempty"`
	// TTL is on the simulator's clock, and 30 days when zero. Expired makes a token that is over already.
	TTL     scenarios.Duration `json:"ttl,omitempty"`
	Expired bool               `json:"expired,omitempty"`
}

// SSOToken makes a platform identity or a service token.
func (c *Client) SSOToken(ctx context.Context, request SSOTokenRequest) (SSOHeader, error) {
	return post[SSOHeader](ctx, c, "/sso/token", request)
}

// FrameworkStatusRequest is the body of POST /_sim/sso/apple/status.
type FrameworkStatusRequest struct {
	// MVPD is the one that the viewer is signed in with. When it is empty, there is none.
	MVPD scenarios.MVPDID `json:"mvpd,omitempty"`
	// Access is granted when empty.
	Access scenarios.AccessStatus `json:"access,omitempty"`
	// TTL is on the simulator's clock, and 30 days when zero. Expired makes a status that is over already.
	TTL     scenarios.Duration `json:"ttl,omitempty"`
	Expired bool               `json:"expired,omitempty"`
}

// FrameworkStatus makes the status that Apple's partner framework would give an app.
func (c *Client) FrameworkStatus(ctx context.Context, request FrameworkStatusRequest) (SSOHeader, error) {
	return post[SSOHeader](ctx, c, "/sso/apple/status", request)
}

// AppleSAMLResponse logs a subscriber in as Apple's partner framework would, for a partner session's
// authenticationRequest.request. It returns the SAMLResponse that the app exchanges for a profile.
func (c *Client) AppleSAMLResponse(ctx context.Context, subscriber subscribers.ID, request string) (string, error) {
	response, err := post[api.AppleResponse](ctx, c, "/sso/apple/response", api.AppleRequest{Subscriber: subscriber, Request: request})
	return response.SAMLResponse, err
}
