package client

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// LoginRequest is the body of POST /_sim/mvpds/{id}/logins.
type LoginRequest struct {
	Subscriber subscribers.ID `json:"subscriber"`
	// HomeBased makes it the kind of login that a viewer at home gets with no form.
	HomeBased bool `json:"home_based,omitempty"`
	// ServiceProvider and Device, given together, also make a profile at the broker.
	// Device is the identifier of AP-Device-Identifier, decoded.
	ServiceProvider string `json:"service_provider,omitempty"`
	Device          string `json:"device,omitempty"`
	// Apple makes that profile the kind that Apple's partner framework gives.
	Apple bool `json:"apple,omitempty"`
}

// Login is a login at an MVPD.
type Login struct {
	// Token is the subject-token.
	Token      string         `json:"token"`
	Subscriber subscribers.ID `json:"subscriber"`
	// Expires is on the simulator's clock.
	Expires time.Time `json:"expires"`
}

// Login logs a subscriber in without a browser.
func (m *MVPD) Login(ctx context.Context, request LoginRequest) (Login, error) {
	return post[Login](ctx, m.client, m.path("/logins"), request)
}

// RevokeLogins ends a subscriber's logins, or with no id everyone's. Their tokens are then denied as login-ended.
func (m *MVPD) RevokeLogins(ctx context.Context, id subscribers.ID) error {
	return m.client.do(ctx, http.MethodDelete, m.path("/logins?subscriber="+url.QueryEscape(string(id))), nil)
}
