package control

import (
	"cmp"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
)

// gridSide bounds the rows and the columns, and so the decisions that one call can ask for.
const gridSide = 100

func listResources(c *Call) (any, error) {
	q := c.query("search", "kind", "offset", "limit")
	page := c.resourcePage(q, q.search("", 1000))
	return page, q.err
}

func listPackages(c *Call) (any, error) {
	return list("packages", slices.Collect(c.mvpd.Scenario.Catalog.Packages())), nil
}

func getGrid(c *Call) (any, error) {
	q := c.query("search", "offset", "limit", "resource_search", "resource_offset", "resource_limit", "kind", "ip", "requestor")
	question, now := client.Question{IP: q.Get("ip"), Requestor: q.Get("requestor")}, c.Snapshot.Now()
	// Asked once for nobody, so that a bad address is refused by an empty grid too.
	_, err := pdp.Decide(c.mvpd.Scenario, question, now)
	q.require(err == nil, "%v", err)
	columns, rows := c.resourcePage(q, q.search("resource_", gridSide)), c.subscriberPage(q.search("", gridSide))
	if q.err != nil {
		return nil, q.err
	}
	grid := client.Grid{Rows: rows, Columns: columns, Cells: make([][]client.Cell, len(rows.Subscribers))}
	for i, subscriber := range rows.Subscribers {
		grid.Cells[i] = make([]client.Cell, len(columns.Resources))
		for j, resource := range columns.Resources {
			question.Subscriber, question.Resource = subscriber.ID, resource.ID
			verdict, err := pdp.Decide(c.mvpd.Scenario, question, now)
			if err = cmp.Or(err, c.Request.Context().Err()); err != nil {
				return nil, err
			}
			grid.Cells[i][j] = client.Cell{Decision: verdict.Decision, Reason: verdict.Reason}
		}
	}
	return grid, nil
}

// resourcePage reads the parameter kind itself.
func (c *Call) resourcePage(q *query, search client.Search) client.ResourcePage {
	kind := choice(q, "kind", scenarios.Network, scenarios.Channel, scenarios.Content)
	page := client.ResourcePage{Resources: []client.Resource{}, Offset: search.Offset, Limit: search.Limit}
	for r := range c.mvpd.Scenario.Catalog.Resources() {
		if kind != "" && r.Kind != kind || !finds(search.Text, r.ID) && !finds(search.Text, r.Aliases...) {
			continue
		}
		page.Total++
		if page.Total > page.Offset && len(page.Resources) < page.Limit {
			resource := client.Resource{ID: r.ID, Kind: r.Kind, Aliases: r.Aliases, Rating: r.Rating, InHomeOnly: r.InHomeOnly}
			if r.Parent != nil {
				resource.Parent = r.Parent.ID
			}
			page.Resources = append(page.Resources, resource)
		}
	}
	return page
}
