package fault

import "io"

func garbage(conn *Conn, _ *Reply, _ *Effect) {
	socket := conn.takeOver()
	_, _ = io.WriteString(socket, "\x00\x01\xfe\xff this is not HTTP \x7f\x1b\x9d\r\n\r\n")
	_ = socket.Close()
}
