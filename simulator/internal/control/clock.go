package control

import "github.com/mvpdsim/mvpdsim/simulator/internal/api"

func getClock(c *Call) (any, error) { return c.Snapshot.Clock.State(), nil }

func changeClock(c *Call, change api.ClockChange) (any, error) {
	if change == (api.ClockChange{}) {
		return nil, invalid(`give advance, set or freeze, as in {"advance": "2h"}`)
	}
	if err := c.Snapshot.Clock.Change(change); err != nil {
		return nil, invalid("%s", err)
	}
	return getClock(c)
}
