package control_test

import (
	"net/http"
	"reflect"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestGridAgreesWithDecideAndRecordsNothing(t *testing.T) {
	sim := simtest.Start(t)
	grid, err := sim.MVPD.Grid(t.Context(), client.GridSearch{
		Subscribers: client.Search{Offset: 1, Limit: 5}, Resources: client.ResourceSearch{Offset: 4, Limit: 45}, IP: "192.0.2.4",
	})
	testkit.Must(t, err)
	if len(grid.Cells) != 5 || len(grid.Cells[0]) != 45 || grid.Rows.Subscribers[0].ID != "bob" || grid.Rows.Total != 1009 {
		t.Fatalf("rows %+v, columns %+v", grid.Rows, grid.Columns)
	}
	for i, subscriber := range grid.Rows.Subscribers {
		for j, resource := range grid.Columns.Resources {
			want, err := sim.MVPD.Decide(t.Context(), client.Question{Subscriber: subscriber.ID, Resource: resource.ID, IP: "192.0.2.4"})
			testkit.Must(t, err)
			if got := grid.Cells[i][j]; got.Decision != want.Decision || got.Reason != want.Reason {
				t.Errorf("%s, %s: %v, want %s %s", subscriber.ID, resource.ID, got, want.Decision, want.Reason)
			}
		}
	}
	coverage, err := sim.Client.Coverage(t.Context())
	testkit.Must(t, err)
	if entries := testkit.Entries(t, sim.Client, client.Filter{}); len(entries) > 0 || coverage.Taken > 0 {
		t.Errorf("%d entries and %d paths taken, want none", len(entries), coverage.Taken)
	}
}

func TestGridSearchesBothWaysAndUsesTheAddress(t *testing.T) {
	sim := simtest.Start(t)
	for ip, want := range map[string]scenarios.Reason{"192.0.2.4": scenarios.ReasonEntitled, "": scenarios.ReasonInHomeOnly} {
		grid, err := sim.MVPD.Grid(t.Context(), client.GridSearch{
			Subscribers: client.Search{Text: "ALICE EX"}, Resources: client.ResourceSearch{Text: "localone"}, IP: ip,
		})
		testkit.Must(t, err)
		if len(grid.Cells) != 1 || len(grid.Cells[0]) != 1 || grid.Cells[0][0].Reason != want {
			t.Errorf("from %q: %v, want one cell, %s", ip, grid.Cells, want)
		}
	}
}

func TestResourcesAreSearchedAndPaged(t *testing.T) {
	sim := simtest.Start(t)
	for search, want := range map[client.ResourceSearch]client.ResourcePage{
		{Text: "TMS:1234"}: {Total: 1, Limit: 100, Resources: []client.Resource{{ID: "NewsNow", Kind: scenarios.Channel, Aliases: []string{"urn:tve:tms:1234"}}}},
		{Kind: scenarios.Content, Offset: 2, Limit: 1}: {
			Total: 4, Offset: 2, Limit: 1, Resources: []client.Resource{{ID: "night-shift-s1e1", Kind: scenarios.Content, Parent: "night-shift", Rating: "TV-MA"}},
		},
		{Kind: scenarios.Channel, Offset: 40}: {Total: 40, Offset: 40, Limit: 100, Resources: []client.Resource{}},
	} {
		got, err := sim.MVPD.Resources(t.Context(), search)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: %+v, %v; want %+v", search, got, err, want)
		}
	}
}

func TestGridRefusesBadParameters(t *testing.T) {
	sim := simtest.Start(t)
	for detail, search := range map[string]client.GridSearch{
		`limit: "101"`:          {Subscribers: client.Search{Limit: 101}},
		`resource_limit: "102"`: {Resources: client.ResourceSearch{Limit: 102}},
		`resource_offset: "-1"`: {Resources: client.ResourceSearch{Offset: -1}},
		`kind: "show"`:          {Resources: client.ResourceSearch{Kind: "show"}},
		`ip: "home"`:            {Subscribers: client.Search{Text: "nobody at all"}, IP: "home"},
	} {
		_, err := sim.MVPD.Grid(t.Context(), search)
		testkit.ExpectProblem(t, err, http.StatusBadRequest, detail)
	}
}
