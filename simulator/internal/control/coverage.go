package control

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// ListPaths lists the paths through a scenario as it now stands.
func ListPaths(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	list, err := c.pathsOf(m)
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, client.PathList{Paths: list})
}

func (c *Call) pathsOf(m *state.HostedMVPD) ([]client.Path, error) {
	return c.Process.Paths.List(c.Request.Context(), m.Scenario, m.Tally, m == c.Snapshot.MVPDs[0])
}

// GetCoverage says which paths were taken, of every scenario or of one.
func GetCoverage(c *Call) error {
	if err := c.onlyParameters("mvpd"); err != nil {
		return err
	}
	mvpds := c.Snapshot.MVPDs
	if id := c.Request.URL.Query().Get("mvpd"); id != "" {
		m, err := c.Snapshot.MVPD(scenarios.MVPDID(id))
		if err != nil {
			return err
		}
		mvpds = []*state.HostedMVPD{m}
	}
	const mostPaths = 50_000
	coverage, listed := client.Coverage{MVPDs: []client.MVPDCoverage{}}, 0
	for _, m := range mvpds {
		if listed > mostPaths {
			return problem(http.StatusUnprocessableEntity, "the scenarios have more than 50,000 paths together: ask for one, with ?mvpd=")
		}
		list, err := c.pathsOf(m)
		if err != nil {
			return err
		}
		one := m.Tally.Cover(m.Scenario.MVPD.ID, list)
		coverage.MVPDs, listed = append(coverage.MVPDs, one), listed+len(list)
		coverage.Score = paths.Score(coverage.Taken+one.Taken, coverage.Reachable+one.Reachable)
	}
	return answer(c, http.StatusOK, coverage)
}
