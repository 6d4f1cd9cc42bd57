package client

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Summary describes a loaded scenario.
type Summary struct {
	scenarios.MVPD
	Description string `json:"description,omitempty"`
	// URL is the base of the MVPD's routes, as the caller reaches it.
	URL         string `json:"url"`
	Subscribers int    `json:"subscribers"`
	// Changes lists what the control API has changed since the scenario was loaded, or its first hundred.
	Changes []string `json:"changes"`
}

// MVPDs lists the scenarios. The first is also served at the root.
func (c *Client) MVPDs(ctx context.Context) ([]Summary, error) {
	return list[Summary](ctx, c, "/mvpds", "mvpds")
}

// MVPD controls one scenario of a simulator.
type MVPD struct {
	client *Client
	id     scenarios.MVPDID
}

// MVPD returns the controls of the scenario with this id. It makes no call.
func (c *Client) MVPD(id scenarios.MVPDID) *MVPD { return &MVPD{c, id} }

// ID returns the MVPD's id.
func (m *MVPD) ID() scenarios.MVPDID { return m.id }

// URL returns the base of the MVPD's routes, to which /xacml, /saml/metadata and the others are appended.
func (m *MVPD) URL() string { return m.client.url + "/mvpd/" + url.PathEscape(string(m.id)) }

func (m *MVPD) path(rest string) string { return "/mvpds/" + url.PathEscape(string(m.id)) + rest }

// Scenario returns the scenario as it now stands, in the file format, as JSON.
func (m *MVPD) Scenario(ctx context.Context) (json.RawMessage, error) {
	return m.client.read(ctx, http.MethodGet, m.path(""), nil)
}

// Put adds or replaces the scenario, given as YAML or JSON.
func (m *MVPD) Put(ctx context.Context, scenario []byte) error {
	return m.client.do(ctx, http.MethodPut, m.path(""), scenario)
}

// PutScenario is [MVPD.Put] for a loaded scenario. What its sheets and included files hold is sent inline.
func (m *MVPD) PutScenario(ctx context.Context, scenario *scenarios.Scenario) error {
	return m.client.do(ctx, http.MethodPut, m.path(""), scenario)
}

// Delete removes the scenario.
func (m *MVPD) Delete(ctx context.Context) error {
	return m.client.do(ctx, http.MethodDelete, m.path(""), nil)
}

// Question asks for one decision. Subscriber and Resource are required.
type Question struct {
	Subscriber subscribers.ID `json:"subscriber"`
	// Resource is an id or an MRSS document.
	Resource string `json:"resource"`
	// Rating and IP are spelt as a request would spell them.
	Rating    string `json:"rating,omitempty"`
	IP        string `json:"ip,omitempty"`
	Action    string `json:"action,omitempty"`
	Requestor string `json:"requestor,omitempty"`
}

// Decide explains what the scenario says to a question at the clock's time. Logins and faults play
// no part, and nothing is recorded.
func (m *MVPD) Decide(ctx context.Context, question Question) (scenarios.Verdict, error) {
	return post[scenarios.Verdict](ctx, m.client, m.path("/decide"), question)
}
