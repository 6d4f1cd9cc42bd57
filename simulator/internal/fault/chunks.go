package fault

import "slices"

func (r *Reply) chunked() bool { return r.Header["Transfer-Encoding"] != nil && len(r.Body) > 0 }

// sendChunks sends parts so short that even a decision's word is split, and at most about a thousand.
func sendChunks(conn *Conn, reply *Reply) {
	conn.Writer.WriteHeader(reply.Status)
	for part := range slices.Chunk(reply.Body, max(5, len(reply.Body)/1000)) {
		if !conn.push(part) {
			return
		}
	}
}
