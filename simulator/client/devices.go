package client

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Device is one that has called the broker.
type Device struct {
	ID              DeviceID           `json:"id"`
	ServiceProvider string             `json:"service_provider"`
	Platform        scenarios.Platform `json:"platform,omitempty"`
	Model           string             `json:"model,omitempty"`
	// Subscriber is whom it is signed in as.
	Subscriber subscribers.ID `json:"subscriber,omitempty"`
	// MVPD is the provider of its code or its login, or else the last that it named.
	MVPD scenarios.MVPDID `json:"mvpd,omitempty"`
	// Code is the one on its screen, while that can log in.
	Code SessionCode `json:"code,omitempty"`
	// Pass says that it holds a temporary pass, spent or not.
	Pass     bool      `json:"pass,omitempty"`
	LastCall time.Time `json:"last_call"`
	// Sandbox is where its calls are sent, if it has been moved.
	Sandbox string `json:"sandbox,omitempty"`
}

// Devices lists the devices that have called, the latest first.
func (c *Client) Devices(ctx context.Context) ([]Device, error) {
	return list[Device](ctx, c, "/devices", "devices")
}

// MoveDevice sends the calls that a device makes to the root on to a sandbox, or with no name keeps them at the root again.
func (c *Client) MoveDevice(ctx context.Context, id DeviceID, sandbox string) error {
	return c.do(ctx, http.MethodPut, "/devices/"+url.PathEscape(string(id)), api.DeviceMove{Sandbox: sandbox})
}

// ResetPasses lets a device's temporary passes start afresh.
func (c *Client) ResetPasses(ctx context.Context, id DeviceID) (Ended, error) {
	return post[Ended](ctx, c, "/passes/reset", Selection{Device: id})
}
