package control

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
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
	return answer(c, http.StatusOK, client.PathList{Paths: list})
}

func subjectOf(snapshot *state.Snapshot, m *state.HostedMVPD) paths.Subject {
	return m.Tally.Subject(m.Scenario, m == snapshot.MVPDs[0])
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

// counted is a scenario to report on, and what says how often its paths were taken.
type counted struct {
	paths.Subject
	cover func([]client.Path) client.MVPDCoverage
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
	coverage, listed := client.Coverage{MVPDs: []client.MVPDCoverage{}, LeftOut: leftOut}, 0
	for _, scenario := range reported {
		if listed > mostPaths {
			return problem(http.StatusUnprocessableEntity, "the scenarios have more than 50,000 paths together: ask for one, with ?mvpd=")
		}
		list, err := c.Process.Paths.List(c.Request.Context(), scenario.Subject, set)
		if err != nil {
			return err
		}
		one := scenario.cover(list)
		coverage.MVPDs, listed = append(coverage.MVPDs, one), listed+len(list)
		coverage.Score = paths.Score(coverage.Taken+one.Taken, coverage.Reachable+one.Reachable)
	}
	return answer(c, http.StatusOK, coverage)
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
		ids, _ := c.Process.Totals.IDs()
		leftOut = len(slices.DeleteFunc(ids, func(id scenarios.MVPDID) bool {
			_, err := c.Snapshot.MVPD(id)
			return err == nil
		}))
	}
	for _, m := range mvpds {
		all = append(all, counted{subjectOf(c.Snapshot, m), func(list []client.Path) client.MVPDCoverage { return m.Tally.Cover(list, atRoot) }})
	}
	return all, leftOut, nil
}

// countedAnywhere lists all scenarios that the process has had, or one.
func (c *Call) countedAnywhere(only scenarios.MVPDID) (all []counted, leftOut int, err error) {
	ids, complete := c.Process.Totals.IDs()
	if only != "" {
		ids = slices.DeleteFunc(ids, func(id scenarios.MVPDID) bool { return !strings.EqualFold(string(id), string(only)) })
		if len(ids) == 0 {
			return nil, 0, problem(http.StatusNotFound, "the totals of this process have no MVPD with the id %.200q", only)
		}
	} else if !complete {
		leftOut++
	}
	sandboxes := c.Process.Sandboxes()
	for _, id := range ids {
		subject, found := c.subjectAnywhere(id, sandboxes)
		if !found {
			leftOut++
			continue
		}
		all = append(all, counted{subject, func(list []client.Path) client.MVPDCoverage {
			return c.Process.Totals.Cover(subject.Scenario.MVPD.ID, list)
		}})
	}
	return all, leftOut, nil
}

// subjectAnywhere picks the scenario whose paths stand for an id: the root's, or else the one last
// loaded, or else, if that was too large to keep, a sandbox's.
func (c *Call) subjectAnywhere(id scenarios.MVPDID, sandboxes []*state.Instance) (paths.Subject, bool) {
	root := c.Process.Root.Snapshot()
	if m, err := root.MVPD(id); err == nil {
		return subjectOf(root, m), true
	}
	if kept := c.Process.Totals.Kept(id); kept != nil {
		return paths.Subject{Scenario: kept, Loaded: kept.Faults, First: true}, true
	}
	for _, sandbox := range sandboxes {
		snapshot := sandbox.Snapshot()
		if m, err := snapshot.MVPD(id); err == nil {
			return subjectOf(snapshot, m), true
		}
	}
	return paths.Subject{}, false
}
