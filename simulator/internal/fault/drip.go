package fault

import "time"

func drip(conn *Conn, reply *Reply, effect *Effect) {
	const partsASecond = 20
	size := max(1, effect.Failure.Rate/partsASecond)
	conn.start(reply)
	conn.push(nil)
	for start, sent := time.Now(), 0; sent < len(reply.Body); {
		end := min(sent+size, len(reply.Body))
		// Each part is due by the start, so that late wake-ups do not add up.
		due := start.Add(time.Duration(end) * time.Second / time.Duration(effect.Failure.Rate))
		if !conn.Wait(time.Until(due)) || !conn.push(reply.Body[sent:end]) {
			conn.Drop()
			return
		}
		sent = end
	}
}
