package state

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
)

// Demo is a script that is being played in a sandbox. Its lock is held while a step plays.
type Demo struct {
	sync.Mutex
	Stage  *player.Stage
	Script []scenarios.Step
	Played int
}
