package client

import (
	"context"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
)

// Clock is the state of a simulator's clock.
type Clock struct {
	Now    time.Time `json:"now"`
	Frozen bool      `json:"frozen"`
}

// Clock reads the clock.
func (c *Client) Clock(ctx context.Context) (Clock, error) {
	return get[Clock](ctx, c, "/clock")
}

// AdvanceClock moves the clock forward.
func (c *Client) AdvanceClock(ctx context.Context, by time.Duration) error {
	return c.do(ctx, http.MethodPost, "/clock", api.ClockChange{Advance: new(scenarios.Duration(by))})
}

// SetClock moves the clock to a time, from which it runs on unless it is frozen.
func (c *Client) SetClock(ctx context.Context, to time.Time) error {
	return c.do(ctx, http.MethodPost, "/clock", api.ClockChange{Set: &to})
}

// FreezeClock stops the clock, or lets it run on.
func (c *Client) FreezeClock(ctx context.Context, frozen bool) error {
	return c.do(ctx, http.MethodPost, "/clock", api.ClockChange{Freeze: &frozen})
}
