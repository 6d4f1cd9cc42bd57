package client

import (
	"context"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Broker returns how the broker deals with this MVPD.
func (m *MVPD) Broker(ctx context.Context) (scenarios.Broker, error) {
	return get[scenarios.Broker](ctx, m.client, m.path("/broker"))
}

// UpdateBroker changes the broker settings that change sets, and leaves the others alone.
func (m *MVPD) UpdateBroker(ctx context.Context, change func(*scenarios.Broker)) error {
	return update(ctx, m.client, m.path("/broker"), change)
}

// ForgetPermits drops this MVPD's permits from the broker's cache, so that it is asked again.
func (m *MVPD) ForgetPermits(ctx context.Context) error {
	return m.client.do(ctx, http.MethodDelete, m.path("/broker/permits"), nil)
}

// Report is a transaction that a log obligation made the broker record.
type Report struct {
	// Time is on the simulator's clock.
	Time            time.Time        `json:"time"`
	MVPD            scenarios.MVPDID `json:"mvpd"`
	ServiceProvider string           `json:"service_provider"`
	Subscriber      subscribers.ID   `json:"subscriber"`
	Device          string           `json:"device"`
	// Resource is as the app sent it.
	Resource   string `json:"resource"`
	TTLSeconds int64  `json:"ttl_seconds"`
	Trace      Trace  `json:"trace"`
}

// ReportList is the answer of GET /_sim/reports.
type ReportList struct {
	// Reports are oldest first.
	Reports []Report `json:"reports"`
	// Dropped counts the reports that the bounds pushed out.
	Dropped int64 `json:"dropped"`
}

// Reports returns what log obligations have recorded.
func (c *Client) Reports(ctx context.Context) (ReportList, error) {
	return get[ReportList](ctx, c, "/reports")
}

// TokenStatus is what a verifier says of a media token.
type TokenStatus string

// The statuses, in the order in which a token is checked.
const (
	TokenInvalidFormat    TokenStatus = "INVALID_TOKEN_FORMAT"
	TokenInvalidSignature TokenStatus = "INVALID_SIGNATURE"
	TokenExpired          TokenStatus = "TOKEN_EXPIRED"
	TokenInvalidResource  TokenStatus = "INVALID_RESOURCE_ID"
	TokenValid            TokenStatus = "VALID_TOKEN"
)

// TokenCheck is the result of verifying a media token.
type TokenCheck struct {
	Status TokenStatus `json:"status"`
	// Reused is true when the simulator has found the token valid before. A token is for one use.
	Reused bool `json:"reused"`

	// The rest is what the token says, and is set whenever its signature holds. Its times are real.
	SessionGUID     string           `json:"session_guid,omitempty"`
	ServiceProvider string           `json:"service_provider,omitempty"`
	Resource        string           `json:"resource,omitempty"`
	MVPD            scenarios.MVPDID `json:"mvpd,omitempty"`
	ProxyMVPD       scenarios.MVPDID `json:"proxy_mvpd,omitempty"`
	Issued          time.Time        `json:"issued,omitzero"`
	Expires         time.Time        `json:"expires,omitzero"`
}

// VerifyToken checks a media token and, unless it is empty, its resource. Finding it valid counts as its use.
func (c *Client) VerifyToken(ctx context.Context, token, resource string) (TokenCheck, error) {
	return post[TokenCheck](ctx, c, "/tokens/verify", api.TokenRequest{Token: token, Resource: resource})
}
