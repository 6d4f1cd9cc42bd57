package fault

import "net/http"

func truncate(conn *Conn, reply *Reply, _ *Effect) {
	sent := reply.Body[:len(reply.Body)/2]
	if len(reply.Body) == 0 {
		// Something must be promised for something to be missing.
		reply.Body = []byte("\n")
		if reply.Status == http.StatusNoContent {
			reply.Status = http.StatusOK
		}
	}
	conn.start(reply)
	conn.push(sent)
	conn.Drop()
}
