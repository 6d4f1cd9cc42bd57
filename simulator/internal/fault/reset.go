package fault

import (
	"crypto/tls"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func reset(line *Line, _ *Reply, _ scenarios.Failure) {
	conn := line.takeOver()
	// Closing the TLS layer would send close_notify, and the client would see an orderly end.
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	if tcp, ok := conn.(interface{ SetLinger(seconds int) error }); ok {
		_ = tcp.SetLinger(0) // fails only when the client has already gone
	}
	_ = conn.Close()
}
