package client

import (
	"context"
	"net/url"
	"strconv"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Resource is a network, a channel or a piece of content of a catalog.
type Resource struct {
	ID      string                 `json:"id"`
	Kind    scenarios.ResourceKind `json:"kind"`
	Parent  string                 `json:"parent,omitempty"`
	Aliases []string               `json:"aliases,omitempty"`
	// Rating and InHomeOnly are the resource's own, or else inherited.
	Rating     subscribers.Rating `json:"rating,omitempty"`
	InHomeOnly bool               `json:"in_home_only,omitempty"`
}

// ResourceSearch selects a page of a catalog. The zero value is the first 100 of all.
type ResourceSearch struct {
	// Text is a part of the id or of an alias, in any letter case.
	Text   string
	Kind   scenarios.ResourceKind
	Offset int
	// Limit is at most 1,000, and in a grid 100.
	Limit int
}

// ResourcePage is the answer of GET /_sim/mvpds/{id}/resources.
type ResourcePage struct {
	// Resources are in file order, each after its parent.
	Resources []Resource `json:"resources"`
	// Total counts all that match.
	Total  int `json:"total"`
	Offset int `json:"offset"`
	Limit  int `json:"limit"`
}

// Resources returns a page of the catalog.
func (m *MVPD) Resources(ctx context.Context, search ResourceSearch) (ResourcePage, error) {
	query := url.Values{"kind": {string(search.Kind)}}
	setPage(query, "", search.Text, search.Offset, search.Limit)
	return get[ResourcePage](ctx, m.client, m.path("/resources?"+query.Encode()))
}

// GridSearch selects the rows and the columns of a grid, at most 100 of each.
type GridSearch struct {
	Subscribers Search
	Resources   ResourceSearch
	// IP and Requestor are those of every question.
	IP        string
	Requestor string
}

// Grid is the answer of GET /_sim/mvpds/{id}/grid.
type Grid struct {
	Rows    SubscriberPage `json:"rows"`
	Columns ResourcePage   `json:"columns"`
	// Cells has a list for each row, with a cell for each column.
	Cells [][]Cell `json:"cells"`
}

// Cell is what [MVPD.Decide] says of one subscriber and one resource, in short.
type Cell struct {
	Decision scenarios.Decision `json:"decision"`
	Reason   scenarios.Reason   `json:"reason"`
}

// Grid decides a page of resources for a page of subscribers, at the clock's time. Logins and faults
// play no part, and nothing is recorded.
func (m *MVPD) Grid(ctx context.Context, search GridSearch) (Grid, error) {
	query := url.Values{"kind": {string(search.Resources.Kind)}, "ip": {search.IP}, "requestor": {search.Requestor}}
	setPage(query, "", search.Subscribers.Text, search.Subscribers.Offset, search.Subscribers.Limit)
	setPage(query, "resource_", search.Resources.Text, search.Resources.Offset, search.Resources.Limit)
	return get[Grid](ctx, m.client, m.path("/grid?"+query.Encode()))
}

func setPage(query url.Values, prefix, text string, offset, limit int) {
	query.Set(prefix+"search", text)
	query.Set(prefix+"offset", strconv.Itoa(offset))
	if limit != 0 {
		query.Set(prefix+"limit", strconv.Itoa(limit))
	}
}
