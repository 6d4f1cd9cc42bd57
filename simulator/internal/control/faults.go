package control

import (
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// ListFaults lists an MVPD's faults.
func ListFaults(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, api.ListOf("faults", m.Scenario.Faults))
}

// AddFaults adds a fault and answers with it, or adds several and answers with their list.
func AddFaults(c *Call) error {
	var before int
	m, err := c.changeFaults(func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		before = len(s.Faults)
		return s.WithFaults(c.body)
	})
	if err != nil {
		return err
	}
	added := m.Scenario.Faults[before:]
	if len(added) == 1 {
		return answer(c, http.StatusCreated, added[0])
	}
	return answer(c, http.StatusCreated, api.ListOf("faults", added))
}

// DeleteFaults removes the named fault, or with no name all.
func DeleteFaults(c *Call) error {
	if err := c.noParameters("remove one fault with DELETE …/faults/{name}"); err != nil {
		return err
	}
	name, named := c.Vars["name"]
	_, err := c.changeFaults(func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		changed := s.WithoutFaults(func(f scenarios.Fault) bool { return !named || strings.EqualFold(f.Name, name) })
		if named && len(changed.Faults) == len(s.Faults) {
			return nil, problem(http.StatusNotFound, "%s has no fault named %q", s.MVPD.ID, name)
		}
		return changed, nil
	})
	return c.noContent(err)
}

func (c *Call) changeFaults(edit func(*scenarios.Scenario) (*scenarios.Scenario, error)) (*state.HostedMVPD, error) {
	return c.Instance.Change(c.mvpdID(), state.Change{What: "faults", Apply: edit})
}
