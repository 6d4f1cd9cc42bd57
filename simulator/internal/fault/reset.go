package fault

import "crypto/tls"

func reset(conn *Conn, _ *Reply, _ *Effect) {
	socket := conn.takeOver()
	// Closing the TLS layer would send close_notify, and the client would see an orderly end.
	if secure, ok := socket.(*tls.Conn); ok {
		socket = secure.NetConn()
	}
	if tcp, ok := socket.(interface{ SetLinger(seconds int) error }); ok {
		_ = tcp.SetLinger(0) // fails only when the client has already gone
	}
	_ = socket.Close()
}
