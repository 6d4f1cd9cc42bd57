// Package api has the bodies of the control API that the server and its client share, and that users of the client never see.
package api

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// TokenRequest is the body of POST /_sim/tokens/verify.
type TokenRequest struct {
	// Token is a permit's serializedToken.
	Token string `json:"token"`
	// Resource, unless it is empty, must be the token's, exactly.
	Resource string `json:"resource,omitempty"`
}

// ClockChange is the body of POST /_sim/clock. Its parts apply together: Freeze, then Set, then Advance.
type ClockChange struct {
	Freeze  *bool               `json:"freeze,omitempty"`
	Set     *time.Time          `json:"set,omitempty"`
	Advance *scenarios.Duration `json:"advance,omitempty"`
}

// AppleRequest is the body of POST /_sim/sso/apple/response.
type AppleRequest struct {
	Subscriber subscribers.ID `json:"subscriber"`
	// Request is a partner session's authenticationRequest.request.
	Request string `json:"request"`
}

// AppleResponse is its answer.
type AppleResponse struct {
	SAMLResponse string `json:"saml_response"`
}

// DeviceMove is the body of PUT /_sim/devices/{id}.
type DeviceMove struct {
	// Sandbox is empty for the root.
	Sandbox string `json:"sandbox"`
}
