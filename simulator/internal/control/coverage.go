package control

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/coverage"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// ListPaths lists the paths through a scenario as it now stands.
func ListPaths(c *Call) error {
	m, unknown := c.mvpd()
	set, invalid := c.pathSet()
	if err := cmp.Or(unknown, invalid); err != nil {
		return err
	}
	list, err := c.Process.Paths.List(c.Request.Context(), subjectOf(c.Snapshot, m), set)
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, api.ListOf("paths", list))
}

func subjectOf(snapshot *state.Snapshot, m *state.HostedMVPD) paths.Subject {
	return m.Tally.Subject(masked(m.Scenario), m == snapshot.MVPDs[0])
}

func (c *Call) pathSet() (client.PathSet, error) {
	allErrors, err := c.flag("all_errors")
	switch whom := c.Request.URL.Query().Get("for"); {
	case err != nil:
		return 0, err
	case whom == "app" && allErrors:
		return client.AppPathsWithAllErrors, nil
	case whom == "app":
		return client.AppPaths, nil
	case whom != "" && whom != "broker":
		return 0, problem(http.StatusBadRequest, "for: %.40q is neither app nor broker", whom)
	case allErrors:
		return 0, problem(http.StatusBadRequest, "all_errors goes with for=app")
	}
	return client.BrokerPaths, nil
}

// counted is a scenario to report on, and how often its paths were taken.
type counted struct {
	paths.Subject
	*coverage.Counts
	// tally is set where the report also tells what was taken elsewhere.
	tally *coverage.Tally
}

// GetCoverage says which paths were taken, of every scenario or of one: here or, with all=true, in the whole process.
func GetCoverage(c *Call) error {
	set, badSet := c.pathSet()
	all, badAll := c.flag("all")
	if err := cmp.Or(c.onlyParameters("mvpd", "for", "all_errors", "all"), badSet, badAll); err != nil {
		return err
	}
	find := c.countedHere
	if all {
		find = c.countedAnywhere
	}
	reported, leftOut, err := find(scenarios.MVPDID(c.Request.URL.Query().Get("mvpd")))
	if err != nil {
		return err
	}
	const mostPaths = 50_000
	whole, listed := client.Coverage{MVPDs: []client.MVPDCoverage{}, LeftOut: leftOut}, 0
	for _, scenario := range reported {
		if listed > mostPaths {
			return problem(http.StatusUnprocessableEntity, "the scenarios have more than 50,000 paths together: ask for one, with ?mvpd=")
		}
		list, err := c.Process.Paths.List(c.Request.Context(), scenario.Subject, set)
		if err != nil {
			return err
		}
		one := scenario.Cover(scenario.Scenario.MVPD.ID, list)
		if scenario.tally != nil {
			scenario.tally.AddElsewhere(one.Paths)
		}
		whole.MVPDs, listed = append(whole.MVPDs, one), listed+len(list)
		whole.Score = coverage.Score(whole.Taken+one.Taken, whole.Reachable+one.Reachable)
	}
	return answer(c, http.StatusOK, whole)
}

// countedHere lists this simulator's scenarios, or one. A sandbox tells nothing of what happened outside it.
func (c *Call) countedHere(only scenarios.MVPDID) (all []counted, leftOut int, err error) {
	mvpds, atRoot := c.Snapshot.MVPDs, c.Instance == c.Process.Root
	if only != "" {
		m, err := c.Snapshot.MVPD(only)
		if err != nil {
			return nil, 0, err
		}
		mvpds = []*state.HostedMVPD{m}
	} else if atRoot {
		totals, _ := c.Process.Totals.All()
		leftOut = len(slices.DeleteFunc(totals, func(total coverage.Total) bool {
			_, err := c.Snapshot.MVPD(total.Scenario.MVPD.ID)
			return err == nil
		}))
	}
	for _, m := range mvpds {
		here := counted{Subject: subjectOf(c.Snapshot, m), Counts: &m.Tally.Counts}
		if atRoot {
			here.tally = m.Tally
		}
		all = append(all, here)
	}
	return all, leftOut, nil
}

// countedAnywhere lists all scenarios that the process has had, or one. The paths of an id are those of the
// root's scenario, or else of the one last loaded.
func (c *Call) countedAnywhere(only scenarios.MVPDID) (all []counted, leftOut int, err error) {
	totals, complete := c.Process.Totals.All()
	if only != "" {
		totals = slices.DeleteFunc(totals, func(total coverage.Total) bool { return !total.Is(only) })
		if len(totals) == 0 {
			return nil, 0, problem(http.StatusNotFound, "the totals of this process have no MVPD with the id %.200q", only)
		}
	} else if !complete {
		leftOut++
	}
	root := c.Process.Root.Snapshot()
	for _, total := range totals {
		subject := paths.Subject{Scenario: masked(total.Scenario), Faults: total.Scenario.Faults}
		if m, err := root.MVPD(total.Scenario.MVPD.ID); err == nil {
			subject = subjectOf(root, m)
		}
		all = append(all, counted{Subject: subject, Counts: total.Counts})
	}
	return all, leftOut, nil
}
