package control

import (
	"cmp"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// gridSide bounds the rows and the columns, and so the decisions that one call can ask for.
const gridSide = 100

// ListResources gives a page of the catalog.
func ListResources(c *Call) error {
	m, unknown := c.mvpd()
	if err := cmp.Or(unknown, c.onlyParameters("search", "kind", "offset", "limit")); err != nil {
		return err
	}
	page, err := c.resourcePage(m.Scenario.Catalog, "", 1000)
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, page)
}

// ListPackages gives the ids of the packages.
func ListPackages(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, api.ListOf("packages", slices.Collect(m.Scenario.Catalog.Packages())))
}

// GetGrid decides a page of the catalog for a page of subscribers, and records nothing.
func GetGrid(c *Call) error {
	m, unknown := c.mvpd()
	misspelt := c.onlyParameters("search", "offset", "limit", "resource_search", "resource_offset", "resource_limit", "kind", "ip", "requestor")
	if err := cmp.Or(unknown, misspelt); err != nil {
		return err
	}
	query, now := c.Request.URL.Query(), c.Snapshot.Clock.Now()
	question := client.Question{IP: query.Get("ip"), Requestor: query.Get("requestor")}
	// Asked once for nobody, so that a bad address is refused by an empty grid too.
	if _, err := pdp.Decide(m.Scenario, question, now); err != nil {
		return problem(http.StatusBadRequest, "%s", err)
	}
	columns, badColumns := c.resourcePage(m.Scenario.Catalog, "resource_", gridSide)
	rows, badRows := c.gridRows(m.Scenario.Subscribers)
	if err := cmp.Or(badColumns, badRows); err != nil {
		return err
	}
	grid := client.Grid{Rows: rows, Columns: columns, Cells: make([][]client.Cell, len(rows.Subscribers))}
	for i, subscriber := range rows.Subscribers {
		grid.Cells[i] = make([]client.Cell, len(columns.Resources))
		for j, resource := range columns.Resources {
			question.Subscriber, question.Resource = subscriber.ID, resource.ID
			verdict, err := pdp.Decide(m.Scenario, question, now)
			if err = cmp.Or(err, c.Request.Context().Err()); err != nil {
				return err
			}
			grid.Cells[i][j] = client.Cell{Decision: verdict.Decision, Reason: verdict.Reason}
		}
	}
	return answer(c, http.StatusOK, grid)
}

func (c *Call) gridRows(directory *subscribers.Directory) (client.SubscriberPage, error) {
	offset, badOffset := c.number("offset", 0, 0, math.MaxInt32)
	limit, badLimit := c.number("limit", gridSide, 1, gridSide)
	if err := cmp.Or(badOffset, badLimit); err != nil {
		return client.SubscriberPage{}, err
	}
	return c.subscriberPage(directory, c.Request.URL.Query().Get("search"), offset, limit), nil
}

// resourcePage reads the parameter kind, and search, offset and limit with a prefix.
func (c *Call) resourcePage(catalog *catalog.Catalog, prefix string, most int) (client.ResourcePage, error) {
	offset, badOffset := c.number(prefix+"offset", 0, 0, math.MaxInt32)
	limit, badLimit := c.number(prefix+"limit", gridSide, 1, most)
	page := client.ResourcePage{Resources: []client.Resource{}, Offset: offset, Limit: limit}
	if err := cmp.Or(badOffset, badLimit); err != nil {
		return page, err
	}
	query := c.Request.URL.Query()
	kind, text := scenarios.ResourceKind(strings.ToLower(query.Get("kind"))), strings.ToLower(query.Get(prefix+"search"))
	if !slices.Contains([]scenarios.ResourceKind{"", scenarios.Network, scenarios.Channel, scenarios.Content}, kind) {
		return page, problem(http.StatusBadRequest, "kind: %q is not network, channel or content", query.Get("kind"))
	}
	has := func(name string) bool { return strings.Contains(strings.ToLower(name), text) }
	for resource := range catalog.Resources() {
		if kind != "" && resource.Kind != kind || !has(resource.ID) && !slices.ContainsFunc(resource.Aliases, has) {
			continue
		}
		page.Total++
		if page.Total > offset && len(page.Resources) < limit {
			page.Resources = append(page.Resources, listed(resource))
		}
	}
	return page, nil
}

func listed(r *catalog.Resource) client.Resource {
	resource := client.Resource{ID: r.ID, Kind: r.Kind, Aliases: r.Aliases, Rating: r.Rating, InHomeOnly: r.InHomeOnly}
	if r.Parent != nil {
		resource.Parent = r.Parent.ID
	}
	return resource
}
