package fault

func closeUnanswered(conn *Conn, _ *Reply, _ *Effect) { conn.Drop() }
