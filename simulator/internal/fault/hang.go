package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func hang(conn *Conn, _ *Reply, _ scenarios.Failure) {
	conn.Wait(longestDelay)
	conn.Drop()
}
