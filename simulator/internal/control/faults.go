package control

import (
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func listFaults(c *Call) (any, error) { return list("faults", c.mvpd.Scenario.Faults), nil }

// addFaults answers with the fault, or with the list if there are several.
func addFaults(c *Call) (any, error) {
	var before int
	err := c.change("faults", func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		before = len(s.Faults)
		return s.WithFaults(c.body)
	})
	if err != nil {
		return nil, err
	}
	c.created = true
	added := c.mvpd.Scenario.Faults[before:]
	if len(added) == 1 {
		return added[0], nil
	}
	return list("faults", added), nil
}

// deleteFaults removes the named fault, or with no name all.
func deleteFaults(c *Call) (any, error) {
	if err := c.noParameters("remove one fault with DELETE …/faults/{name}"); err != nil {
		return nil, err
	}
	name, named := c.Vars["name"]
	return nil, c.change("faults", func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		changed := s.WithoutFaults(func(f scenarios.Fault) bool { return !named || strings.EqualFold(f.Name, name) })
		if named && len(changed.Faults) == len(s.Faults) {
			return nil, notFound("%s has no fault named %q", s.MVPD.ID, name)
		}
		return changed, nil
	})
}
