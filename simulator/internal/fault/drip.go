package fault

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func drip(conn *Conn, reply *Reply, failure scenarios.Failure) {
	const partsASecond = 20
	size := max(1, failure.Rate/partsASecond)
	conn.start(reply)
	conn.push(nil)
	for start, sent := time.Now(), 0; sent < len(reply.Body); {
		end := min(sent+size, len(reply.Body))
		// Each part is due by the start, so that late wake-ups do not add up.
		due := start.Add(time.Duration(end) * time.Second / time.Duration(failure.Rate))
		if !conn.Wait(time.Until(due)) || !conn.push(reply.Body[sent:end]) {
			conn.Drop()
			return
		}
		sent = end
	}
}
