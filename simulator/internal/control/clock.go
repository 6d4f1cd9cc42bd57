package control

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
)

// GetClock reads the clock.
func GetClock(c *Call) error { return answer(c, http.StatusOK, c.Snapshot.Clock.State()) }

// ChangeClock advances, sets or freezes the clock.
func ChangeClock(c *Call) error {
	change, err := decode[api.ClockChange](c)
	if err != nil {
		return err
	}
	if change == (api.ClockChange{}) {
		return problem(http.StatusUnprocessableEntity, `give advance, set or freeze, as in {"advance": "2h"}`)
	}
	if err := c.Snapshot.Clock.Change(change); err != nil {
		return problem(http.StatusUnprocessableEntity, "%s", err)
	}
	return GetClock(c)
}
