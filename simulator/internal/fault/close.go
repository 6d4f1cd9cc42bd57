package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func closeUnanswered(line *Line, _ *Reply, _ scenarios.Failure) { line.Drop() }
