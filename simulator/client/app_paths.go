package client

import (
	"context"
	"net/http"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// PathSet says whose paths through a scenario are meant.
type PathSet int

const (
	// BrokerPaths are the MVPD's answers: reason:…, rule:…, obligation:… and fault:….
	BrokerPaths PathSet = iota
	// AppPaths are the broker's answers that a correct app must handle: session:…, profile:…, logout:…, source:… and error:….
	AppPaths
	// AppPathsWithAllErrors adds the errors that only an injected fault or a malformed call gives.
	AppPathsWithAllErrors
)

func (s PathSet) query() url.Values {
	query := url.Values{}
	if s != BrokerPaths {
		query.Set("for", "app")
	}
	if s == AppPathsWithAllErrors {
		query.Set("all_errors", "true")
	}
	return query
}

// AppOutcome is one of an app's paths that an answer of the broker took.
type AppOutcome struct {
	Path PathID `json:"path"`
	// MVPD is the scenario for which it counts. It is empty, and counts for all, when the call named no MVPD.
	MVPD scenarios.MVPDID `json:"mvpd,omitempty"`
}

// PathsOf lists one set of paths through the scenario as it now stands.
func (m *MVPD) PathsOf(ctx context.Context, set PathSet) ([]Path, error) {
	list, err := fetch[struct{ Paths []Path }](ctx, m.client, http.MethodGet, withQuery(m.path("/paths"), set.query()), nil)
	return list.Paths, err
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
	if which.MVPD != "" {
		query.Set("mvpd", string(which.MVPD))
	}
	if which.All {
		query.Set("all", "true")
	}
	return fetch[Coverage](ctx, c, http.MethodGet, withQuery("/coverage", query), nil)
}

func withQuery(path string, query url.Values) string {
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}
