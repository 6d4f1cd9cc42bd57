package fault

import (
	"context"
	"net/http"
)

// hang reads whatever more the client sends. The server stops watching a connection at the first
// byte past the request, and would never see such a client leave.
func hang(conn *Conn, _ *Reply, _ *Effect) {
	socket, _, err := http.NewResponseController(conn.Writer).Hijack()
	if err != nil {
		conn.Wait(longestDelay)
		panic(http.ErrAbortHandler)
	}
	defer socket.Close()
	stop := context.AfterFunc(conn.Running, func() { socket.Close() })
	defer stop()
	for discarded := make([]byte, 512); err == nil; {
		_, err = socket.Read(discarded)
	}
}
