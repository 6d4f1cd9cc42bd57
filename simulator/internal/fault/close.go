package fault

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
)

func closeUnanswered(conn *Conn, _ *Reply, _ scenarios.Failure) { conn.Drop() }
