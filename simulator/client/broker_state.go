package client

import (
	"context"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Selection picks the access tokens, clients, codes or profiles to end. All its keys must hold, so the zero
// value picks all. A key that the things do not have is refused, and so is a selection that picks nothing.
type Selection struct {
	Client AppClientID `json:"client,omitempty"`
	// AccessToken is for access tokens and clients.
	AccessToken string `json:"access_token,omitempty"`
	// ServiceProvider, Device and MVPD are for codes and profiles, and Device also for access tokens and passes.
	ServiceProvider string           `json:"service_provider,omitempty"`
	Device          DeviceID         `json:"device,omitempty"`
	MVPD            scenarios.MVPDID `json:"mvpd,omitempty"`
	// Code is for codes, and Subscriber for profiles.
	Code       SessionCode    `json:"code,omitempty"`
	Subscriber subscribers.ID `json:"subscriber,omitempty"`
}

// Ended says how many things a [Selection] picked.
type Ended struct {
	Count int `json:"count"`
}

// ExpireAccessTokens ends access tokens. Calls with one get a 401, and their clients can get others.
func (c *Client) ExpireAccessTokens(ctx context.Context, which Selection) (Ended, error) {
	return post[Ended](ctx, c, "/access-tokens/expire", which)
}

// RevokeClients ends clients: their access tokens get a 401, and their credentials invalid_client.
func (c *Client) RevokeClients(ctx context.Context, which Selection) (Ended, error) {
	return post[Ended](ctx, c, "/clients/revoke", which)
}

// ExpireCodes ends sessions. Their codes then give invalid_authentication_session.
func (c *Client) ExpireCodes(ctx context.Context, which Selection) (Ended, error) {
	return post[Ended](ctx, c, "/codes/expire", which)
}

// ExpireProfiles ends profiles. Decisions then give authenticated_profile_expired.
func (c *Client) ExpireProfiles(ctx context.Context, which Selection) (Ended, error) {
	return post[Ended](ctx, c, "/profiles/expire", which)
}

// InvalidateProfiles withdraws profiles. Decisions then give authenticated_profile_invalidated.
func (c *Client) InvalidateProfiles(ctx context.Context, which Selection) (Ended, error) {
	return post[Ended](ctx, c, "/profiles/invalidate", which)
}

// CodeLoginRequest is the body of POST /_sim/sessions/{code}/login.
type CodeLoginRequest struct {
	Subscriber subscribers.ID `json:"subscriber"`
	// MVPD is the viewer's pick. It may be left out when the session has one.
	MVPD scenarios.MVPDID `json:"mvpd,omitempty"`
	// HomeBased makes it the kind of login that a viewer at home gets with no form.
	HomeBased bool `json:"home_based,omitempty"`
}

// LoginByCode finishes, without a browser, the login of the session whose code a device shows.
func (c *Client) LoginByCode(ctx context.Context, code SessionCode, request CodeLoginRequest) (Login, error) {
	return post[Login](ctx, c, "/sessions/"+url.PathEscape(string(code))+"/login", request)
}
