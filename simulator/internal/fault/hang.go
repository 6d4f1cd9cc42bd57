package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func hang(line *Line, _ *Reply, _ scenarios.Failure) {
	line.Wait(longestDelay)
	line.Drop()
}
