package client

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Sandbox describes a sandbox.
type Sandbox struct {
	Name string `json:"name"`
	// URL is the sandbox's base URL, as the caller reaches it.
	URL   string             `json:"url"`
	MVPDs []scenarios.MVPDID `json:"mvpds"`
	// Expires is the real time at which it goes, if nobody uses it.
	Expires time.Time `json:"expires"`
}

// CreateSandbox makes a sandbox, in place of any of that name, and returns its client. The scenario is
// YAML or JSON; with none, the sandbox gets a copy of the loaded scenarios.
func (c *Client) CreateSandbox(ctx context.Context, name string, scenario []byte) (*Client, error) {
	if err := c.do(ctx, http.MethodPut, "/sandboxes/"+url.PathEscape(name), scenario); err != nil {
		return nil, err
	}
	return c.Sandbox(name), nil
}

// Sandbox returns the client of an existing sandbox. It makes no call.
func (c *Client) Sandbox(name string) *Client {
	sandbox := *c
	sandbox.url += "/sandbox/" + url.PathEscape(name)
	return &sandbox
}

// DeleteSandbox removes a sandbox, and ends the requests that hang in it.
func (c *Client) DeleteSandbox(ctx context.Context, name string) error {
	return c.do(ctx, http.MethodDelete, "/sandboxes/"+url.PathEscape(name), nil)
}

// Sandboxes lists the sandboxes by name.
func (c *Client) Sandboxes(ctx context.Context) ([]Sandbox, error) {
	return list[Sandbox](ctx, c, "/sandboxes", "sandboxes")
}
