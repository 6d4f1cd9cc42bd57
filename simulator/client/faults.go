package client

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Faults lists the MVPD's faults, the scenario's own and those added since.
func (m *MVPD) Faults(ctx context.Context) ([]scenarios.Fault, error) {
	return list[scenarios.Fault](ctx, m.client, m.path("/faults"), "faults")
}

// AddFault adds a fault, which counts from zero, and returns it with its name and defaults.
func (m *MVPD) AddFault(ctx context.Context, fault scenarios.Fault) (scenarios.Fault, error) {
	return post[scenarios.Fault](ctx, m.client, m.path("/faults"), fault)
}

// Slow delays every authorization, until the faults are cleared.
func (m *MVPD) Slow(ctx context.Context, delay time.Duration) error {
	_, err := m.AddFault(ctx, scenarios.Fault{Latency: &scenarios.Latency{Fixed: scenarios.Duration(delay)}})
	return err
}

// Fail breaks every request that the kind strikes by default, until the faults are cleared.
func (m *MVPD) Fail(ctx context.Context, kind scenarios.FailureKind) error {
	_, err := m.AddFault(ctx, scenarios.Fault{Fail: &scenarios.Failure{Kind: kind}})
	return err
}

// DeleteFault removes the fault of this name.
func (m *MVPD) DeleteFault(ctx context.Context, name string) error {
	return m.client.do(ctx, http.MethodDelete, m.path("/faults/"+url.PathEscape(name)), nil)
}

// ClearFaults removes every fault, the scenario's own too.
func (m *MVPD) ClearFaults(ctx context.Context) error {
	return m.client.do(ctx, http.MethodDelete, m.path("/faults"), nil)
}
