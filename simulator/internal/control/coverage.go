package control

import (
	"cmp"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/coverage"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

func listPaths(c *Call) (any, error) {
	q := c.query("for", "all_errors")
	set := q.pathSet()
	if q.err != nil {
		return nil, q.err
	}
	all, err := c.Process.Paths.List(c.Request.Context(), subjectOf(c.Snapshot, c.mvpd), set)
	return list("paths", all), err
}

func subjectOf(snapshot *state.Snapshot, m *state.HostedMVPD) paths.Subject {
	return m.Tally.Subject(masked(m.Scenario), m == snapshot.MVPDs[0])
}

func (q *query) pathSet() client.PathSet {
	allErrors, whom := q.flag("all_errors"), cmp.Or(q.Get("for"), "broker")
	q.require(whom == "app" || whom == "broker", "for: %.40q is neither app nor broker", whom)
	q.require(whom == "app" || !allErrors, "all_errors goes with for=app")
	switch {
	case allErrors:
		return client.AppPathsWithAllErrors
	case whom == "app":
		return client.AppPaths
	}
	return client.BrokerPaths
}

// counted is a scenario to report on, and how often its paths were taken.
type counted struct {
	paths.Subject
	*coverage.Counts
	// tally is nil for the counts of the whole process.
	tally *coverage.Tally
}

func getCoverage(c *Call) (any, error) {
	q := c.query("mvpd", "for", "all_errors", "all")
	set, find := q.pathSet(), c.countedHere
	if q.flag("all") {
		find = c.countedAnywhere
	}
	reported, leftOut, err := find(scenarios.MVPDID(q.Get("mvpd")))
	if err := cmp.Or(q.err, err); err != nil {
		return nil, err
	}
	const mostPaths = 50_000
	whole, listed := client.Coverage{MVPDs: []client.MVPDCoverage{}, LeftOut: leftOut}, 0
	for _, scenario := range reported {
		if listed > mostPaths {
			return nil, invalid("the scenarios have more than 50,000 paths together: ask for one, with ?mvpd=")
		}
		all, err := c.Process.Paths.List(c.Request.Context(), scenario.Subject, set)
		if err != nil {
			return nil, err
		}
		one := scenario.Cover(scenario.Scenario.MVPD.ID, all)
		if scenario.tally != nil && c.atRoot() {
			scenario.tally.AddElsewhere(one.Paths)
		}
		whole.MVPDs, listed = append(whole.MVPDs, one), listed+len(all)
		whole.Score = coverage.Score(whole.Taken+one.Taken, whole.Reachable+one.Reachable)
	}
	return whole, nil
}

// countedHere lists this simulator's scenarios, or one. A sandbox tells nothing of what happened outside it.
func (c *Call) countedHere(only scenarios.MVPDID) (all []counted, leftOut int, err error) {
	mvpds := c.Snapshot.MVPDs
	if only != "" {
		m, err := c.Snapshot.MVPD(only)
		if err != nil {
			return nil, 0, err
		}
		mvpds = []*state.HostedMVPD{m}
	} else if c.atRoot() {
		totals, _ := c.Process.Totals.All()
		leftOut = len(slices.DeleteFunc(totals, func(total coverage.Total) bool { return slices.ContainsFunc(c.Snapshot.IDs(), total.Is) }))
	}
	for _, m := range mvpds {
		all = append(all, counted{subjectOf(c.Snapshot, m), &m.Tally.Counts, m.Tally})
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
			return nil, 0, notFound("the totals of this process have no MVPD with the id %.200q", only)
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
