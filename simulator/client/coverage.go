package client

import (
	"context"
	"strconv"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Coverage is the answer of GET /_sim/coverage: which paths clients' requests took.
type Coverage struct {
	Score
	MVPDs []MVPDCoverage `json:"mvpds"`
	// LeftOut counts scenarios that the process has had, and that the report lacks. At the root these are
	// the scenarios that only [CoverageQuery.All] shows, and with All those that there was no room to keep.
	LeftOut int `json:"left_out,omitempty"`
}

// Score counts the reachable paths, and those of them that were taken.
type Score struct {
	Reachable int `json:"reachable"`
	Taken     int `json:"taken"`
	// Percent is rounded down to one decimal, so that 100 means all.
	Percent float64 `json:"percent"`
}

// MVPDCoverage is the coverage of one scenario. Paths has the unreachable ones too.
type MVPDCoverage struct {
	MVPD scenarios.MVPDID `json:"mvpd"`
	Score
	// Missed names the reachable paths that no request took.
	Missed []PathID      `json:"missed"`
	Paths  []CoveredPath `json:"paths"`
}

// CoveredPath is a path, and how often it was taken.
type CoveredPath struct {
	Path
	Count int64 `json:"count"`
	// Elsewhere is how often it was taken in a sandbox, or before a reset or a reload. Only the root tells.
	Elsewhere int64 `json:"elsewhere,omitempty"`
}

// Coverage reports on every scenario, since it was loaded or the simulator was reset.
func (c *Client) Coverage(ctx context.Context) (Coverage, error) {
	return c.CoverageOf(ctx, CoverageQuery{})
}

// Coverage reports on this scenario alone.
func (m *MVPD) Coverage(ctx context.Context) (Coverage, error) {
	return m.client.CoverageOf(ctx, CoverageQuery{MVPD: m.id})
}

// CoverageQuery says what to report on. The zero value asks for what [Client.Coverage] gives.
type CoverageQuery struct {
	Set PathSet
	// MVPD, unless it is empty, picks one scenario.
	MVPD scenarios.MVPDID
	// All adds up everything since the process started: every sandbox, deleted ones too, and what came before a reset.
	All bool
}

// CoverageOf reports which paths of a set were taken.
func (c *Client) CoverageOf(ctx context.Context, which CoverageQuery) (Coverage, error) {
	query := which.Set.query()
	query.Set("mvpd", string(which.MVPD))
	query.Set("all", strconv.FormatBool(which.All))
	return get[Coverage](ctx, c, "/coverage?"+query.Encode())
}
